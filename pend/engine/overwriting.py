"""Finds a word that is written on top of the last one, as on a touchpad.

The pen also returns to a word to finish a letter, but then it lays little ink on it. Distances are
in units of the writing's size. The thresholds were chosen on the `dev` sets.
"""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from pend.engine.line_geometry import Extent, around

PAUSE_MS = 500.0  # longer than the lift between two words
DELIBERATE_MS = 250.0  # longer than most lifts within a word

_LETTER_TRAVEL = 0.7  # a dot or a bar goes up and down less
_WIDEST_GAP = 2.2  # between two traces of one word


class _Threshold(NamedTuple):
    old_width: float
    old_travel: float
    new_travel: float
    """Of the new ink that lies on the old."""
    overlap: float
    margin: float
    """The share of the old ink's width in which the new must begin."""


# More than a letter on more than a letter, since many letters are made of two traces.
_USUAL = _Threshold(old_width=1.2, old_travel=3.0, new_travel=2.5, overlap=0.8, margin=0.4)
_AFTER_PAUSE = _Threshold(old_width=0.4, old_travel=1.3, new_travel=0.8, overlap=0.1, margin=0.7)


class Overwriting(NamedTuple):
    start: int | None = None
    """The first trace of the new word, if there is one."""
    is_possible: bool = False
    """Whether more traces could yet show one."""


def find(old: Sequence[Extent], new: Sequence[Extent], pauses: Sequence[float]) -> Overwriting:
    line = around(old)
    least = [_AFTER_PAUSE if pause > PAUSE_MS else _USUAL for pause in pauses]
    starts = [i for i, extent in enumerate(new) if _is_at_margin(extent, line, least[i])]
    if not starts:
        return Overwriting()
    letters = [extent for extent in old if extent.travel > _LETTER_TRAVEL] or old
    body = line._replace(
        top=median(extent.top for extent in letters),
        bottom=median(extent.bottom for extent in letters) + 0.5,
        travel=sum(extent.travel for extent in letters),
    )
    found, possible = [], False
    for start in starts:
        if body.width > least[start].old_width and body.travel > least[start].old_travel:
            run = _advancing(new[start:], body)
            possible |= start + len(run) == len(new) and run[-1].right < body.right + 0.5
            if _covers(run, body, least[start]):
                found.append(start)

    def likelihood(start: int) -> tuple[float, bool]:
        return pauses[start] * (pauses[start] > DELIBERATE_MS), not new[start].is_mark

    return Overwriting(max(found, key=likelihood, default=None), possible)


def _is_at_margin(extent: Extent, line: Extent, least: _Threshold) -> bool:
    reach = line.left + max(1.5, min(least.margin * line.width, 3.0))
    return extent.left < min(reach, line.right - min(0.5, (0.9 - least.margin) * line.width))


def _advancing(new: Sequence[Extent], body: Extent) -> Sequence[Extent]:
    """As many traces as go on from the first without a jump, and begin on the old ink."""
    right = new[0].left
    for count, extent in enumerate(new):
        if extent.left > min(right + _WIDEST_GAP, body.right) or extent.right < new[0].left - 1:
            return new[:count]
        right = max(right, extent.right)
    return new


def _covers(run: Sequence[Extent], body: Extent, least: _Threshold) -> bool:
    level = (extent for extent in run if extent.bottom >= body.top and extent.top <= body.bottom)
    letters = [extent for extent in level if extent.travel >= _LETTER_TRAVEL]
    if not letters:
        return False
    travel = sum(e.travel * min(1.0, (body.right - e.left) / max(e.width, 0.01)) for e in letters)
    overlap = min(around(letters).right, body.right) - max(run[0].left, body.left)
    return travel > least.new_travel and overlap > least.overlap
