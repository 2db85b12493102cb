"""What the text before a word says about its case and the space in front of it."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pend.core.arrays import Floats

_LOWER, _CAPITAL, _UPPER, _NUMBER, _OTHER, _SENTENCE, _NOTHING, OPENING = range(8)
# By what came before (rows) and how the word is written (columns): the logarithm of how much
# likelier that is than for a word on its own.
ENGLISH_CASES = (
    (0.2, -0.7, -1.5, -0.3, 0.0),
    (-0.2, 0.9, -0.3, 0.2, 0.0),
    (-1.0, -0.3, 2.4, 0.7, 0.3),
    (-0.2, 0.3, 0.3, 1.2, 0.7),
    (-0.1, 0.2, 0.2, 0.7, 1.2),
    (-1.2, 1.7, 0.3, 0.0, 0.0),
    (-0.1, 0.6, 0.3, 0.5, 0.5),
)
NO_CASES = ((0.0,) * 5,) * 7
_SENTENCE_END = re.compile(r"[.?!][\"')\]»]*$")
# The end of a word and the start of the next, where writers leave a gap but seldom mean a space.
_JOINED = [
    (re.compile(end), re.compile(start))
    for end, start in (
        (r"\d$", r"[-/:]\d|/$|(st|nd|rd|th)\b"),  # 456 -7890, 57 th
        (r"(\d[-/:]|^[#$/])$", r"\d"),  # # 345, 12/ 5
        (r"^(\w\.)+$", r"\w\.[,.]?$"),  # U. S.
        (r"[^\W\d]$", r"[-/][^\W\d]"),  # real -estate
        (r"[^\W\d][-/]$", r"(?!(and|or|und|oder|en|of)$)[^\W\d]"),  # well- known, not Ein- und
    )
]
_CLOSING = re.compile(r"[,.;:!?)\]}،؛؟]+[\"']?$|,")


def kind_and_role(word: str) -> tuple[int, int]:
    """The column of the table of cases for a word, and the row for the word after it."""
    if word.isalpha() and not word[0].isupper():
        return _LOWER, _LOWER
    kind = _kind(word)
    if not word:
        return kind, _NOTHING
    return kind, _SENTENCE if kind != _UPPER and _SENTENCE_END.search(word) else kind


@lru_cache(maxsize=2048)
def joinable(word: str) -> tuple[int, int]:
    """Bits for its end and its start. Two words that share a bit there are usually one."""
    ends = sum(1 << bit for bit, (end, _) in enumerate(_JOINED) if end.search(word))
    return ends, sum(1 << bit for bit, (_, start) in enumerate(_JOINED) if start.match(word))


def with_opening_row(cases: Sequence[Sequence[float]]) -> Floats:
    """Adds the row OPENING, for a word that follows nothing but has others after it."""
    return np.vstack([cases, np.add(cases[_SENTENCE], cases[_NOTHING]) / 2])


def last_word(text: str) -> str:
    words = text[-80:].split()
    return words[-1] if words and not text.endswith("\n\n") else ""


def needs_space(text: str, word: str, spaced_signs: str = "") -> bool:
    if not text or text[-1].isspace() or text[-1] in "([{":
        return False
    if word.startswith(tuple(spaced_signs)):
        return True
    return not _CLOSING.match(word) and last_word(text) != '"'


def _kind(word: str) -> int:
    core = word.lstrip("\"'([{$#€£«„¿¡")
    if core[:1].isdigit():
        return _NUMBER
    if core[:1].isupper():
        return _UPPER if core[1:].isupper() else _CAPITAL
    return _LOWER if core[:1].isalpha() else _OTHER
