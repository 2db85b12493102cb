"""How a figure lies to the writing before it, which is what tells a t-bar from a backspace."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pend.core.events import Box
from pend.shapes.geometry import Points, crossings, distance, overlap, shares, spaced, union
from pend.shapes.primitives import Figure, ratio

SURROUNDINGS = ("scale", "gap", "crossings", "above", "covers", "ms")
"""The attributes that a grammar can ask for."""

_RECENT = 16  # traces that give the height of the writing
_DOTS_REACH = 3.0  # in letter heights


class Surroundings:
    """Each attribute is computed when a rule first asks for it."""

    def __init__(self, figure: Figure, written: Sequence[Figure] = ()) -> None:
        self._figure = figure
        self._written = written

    @cached_property
    def letter(self) -> float:
        """The height of the taller letters lately; 0 before the first."""
        heights = sorted([figure.letter for figure in self._written[-_RECENT:]])
        return heights[len(heights) * 7 // 8] if heights else 0.0

    @property
    def ms(self) -> float:
        """How long the figure took. Ink without times may have taken any time."""
        took = self._figure.ended - self._figure.began
        return took if took > 0 else math.inf

    @property
    def scale(self) -> float:
        """The figure's size in letter heights."""
        return ratio(self._figure.size, self.letter)

    @cached_property
    def gap(self) -> float:
        """The distance to the nearest writing, in letter heights, if that is less than 1."""
        nearest = min((distance(self._line, line) for line in self._near), default=math.inf)
        return min(ratio(nearest, self.letter), 1.0)

    @cached_property
    def crossings(self) -> int:
        return sum(count for _, count in self._crossed)

    @cached_property
    def above(self) -> float:
        """Of the writing along the figure, the share that is higher on the page; ½ of none."""
        line = self._line[np.argsort(self._line.real)]
        ink = np.concatenate([np.empty(0, complex), *self._near])
        ink = ink[(ink.real >= line[0].real) & (ink.real <= line[-1].real)]
        rise = np.interp(ink.real, line.real, line.imag) - ink.imag
        rise = rise[np.abs(rise) < self.letter]
        return float(np.mean(rise > 0)) if len(rise) else 0.5

    @cached_property
    def covers(self) -> float:
        """Of the width of the traces that it crosses, the share that the figure spans."""
        crossed = [box for box, count in self._crossed if count]
        if not crossed:
            return 0.0
        box = union(crossed)
        return min(ratio(overlap(box, self._figure.box)[0], box[2] - box[0]), 1.0)

    @property
    def is_placed_like_dots(self) -> bool:
        """Whether the figure is short, and stands above or below one of the last letters."""
        box = self._figure.box
        width, reach = box[2] - box[0], _DOTS_REACH * self.letter
        lengths = [overlap(box, each.box) for each in self._written[-_RECENT // 2 :]]
        beside = any(across > 0.4 * width and down > -reach for across, down in lengths)
        return beside and width < reach

    @cached_property
    def _step(self) -> float:
        return max(self.letter / 16, self._figure.size / 200)

    @cached_property
    def _line(self) -> Points:
        return spaced(self._figure.points, self._step)

    @cached_property
    def _near(self) -> list[Points]:
        return [spaced(figure.points, self._step) for figure in self._within(self.letter)]

    @cached_property
    def _crossed(self) -> list[tuple[Box, int]]:
        return [
            (figure.box, crossings(self._line, spaced(figure.points, self._step)))
            for figure in self._within(0.0)
        ]

    def _within(self, reach: float) -> list[Figure]:
        left, top, right, bottom = self._figure.box
        left, top, right, bottom = left - reach, top - reach, right + reach, bottom + reach
        near = [
            (index, figure)
            for index, figure in enumerate(self._written)
            if (box := figure.box)[2] >= left and box[0] <= right
            if box[3] >= top and box[1] <= bottom
        ]
        return [figure for index, figure in near if index >= self._first_in_view]

    @cached_property
    def _first_in_view(self) -> int:
        """Where the writer last began again over earlier ink, which is out of mind since."""
        letter = self.letter
        tall = [(i, f.box) for i, f in enumerate(self._written) if f.measures[1] > 0.35 * letter]
        for k in range(len(tall) - 1, 0, -1):
            (index, box), front = tall[k], tall[k - 1][1][2]
            if box[0] < front - 1.2 * letter:
                # One letter may have been left out. Several, or a cursive word, begin anew.
                run = union([box, *(b for _, b in tall[k + 1 : k + 4] if b[0] < front)])
                wide = run[2] - run[0] > letter
                if wide and any(shares(run, earlier, 0.5) for _, earlier in tall[:k]):
                    return index
        return 0
