"""Ink as a grammar sees it: pieces between characteristic points, and their attributes."""

import cmath
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from pend.core.ink import MS, Trace
from pend.shapes.geometry import corners, extent, points_of, sweep

_TOLERANCE = 0.025  # of the figure's size: a smaller bend is tremor
_HOOK = 0.16  # of its size: the flick that a pen makes as it lands or leaves
_MOST_POINTS = 80  # bounds the parse of a tangle

MEASURES = ("width", "height", "across", "updown", "dx", "dy")
"""The attributes that stand in `Figure.measures`."""


class Figure:
    """Traces in the order written. Only its `measures` are known before a rule asks for more."""

    def __init__(self, traces: Sequence[Trace]) -> None:
        self.traces = traces
        self.lines = [points_of(trace) for trace in traces if len(trace)]
        self.points = points = self.lines[0] if len(self.lines) == 1 else np.concatenate(self.lines)
        chord: complex = points.item(-1) - points.item(0)
        self.chord = chord
        left, top, right, bottom, self.across, self.updown = sweep(points)
        self.box = left, top, right, bottom
        width, height = right - left, bottom - top
        self.size = max(width, height)
        self.measures = width, height, self.across, self.updown, chord.real, chord.imag
        self.letter = 0.7 * width if self.updown < 0.5 * width else height
        """The height of the letter that it belongs to. A bar tells it by its length."""

    @property
    def began(self) -> float:
        return float(self.traces[0][0, MS])

    @property
    def ended(self) -> float:
        return float(self.traces[-1][-1, MS])

    @cached_property
    def _outline(self) -> tuple[list[complex], set[int]]:
        tolerance = _TOLERANCE * self.size
        while True:
            vertices: list[complex] = []
            lifts = set()
            for line in self.lines:
                lifts.add(len(vertices) - 1)
                vertices += corners(line, tolerance).tolist() * (1 if len(line) > 1 else 2)
            if len(vertices) <= _MOST_POINTS + 2 * len(self.lines):
                return vertices, lifts - {-1}
            tolerance *= 1.5

    @property
    def vertices(self) -> list[complex]:
        """The characteristic points: the ends of each trace, and where it bends most."""
        return self._outline[0]

    @property
    def lifts(self) -> set[int]:
        """The characteristic points after which the pen is in the air."""
        return self._outline[1]

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """The first and last characteristic point of the figure, with and without its hooks."""
        lengths = [0.0, *accumulate(abs(b - a) for a, b in pairwise(self.vertices))]
        last = len(lengths) - 1
        hook = _HOOK * self.size
        starts = [i for i in range(min(3, last)) if lengths[i] <= hook]
        ends = [i for i in range(last, max(last - 3, 0), -1) if lengths[-1] - lengths[i] <= hook]
        return [(start, end) for start in starts for end in ends if start < end]


class Primitive:
    """The ink from one characteristic point to a later one."""

    def __init__(self, figure: Figure, first: int, last: int) -> None:
        self.figure = figure
        self.vertices = figure.vertices[first : last + 1]
        self.start, self.end = self.vertices[0], self.vertices[-1]
        self.chord = self.end - self.start

    @cached_property
    def steps(self) -> list[complex]:
        return [b - a for a, b in pairwise(self.vertices) if a != b]

    @cached_property
    def box(self) -> tuple[float, float, float, float]:
        x, y = [v.real for v in self.vertices], [v.imag for v in self.vertices]
        return min(x), min(y), max(x), max(y)

    @cached_property
    def length(self) -> float:
        return sum(map(abs, self.steps))

    @property
    def across(self) -> float:
        return sum(abs(step.real) for step in self.steps)

    @property
    def updown(self) -> float:
        return sum(abs(step.imag) for step in self.steps)

    @cached_property
    def bends(self) -> list[float]:
        return [heading(b / a) for a, b in pairwise(self.steps)]

    @cached_property
    def bulge(self) -> float:
        """The farthest that the ink strays from its chord, as a share of it; right is positive."""
        if not self.chord:
            return math.inf
        return max((((v - self.start) / self.chord).imag for v in self.vertices), key=abs)


def heading(step: complex) -> float:
    """Degrees counter-clockwise from the right, as seen on the page."""
    return -math.degrees(cmath.phase(step))


def ratio(a: float, b: float) -> float:
    return a / b if b else math.copysign(math.inf, a)


QUICK_ATTRIBUTES: dict[str, Callable[[Primitive | Figure], float]] = {
    "left": lambda p: p.box[0],
    "top": lambda p: p.box[1],
    "right": lambda p: p.box[2],
    "bottom": lambda p: p.box[3],
    "width": lambda p: p.box[2] - p.box[0],
    "height": lambda p: p.box[3] - p.box[1],
    "size": lambda p: extent(p.box),
    "across": lambda p: p.across,
    "updown": lambda p: p.updown,
    "dx": lambda p: p.chord.real,
    "dy": lambda p: p.chord.imag,
}
"""What can be known of a whole figure without finding its characteristic points."""

ATTRIBUTES: dict[str, Callable[[Primitive], float]] = {
    **QUICK_ATTRIBUTES,
    "x0": lambda p: p.start.real,
    "y0": lambda p: p.start.imag,
    "x1": lambda p: p.end.real,
    "y1": lambda p: p.end.imag,
    "length": lambda p: p.length,
    "share": lambda p: p.length / p.figure.size,
    "tall": lambda p: ratio(p.box[3] - p.box[1], p.figure.box[3] - p.figure.box[1]),
    "chord": lambda p: abs(p.chord),
    "angle": lambda p: heading(p.chord),
    "angle0": lambda p: heading(p.steps[0]) if p.steps else 0.0,
    "angle1": lambda p: heading(p.steps[-1]) if p.steps else 0.0,
    "straightness": lambda p: ratio(abs(p.chord), p.length) if p.length else 0.0,
    "bulge": lambda p: p.bulge,
    "turn": lambda p: sum(p.bends),
    "corner": lambda p: max(map(abs, p.bends), default=0.0),
}
