"""Tells the words of a page from what a reader makes of its formulas and drawings.

Confidence alone will not do: a hasty hand, or another language, is read with as little of it as a
diagram. But it is read as long runs of letters, which the ink alone spells much the same.
"""

import re
import unicodedata
from collections.abc import Sequence

from rapidfuzz.distance import Indel

from pend.core.events import Word

_LETTERS = re.compile(r"[^\W\d_]+(?:['’\u200c][^\W\d_]+)*")
_AROUND = "\"'’‘“”«»()[].,;:!?-…،؛؟"
_NUMBER = re.compile(r"[-+$€£#v]?\d+(?:[.,:/-]\d+)*(?:%|st|nd|rd|th)?")

_SWITCH = 2.0  # the odds against a line's going from words to something else, or back
_SWITCH_AT_GAP = 0.5
_WIDE_GAP = 2.5  # in heights of the line
_PROSE = 0.7  # the bias from which letters, however unsure, are taken for words
_SURE_LINE = 4  # words of three letters or more


def is_writing(lines: Sequence[Sequence[Word]]) -> list[list[bool]]:
    """For each word of each line of a page. The boxes are those of the page held upright."""
    words = [word for line in lines for word in line]
    # The more of a page is words, the likelier that the rest is too.
    bias = min(max(3 * (_share_of_words(words) - 0.45), -0.2), 1.0) * min(len(words) / 12, 1)
    return [_along_line(line, bias) for line in lines]


def legibility(words: Sequence[Word]) -> float:
    """About how many letters were read with certainty, for comparing readings of the same ink."""
    return sum(
        len(word.text) * word.confidence**2 * _agreement(word)
        for word in words
        if _is_word(word) or _NUMBER.fullmatch(word.text[1:])
    )


def _along_line(line: Sequence[Word], bias: float) -> list[bool]:
    """The likeliest path through the two states."""
    if not line:
        return []
    if sum(map(_is_word, line)) >= _SURE_LINE and _share_of_words(line) > 0.6:
        bias = max(bias, 1.0)
    height = sorted(word.box[3] - word.box[1] for word in line)[len(line) // 2]
    paths: dict[bool, tuple[float, list[bool]]] = {False: (0.0, []), True: (0.0, [])}
    for before, word in zip([line[0], *line], line, strict=False):
        gap = max(word.box[0] - before.box[2], before.box[0] - word.box[2])
        switch = _SWITCH_AT_GAP if gap > _WIDE_GAP * height else _SWITCH
        switch *= 1 if word.space_before else 3
        odds, earlier = _odds(word) + bias, dict(paths)
        if bias > _PROSE and _LETTERS.fullmatch(word.text.strip(_AROUND)):
            odds = max(odds, 0.1 * (len(word.text) - 2))
        for state in paths:
            score, path = max(
                earlier[state], (earlier[not state][0] - switch, earlier[not state][1])
            )
            paths[state] = score + odds * state, [*path, state]
    return max(paths.values())[1]


def _odds(word: Word) -> float:
    """Roughly the log odds that the ink is writing."""
    core, sure = _plain(word.text).strip(_AROUND), word.confidence
    letters = max(_LETTERS.findall(core), key=len, default="")
    if word.symbol:
        return 4.0
    if _NUMBER.fullmatch(core) and len(core) > 1:
        return 4 * (sure - 0.7) + 0.4 * min(len(core) - 2, 4)
    if not any(map(str.isalnum, core)):
        return min(2 * (sure - 0.9), 0.0) - 0.2
    if len(core) == 1:
        return 3 * (sure - 0.93)
    agreement = _agreement(word)
    odds = -min(len(core) - len(letters), 5) * (1 - sure) * 1.5
    if not _has_usual_case(letters):
        odds -= 2.5 * (1 - sure)
    elif letters.isupper():
        odds -= 1.5 * (1 - sure)
    if len(letters) <= 2:
        return odds + 4 * (sure - 0.8) + 2 * (agreement - 0.9)
    odds += 6 * min(len(letters) - 2, 3) * max(sure - 0.85, 0)
    return odds + 4 * (sure - 0.65) + 4 * (agreement - 0.8) + 0.55 * min(len(letters) - 3, 6)


def _is_word(word: Word) -> bool:
    core = _plain(word.text).strip(_AROUND)
    spelled = len(core) >= 3 and bool(_LETTERS.fullmatch(core)) and _has_usual_case(core)
    return spelled and _agreement(word) >= 0.6


def _share_of_words(words: Sequence[Word]) -> float:
    total = sum(len(word.text) for word in words)
    return sum(len(word.text) for word in words if _is_word(word)) / max(total, 1)


def _has_usual_case(letters: str) -> bool:
    return letters.isupper() or letters[1:] == letters[1:].lower()


def _agreement(word: Word) -> float:
    """From 0 to 1, between the word and what the ink alone spells."""
    text, literal = (_plain(each).lower().strip(_AROUND) for each in (word.text, word.literal))
    return Indel.normalized_similarity(text, literal)


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
