"""Which letters of a word some ink is written over, and what the word then says.

A lone letter is hard to read, and its place in handwriting is an estimate. So each reading is tried
at each place nearby, and a result that the lexicon knows is preferred.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pend.apps.editing.line import Line, Placed, Shown
from pend.apps.editing.questions import Questions
from pend.apps.editing.traces import common, width
from pend.core.events import Alternative, Box

# Costs, on the scale of a reading's negative logarithm.
_OFF_CENTRE = {Shown.INK: 2.0, Shown.TYPE: 2.5, Shown.CELLS: 6.0}  # for each letter's width
_OTHER_COUNT = {Shown.INK: 2.0, Shown.TYPE: 2.5, Shown.CELLS: 2.3}  # for each letter more or fewer
_UNKNOWN = 2.5
_UNCHANGED = 3.5  # nobody writes over a word to leave it as it is
_RECASED = 0.7
_ODD_MIXTURE = 3.5
_COVERING = -1.5
_SHORTER = {2: 1.5, 3: 0.8}  # a word of so few letters in place of a longer one
_MOST_ASKED = 40


class Splice(NamedTuple):
    cost: float
    text: str
    first: int
    end: int
    """The characters from `first` up to `end` were replaced."""


def splices(
    line: Line, word: Placed, box: Box, readings: Sequence[Alternative], ask: Questions
) -> list[Splice]:
    """For ink in `box`, the best first."""
    found = sorted(_candidates(line, word, box, readings))[:_MOST_ASKED]
    known = ask.known({each.text for each in found})
    return sorted(s._replace(cost=s.cost + _UNKNOWN * (s.text not in known)) for s in found)


def break_in(line: Line, word: Placed, x: float, ask: Questions) -> int:
    """The number of characters before a line drawn down through a word."""
    text, weight = word.entry.text, _OFF_CENTRE[line.shown] / line.pitch
    halves = {place: (text[:place], text[place:]) for place in range(1, len(text))}
    known = ask.known(half for pair in halves.values() for half in pair)

    def cost(place: int) -> float:
        unknown = sum(half not in known for half in halves[place])
        return weight * abs(word.edges[place] - x) + _UNKNOWN / 2 * unknown

    return min(halves, key=cost)


def _candidates(
    line: Line, word: Placed, box: Box, readings: Sequence[Alternative]
) -> Iterator[Splice]:
    old, edges, middle = word.entry.text, word.edges, (box[0] + box[2]) / 2
    covers = common(word.box, box)[0] > 0.7 * width(word.box)
    late = abs(line.span(box)[0] - line.span(word.box)[0]) / line.pitch
    for written, confidence in readings:
        doubt = -math.log(max(confidence, 0.005))
        if len(written) > 1 and common(word.box, box)[0] > 0:
            cost = _COVERING if covers else _SHORTER.get(len(written), -0.5) + min(late, 3.0)
            yield Splice(doubt + cost + _UNCHANGED * (written == old), written, 0, len(old))
        for letters in dict.fromkeys([written, written.lower(), written.upper()]):
            for first in range(len(old) + 1):
                for end in range(first, min(first + len(letters) + 2, len(old)) + 1):
                    off = abs((edges[first] + edges[end]) / 2 - middle) / line.pitch
                    count = abs(end - first - len(letters))
                    if first == end and first in (0, len(old)):  # it stands beside the word
                        off, count = abs(off - width(box) / line.pitch / 2), 0
                        off += max(common(word.box, box)[0], 0.0) / line.pitch
                    text = old[:first] + letters + old[end:]
                    cost = _OFF_CENTRE[line.shown] * off + _OTHER_COUNT[line.shown] * count
                    cost += _RECASED * (letters != written) + _oddness(old, text)
                    yield Splice(doubt + cost, text, first, end)


def _oddness(old: str, new: str) -> float:
    if new == old:
        return _UNCHANGED
    # c and C look alike, so a word keeps its case unless that is all that can be meant.
    recased = new[:1].isupper() != old[:1].isupper() and new.lower() != old.lower()
    return _ODD_MIXTURE * (_is_mixed(new) and not _is_mixed(old)) + 2 * _RECASED * recased


def _is_mixed(text: str) -> bool:
    letters = "".join(filter(str.isalpha, text))
    cases = letters[1:] != letters[1:].lower() and not letters.isupper()
    signs = any(not c.isalnum() and c not in "'-\u200c" for c in text.rstrip(".,:;!?،؛؟"))
    return cases or (bool(letters) and (signs or any(map(str.isdigit, text))))
