"""The patterns that note programs print on their paper."""

import numpy as np

from pend.core.arrays import Floats

_MOST = 400  # lines each way


def steps(start: float, stop: float, step: float) -> Floats:
    """None if they would be too close to be a pattern."""
    if not (step > 0 and 0 <= (stop - start) / step < _MOST):
        return np.empty(0)
    return np.arange(start, stop + 1e-6, step, dtype=np.float64)


def level(ys: Floats, left: float, right: float) -> Floats:
    return np.column_stack([np.full(len(ys), left), ys, np.full(len(ys), right), ys])


def upright(xs: Floats, top: float, bottom: float) -> Floats:
    return level(xs, top, bottom)[:, [1, 0, 3, 2]]


def dots(xs: Floats, ys: Floats, staggered: bool = False) -> Floats:
    """`staggered` keeps the dark squares of a chessboard, for isometric paper."""
    column, row = np.indices((len(xs), len(ys))).reshape(2, -1)
    points = np.column_stack([xs[column], ys[row]] * 2)
    return points[(column + row) % 2 == 1] if staggered else points


def triangles(xs: Floats, ys: Floats) -> Floats:
    """Upright lines, and the diagonals through the staggered dots."""
    if len(xs) < 2 or len(ys) < 2:
        return np.empty((0, 4))
    columns, rows = len(xs) - 1, len(ys) - 1
    lines = [upright(xs, ys[0], ys[-1]), level(ys[[0, -1]], xs[0], xs[-1])]
    sums = np.arange(1, columns + rows, 2)
    first, last = np.maximum(sums - rows, 0), np.minimum(sums, columns)
    lines.append(np.column_stack([xs[first], ys[sums - first], xs[last], ys[sums - last]]))
    leads = np.arange(-rows | 1, columns, 2)
    first, last = np.maximum(leads, 0), np.minimum(leads + rows, columns)
    lines.append(np.column_stack([xs[first], ys[first - leads], xs[last], ys[last - leads]]))
    return np.concatenate(lines)
