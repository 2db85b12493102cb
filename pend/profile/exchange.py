"""A profile as JSON Lines: a header, then a line for each lesson, word and symbol."""

import json
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pend.core.errors import PendError
from pend.core.faults import InkFault
from pend.core.ink import Ink
from pend.core.lesson import Lesson, Mark
from pend.core.limits import DOCUMENT_BYTES
from pend.core.output import replacing
from pend.formats import rows
from pend.profile.store import Profile, checked_word
from pend.shapes.symbol import Symbol

VERSION = 1
_LAST_DATE = 2**37  # some four thousand years from now, and still a date that can be shown


def export(profile: Profile, path: Path) -> None:
    if path.exists() and profile.path.exists() and path.samefile(profile.path):
        raise PendError(f"{path}: that is the profile itself; export to another file")
    with replacing(path) as file:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            os.fchmod(file.fileno(), 0o600)
        for entry in _entries(profile):
            file.write(json.dumps(entry, ensure_ascii=False).encode() + b"\n")


def _entries(profile: Profile) -> Iterator[dict[str, Any]]:
    yield {"pend_profile": VERSION}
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


def _row(ink: Ink) -> Any:
    return json.loads(next(rows.write([ink])))


def merge(profile: Profile, path: Path) -> tuple[int, int, int]:
    """Adds all of an export or none of it. Returns its numbers of lessons, words and symbols."""
    lessons, words, symbols = [], [], []
    with path.open("rb") as file:
        _check_header(path, file.readline(200))
        for number, line in enumerate(iter(lambda: file.readline(DOCUMENT_BYTES), b""), 2):
            try:
                entry = json.loads(line.strip() or "{}")
                if "lesson" in entry:
                    lessons.append((_lesson(entry), list(map(checked_word, entry["words"]))))
                elif "word" in entry:
                    words.append(checked_word(entry["word"]))
                elif "symbol" in entry:
                    symbols.append(_symbol(entry))
            except (PendError, InkFault) as error:
                raise PendError(f"{path}, line {number}: {error}") from None
            except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
                raise PendError(
                    f"{path}, line {number}: this line is damaged or cut off, so nothing was "
                    "imported; fix or remove it"
                ) from None
    profile.add(lessons, words, symbols)
    return len(lessons), len(words), len(symbols)


def _check_header(path: Path, line: bytes) -> None:
    try:
        version = int(json.loads(line)["pend_profile"])
    except (ValueError, TypeError, KeyError, OverflowError):
        raise PendError(
            f"{path}: this is not from `pend profile export`; give labelled ink to `pend teach`"
        ) from None
    if version > VERSION:
        raise PendError(f"{path}: this export has version {version}; upgrade pend to read it")


def _lesson(entry: dict[str, Any]) -> Lesson:
    marks = tuple(Mark(name, float(start), float(end)) for name, start, end in entry["marks"])
    created = float(entry["created"])
    if not 0 <= created < _LAST_DATE:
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


def _text(value: Any) -> str | None:
    """Fails for anything but text that can be stored."""
    return None if value is None else str(value.encode(), "utf-8")
