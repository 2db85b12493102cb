"""How a figure lies to the writing before it, which is what tells a t-bar from a backspace."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pend.shapes.geometry import Points, box_of, crossings, distance, overlap, spaced, union
from pend.shapes.primitives import Figure, ratio

SURROUNDINGS = ("scale", "gap", "crossings", "above", "covers", "ms")
"""The attributes that a grammar can ask for."""

_RECENT = 16  # traces that give the height of the writing


class Surroundings:
    """Each attribute is computed when a rule first asks for it."""

    def __init__(self, figure: Figure, written: Sequence[Figure] = ()) -> None:
        self._figure = figure
        self._written = written

    @cached_property
    def letter(self) -> float:
        """The height of the taller letters lately; 0 before the first."""
        heights = sorted(_height(f) for f in self._written[-_RECENT:])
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
        return sum(crossings(self._line, line) for line in self._near)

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
        crossed = [box_of(line) for line in self._near if crossings(self._line, line)]
        if not crossed:
            return 0.0
        box = union(crossed)
        return min(ratio(overlap(box, self._figure.box)[0], box[2] - box[0]), 1.0)

    @cached_property
    def _step(self) -> float:
        return max(self.letter / 16, self._figure.size / 200)

    @cached_property
    def _line(self) -> Points:
        return spaced(self._figure.points, self._step)

    @cached_property
    def _near(self) -> list[Points]:
        box = self._figure.box
        near = [f for f in self._written if min(overlap(f.box, box)) >= -self.letter]
        return [spaced(f.points, self._step) for f in near]


def _height(figure: Figure) -> float:
    """The height of the letter that a trace belongs to. A bar tells it by its length."""
    left, top, right, bottom = figure.box
    is_bar = figure.updown < 0.5 * (right - left)
    return 0.7 * (right - left) if is_bar else bottom - top
