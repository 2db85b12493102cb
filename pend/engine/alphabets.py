"""A user's alphabets as languages, beside those that are installed."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pend.core.errors import PendError
from pend.core.ink import Ink, mirrored
from pend.core.lesson import Lesson, tidy
from pend.motor.movement import smoothed_traces
from pend.profile.alphabet import OwnAlphabet, alphabet_in, check_name, is_letter_label, script_of
from pend.profile.store import Profile
from pend.readers.protocol import Reader, ReaderOptions
from pend.readers.registry import load_reader
from pend.text.catalog import installed, language_in, load_language
from pend.text.from_list import MOST_WORDS, make_language
from pend.text.language import Language
from pend.text.language_file import LanguageFile
from pend.text.script import Script

READER = "shape-vectors"
MOST_EACH = 10
_SHOWN = 12  # of the letters that are missing


class Composed(NamedTuple):
    alphabet: OwnAlphabet
    notes: list[str]
    """What was left out, and why."""


def compose(name: str, pieces: Iterable[Ink], lines: Sequence[str], rtl: bool) -> Composed:
    """An alphabet from labelled ink and the lines of a word list."""
    check_name(name)
    listed, letters = {_word(line) for line in lines}, []
    counts, left_out = Counter[str](), Counter[str]()
    for ink in pieces:
        label = tidy(ink.text or "")
        if not label or not smoothed_traces(ink):
            left_out["without label or ink"] += 1
        elif not is_letter_label(label) or (sum(map(str.isalpha, label)) > 1 and label in listed):
            left_out[f"with a whole word, which `pend teach --language {name}` takes"] += 1
        elif counts[label] == MOST_EACH:
            left_out[f"beyond the first {MOST_EACH} of a letter"] += 1
        else:
            counts[label] += 1
            letters.append(Ink([trace for trace in ink.traces if len(trace)], label))
    if not letters:
        raise PendError("no piece is labelled with one letter; give ink rows with a `text`")
    script = _script(name, counts, rtl)
    lines = [line for line in lines if any(map(str.isalpha, _word(line))) and line[0] != "#"]
    words = [line for line in lines if script.can_spell(_word(line).lower())]
    missing = Counter(c for line in lines for c in script.missing(_word(line).lower()))
    lacking = " ".join(character for character, _ in missing.most_common(_SHOWN))
    if not words:
        cure = f"add samples of {lacking}" if lacking else "list one word a line"
        raise PendError(f"these letters spell no word of the list; {cure}")
    notes = [f"left out {n} piece{'s' * (n > 1)} {why}" for why, n in left_out.items()]
    if missing:
        lost = f"{len(lines) - len(words)} of {len(lines)} words"
        notes.append(f"left out {lost}, since there is no sample of {lacking}")
    alphabet = OwnAlphabet(name, letters, words[: 2 * MOST_WORDS], rtl)
    _language_file(alphabet)  # what cannot be loaded must not be kept
    return Composed(alphabet, notes)


def language_names(profile: Profile) -> list[str]:
    own: list[str] = []
    with suppress(PendError):  # the others work without a profile
        own = profile.alphabet_names()
    return sorted({*installed(), *own})


def language_for(script: str, profile: Profile) -> str | None:
    """Any language that is written in a script."""
    if name := alphabet_in(script):
        return name if name in profile.alphabet_names() else None
    return language_in(script)


def language_file(name: str, profile: Profile) -> LanguageFile:
    alphabet = _find(name, profile)
    return _language_file(alphabet) if alphabet else LanguageFile.load(installed()[name])


def open_language(name: str, profile: Profile) -> tuple[Language, list[Lesson]]:
    """With the samples of its letters, if it is an alphabet. Those run to the right."""
    if (alphabet := _find(name, profile)) is None:
        try:
            return load_language(name), []
        except PendError:
            if own := [part for part in name.split("+") if _find(part.strip(), profile)]:
                raise PendError(f"the alphabet {own[0]!r} mixes with none; choose one") from None
            raise
    inks = map(mirrored, alphabet.letters) if alphabet.right_to_left else alphabet.letters
    letters = [Lesson(ink, ink.text or "", script=alphabet.script) for ink in inks]
    return Language.of(name, _language_file(alphabet)), letters


def open_reader(
    reader: str | None, language: str, options: ReaderOptions, profile: Profile
) -> Reader:
    found, letters = open_language(language, profile)
    if letters and reader in ("network", "grammar") and not options.model:
        raise PendError(f"the reader {reader} learns no alphabet from samples; drop --reader")
    return load_reader(reader, found, replace(options, letters=letters))


def _find(name: str, profile: Profile) -> OwnAlphabet | None:
    """An alphabet comes in place of a language of its name."""
    try:
        return profile.alphabet(name)
    except PendError:
        if name.partition("+")[0] in installed():
            return None  # whoever reads the lessons next reports the fault
        raise


def _language_file(alphabet: OwnAlphabet) -> LanguageFile:
    script = _script(alphabet.name, alphabet.labels, alphabet.right_to_left)
    return replace(make_language(alphabet.words, Path("the word list"), script), reader=READER)


def _script(name: str, labels: Iterable[str], right_to_left: bool) -> Script:
    """With both cases of each letter, since a sample of one stands in for the other."""
    written = "".join(labels)
    characters = {*written, *(c.swapcase() for c in written if len(c.swapcase()) == 1)}
    return Script(script_of(name), "".join(sorted(characters)), right_to_left)


def _word(line: str) -> str:
    """Without a count or Hunspell's flags."""
    return re.split(r'[\s/,;"]', line.lstrip('"'), maxsplit=1)[0]
