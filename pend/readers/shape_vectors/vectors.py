"""Ink as shape vectors: straight pieces from one minimum of speed to the next, quantised."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.motor.strokes import KNOTS, PEN_UP, cut
from pend.motor.track import Track
from pend.readers.attention import window

SLOPE, HEIGHT, CURVATURE, PEN = range(4)
"""The columns of a table of codes."""
DOWN, LIFTED, SPECK = range(3)
"""The codes for PEN."""
MAXIMUM, MINIMUM = 1, 2
"""Of speed: the middle of a stroke, where letters join, and its start."""

_MOST_VECTORS = 500
_MOST_IN_THE_AIR = 4
_SPECK = 0.2


@dataclass(frozen=True, eq=False)
class Grid:
    """How finely ink is quantised, and what a mismatch costs."""

    step: float
    """The usual length of a vector. A longer stroke has several."""
    edges: tuple[Floats, Floats, Floats]
    """Between the codes of SLOPE, in radians from the left, of HEIGHT and of CURVATURE."""
    penalties: tuple[Floats, Floats, Floats, Floats]
    """For each column, by two codes."""

    @cached_property
    def table(self) -> Singles:
        size = max(map(len, self.penalties))
        padded = [np.pad(each, (0, size - len(each))) for each in self.penalties]
        return np.array(padded, np.float32)


def fine_grid(
    step: float = 0.25,
    slope: float = 1.0,
    height: float = 0.6,
    bend: float = 0.15,
    pen: float = 0.4,
) -> Grid:
    slopes = np.linspace(-np.pi, np.pi, 33)
    heights, bends = np.linspace(-2.4, 2.4, 33), np.linspace(-1.6, 1.6, 9)

    def apart(values: Floats) -> Floats:
        distances: Floats = np.abs(values[:, None] - values)
        return distances

    def between(values: Floats) -> Floats:
        return (values[1:] + values[:-1]) / 2

    pens = np.array([[0.0, pen, 0.6], [pen, 0.0, 0.6], [0.6, 0.6, 0.0]])
    penalties = (
        slope * np.sqrt(1.04 - np.cos(apart(slopes))) - slope * 0.2,
        height * np.minimum(apart(heights), 1.5),
        bend * np.minimum(apart(bends), 1.6),
        pens,
    )
    return Grid(step, (between(slopes), between(heights), between(bends)), penalties)


FINE = fine_grid()


class Vectors(NamedTuple):
    lines: Floats
    """Vector by (start, end) by (x, y)."""
    codes: Indices
    pieces: Floats
    """The same ink as `attention.window` takes it."""
    opening: Indices
    """Whether each vector starts at a MINIMUM, at a MAXIMUM, or at neither."""

    def traces(self, first: int, end: int) -> list[Floats]:
        """The ink of a run of vectors."""
        traces: list[list[Floats]] = [[]]
        for line, pen in zip(self.lines[first:end], self.codes[first:end, PEN], strict=True):
            if pen == LIFTED:
                traces.append([])
            else:
                traces[-1] += [line[1]] if traces[-1] else list(line)
        return [np.array(each) for each in traces if each] or [self.lines[first, :1]]


def vectors_of(traces: list[Floats], grid: Grid) -> Vectors:
    knots, owners, _ = cut(Track.of(traces))
    lines, pens, opening, pieces = _divide(knots, owners, grid.step)
    measures = pieces[:, window.HEADING], pieces[:, window.Y], pieces[:, window.BEND]
    codes = [np.searchsorted(*pair) for pair in zip(grid.edges, measures, strict=True)]
    return Vectors(lines, np.column_stack([*codes, pens]), pieces, opening)


@kernel
def _divide(knots: Floats, owners: Indices, step: float) -> tuple[Floats, Indices, Indices, Floats]:
    lengths, parts = np.zeros(len(knots)), np.empty(len(knots), np.int64)
    total = 0.0
    for s in range(len(knots)):
        for k in range(KNOTS - 1):
            dx, dy = knots[s, k + 1, 0] - knots[s, k, 0], knots[s, k + 1, 1] - knots[s, k, 1]
            lengths[s] += math.sqrt(dx * dx + dy * dy)
        total += lengths[s]
    step, count = max(step, total / _MOST_VECTORS), 0
    for s in range(len(knots)):
        parts[s] = max(int(lengths[s] / step + 0.5), 1)
        if owners[s] == PEN_UP:
            parts[s] = min(parts[s], _MOST_IN_THE_AIR)
        count += parts[s]
    lines, pieces = np.empty((count, 2, 2)), np.zeros((count, 7))
    pens, opening, row = np.zeros(count, np.int64), np.zeros(count, np.int64), 0
    for s in range(len(knots)):
        opens = s == 0 or owners[s - 1] != owners[s]
        closes = s + 1 == len(knots) or owners[s + 1] != owners[s]
        if parts[s] > 1 and owners[s] != PEN_UP:
            opening[row + parts[s] // 2] = MAXIMUM
        opening[row] = MINIMUM
        for part in range(parts[s]):
            for side in range(2):
                at = (part + side) * (KNOTS - 1) / parts[s]
                k = min(int(at), KNOTS - 2)
                for axis in range(2):
                    way = knots[s, k + 1, axis] - knots[s, k, axis]
                    lines[row, side, axis] = knots[s, k, axis] + (at - k) * way
            dx, dy = lines[row, 1, 0] - lines[row, 0, 0], lines[row, 1, 1] - lines[row, 0, 1]
            pieces[row, window.X] = lines[row, 0, 0] + dx / 2
            pieces[row, window.Y] = lines[row, 0, 1] + dy / 2
            if owners[s] == PEN_UP:
                pens[row], pieces[row, window.HEADING] = LIFTED, math.atan2(dy, dx)
            elif opens and closes and lengths[s] < _SPECK:
                pens[row], pieces[row, window.DOT] = SPECK, 1.0
            else:
                pieces[row, window.HEADING] = math.atan2(dy, dx)
                pieces[row, window.LENGTH] = lengths[s] / parts[s]
                pieces[row, window.END] = opens * (part == 0) + closes * (part + 1 == parts[s])
            row += 1
    for row in range(1, count):
        if pens[row] == DOWN and pens[row - 1] == DOWN:
            turn = pieces[row, window.HEADING] - pieces[row - 1, window.HEADING]
            # At a cusp it is chance that decides to which side the pen turns.
            bend = math.sin(turn) if math.cos(turn) > -0.8 else 0.0
            pieces[row, window.BEND] += bend
            pieces[row - 1, window.BEND] += bend
    return lines, pens, opening, pieces
