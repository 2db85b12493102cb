"""A small picture of the ink around each stroke, with a plane for each of four orientations.

It is the same in whatever order and direction the ink was written, and shows where lines meet.
"""

import math

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.motor.strokes import KNOTS, PEN_UP, Strokes

_ROWS, _COLUMNS, _PLANES = 8, 6, 4
PICTURE_FEATURES = _ROWS * _COLUMNS * _PLANES

_CELL_HEIGHT, _CELL_WIDTH = 0.38, 0.33
_NEIGHBOURS = 24  # strokes on each side
_REACH = 1.7  # a segment that begins further aside ends outside the picture
_LEAST_INK = 0.03  # of a segment, so that a dot shows


def with_pictures(features: Singles, strokes: Strokes) -> Singles:
    """With PICTURE_FEATURES more columns."""
    count, width = features.shape
    table = np.zeros((count, width + PICTURE_FEATURES), np.float32)
    table[:, :width] = features
    _fill(strokes.knots, strokes.trace, table, width)
    return table


@kernel
def _fill(knots: Floats, trace: Indices, table: Singles, first: int) -> None:
    for s in range(len(knots)):
        x = y = 0.0
        for k in range(KNOTS):
            x, y = x + knots[s, k, 0] / KNOTS, y + knots[s, k, 1] / KNOTS
        for other in range(max(s - _NEIGHBOURS, 0), min(s + _NEIGHBOURS + 1, len(knots))):
            for k in range((KNOTS - 1) * (trace[other] != PEN_UP)):
                ax, ay = knots[other, k, 0] - x, knots[other, k, 1] - y
                if abs(ax) < _REACH:
                    dx, dy = knots[other, k + 1, 0] - x - ax, knots[other, k + 1, 1] - y - ay
                    _draw(ax, ay, dx, dy, table, s, first)
        for column in range(first, first + PICTURE_FEATURES):
            table[s, column] = 1.2 * math.sqrt(min(max(table[s, column], 0.0), 1.0))


@kernel
def _draw(x: float, y: float, dx: float, dy: float, table: Singles, s: int, first: int) -> None:
    """Shares a segment between the two nearest planes, and each half among the nearest cells."""
    wide, tall = abs(dx), abs(dy)
    upright, slanted = abs(wide - tall) + _LEAST_INK / 2, 1.414 * min(wide, tall) + _LEAST_INK / 2
    for half in range(2):
        u = (x + dx * (0.25 + half / 2)) / _CELL_WIDTH + (_COLUMNS - 1) / 2
        v = (y + dy * (0.25 + half / 2)) / _CELL_HEIGHT + (_ROWS - 1) / 2
        if -1.0 < u < _COLUMNS and -1.0 < v < _ROWS:
            for r in range(max(int(v + 1) - 1, 0), min(int(v + 1) + 1, _ROWS)):
                for c in range(max(int(u + 1) - 1, 0), min(int(u + 1) + 1, _COLUMNS)):
                    share = (1 - abs(v - r)) * (1 - abs(u - c)) / 2
                    cell = first + (r * _COLUMNS + c) * _PLANES
                    table[s, cell + (tall > wide)] += share * upright
                    table[s, cell + 2 + (dx * dy > 0)] += share * slanted
