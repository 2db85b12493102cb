"""A profile as JSON Lines: a header, then a line for each lesson, word, symbol and alphabet."""

import json
import os
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from pend.core.errors import PendError
from pend.core.faults import InkFault
from pend.core.ink import Ink
from pend.core.lesson import Lesson, Mark
from pend.core.limits import DOCUMENT_BYTES, FILE_BYTES
from pend.core.output import replacing
from pend.formats import rows
from pend.profile.alphabet import OwnAlphabet
from pend.profile.rows import LAST_DATE
from pend.profile.salvage import salvage
from pend.profile.store import Profile, SalvagedProfile, checked_word
from pend.shapes.symbol import Symbol

VERSION = 1


class Imported(NamedTuple):
    lessons: int
    words: int
    symbols: int
    alphabets: int
    warning: str | None


def export(profile: Profile, path: Path) -> None:
    if path.exists() and profile.path.exists() and path.samefile(profile.path):
        raise PendError(f"{path}: that is the profile itself; export to another file")
    with replacing(path) as file:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            os.fchmod(file.fileno(), 0o600)
        entries = [entry | {"crc": _crc(entry)} for entry in _entries(profile)]
        for entry in [{"pend_profile": VERSION, "entries": len(entries)}, *entries]:
            file.write(json.dumps(entry, ensure_ascii=False).encode() + b"\n")


def _entries(profile: Profile) -> Iterator[dict[str, Any]]:
    brought = profile.words_of_lessons()
    for lesson in profile.lessons():
        yield {
            "lesson": lesson.text,
            "kind": lesson.kind,
            "created": lesson.created,
            "marks": lesson.marks,
            "doubt": lesson.doubt,
            "script": lesson.script,
            "words": brought.get(lesson.id, []),
            "ink": _row(lesson.ink),
        }
    for word in profile.own_words():
        yield {"word": word}
    for symbol in profile.symbols():
        samples = [_row(ink) for ink in symbol.samples]
        yield {"symbol": symbol.name, "text": symbol.text, "action": symbol.action, "ink": samples}
    for alphabet in profile.alphabets():
        yield {
            "alphabet": alphabet.name,
            "right_to_left": alphabet.right_to_left,
            "ink": [_row(ink) for ink in alphabet.letters],
            "words": alphabet.words,
        }


def _crc(entry: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(entry, sort_keys=True).encode())


def _row(ink: Ink) -> Any:
    return json.loads(next(rows.write([ink])))


def merge(profile: Profile, path: Path) -> Imported:
    """Adds all of an export or none of it; or all that is sound in a profile's own file."""
    with path.open("rb") as file:
        first = file.readline(200)
        if (header := _header(path, first)) is None:
            return _merge_salvage(profile, path, first + file.read(FILE_BYTES))
        counts = _add(profile, path, iter(lambda: file.readline(DOCUMENT_BYTES), b""))
    stated, warning = header.get("entries"), None
    if isinstance(stated, int) and stated > sum(counts):
        warning = f"{path} lacks {stated - sum(counts)} of its lines; it may have been cut off"
    return Imported(*counts, warning)


def _merge_salvage(profile: Profile, path: Path, data: bytes) -> Imported:
    db, whole = salvage(data)
    with closing(db):
        lines = [json.dumps(entry).encode() for entry in _entries(SalvagedProfile(db))]
    if not lines and not whole:
        raise PendError(
            f"{path}: this is not from `pend profile export`, and no profile with anything sound "
            "in it; give labelled ink to `pend teach`"
        )
    counts = _add(profile, path, lines)
    profile.files.mark_imported(path)
    return Imported(*counts, None if whole else f"that is all that is sound in {path}")


def _add(profile: Profile, path: Path, lines: Iterable[bytes]) -> tuple[int, int, int, int]:
    lessons, words, symbols, alphabets = [], [], [], []
    for number, line in enumerate(lines, 2):
        try:
            entry = json.loads(line.strip() or "{}")
            if "crc" in entry and entry.pop("crc") != _crc(entry):
                raise PendError(
                    "this line has changed since the export, so nothing was imported; "
                    "remove it, or its `crc` if you edited it"
                )
            if "lesson" in entry:
                lessons.append((_lesson(entry), list(map(checked_word, entry["words"]))))
            elif "word" in entry:
                words.append(checked_word(entry["word"]))
            elif "symbol" in entry:
                symbols.append(_symbol(entry))
            elif "alphabet" in entry:
                alphabets.append(_alphabet(entry))
        except (PendError, InkFault) as error:
            raise PendError(f"{path}, line {number}: {error}") from None
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise PendError(
                f"{path}, line {number}: this line is damaged or cut off, so nothing was "
                "imported; fix or remove it"
            ) from None
    profile.add(lessons, words, symbols, alphabets)
    return len(lessons), len(words), len(symbols), len(alphabets)


def _header(path: Path, line: bytes) -> dict[str, Any] | None:
    try:
        header: dict[str, Any] = json.loads(line)
        version = int(header["pend_profile"])
    except (ValueError, TypeError, KeyError, OverflowError):
        return None
    if version > VERSION:
        raise PendError(f"{path}: this export has version {version}; upgrade pend to read it")
    return header


def _lesson(entry: dict[str, Any]) -> Lesson:
    marks = tuple(Mark(name, float(start), float(end)) for name, start, end in entry["marks"])
    created = float(entry["created"])
    if not 0 <= created < LAST_DATE:
        raise ValueError(created)
    doubt, script = _text(entry["doubt"]), _text(entry.get("script")) or Lesson.script
    return Lesson(
        rows.piece(entry["ink"]), entry["lesson"], entry["kind"], marks, doubt, 0, created, script
    )


def _symbol(entry: dict[str, Any]) -> Symbol:
    samples = tuple(map(rows.piece, entry["ink"]))
    if not samples or not all(any(map(len, ink.traces)) for ink in samples):
        raise ValueError("a symbol without ink")
    return Symbol(entry["symbol"], samples, _text(entry["text"]), entry["action"])


def _alphabet(entry: dict[str, Any]) -> OwnAlphabet:
    letters, words = map(rows.piece, entry["ink"]), (_text(word) or "" for word in entry["words"])
    return OwnAlphabet(entry["alphabet"], [*letters], [*words], bool(entry["right_to_left"]))


def _text(value: Any) -> str | None:
    """Fails for anything but text that can be stored."""
    return None if value is None else str(value.encode(), "utf-8")
