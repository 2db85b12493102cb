"""The feature vector of a stroke.

The first are modelled on the paper's 14, but taken at equal distances along the stroke and not at
equal times. Each direction is a cosine and a sine, so that it does not wrap.
The rest tell how far the pen has advanced, and what other ink lies around the stroke.
"""

import math

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.motor.strokes import KNOTS, PEN_UP, Strokes
from pend.motor.zones import ZONE_FEATURES, fill_zones

_SEGMENTS = KNOTS - 1
DIRECTIONS = 0  # five pairs: the stroke's own segments
BEFORE = 10  # two pairs: the end of the previous stroke
AFTER = 14  # two pairs: the start of the next
Y_BEGIN, Y_END, LENGTH, LOOP, LIFTED = range(18, 23)
DX, DY, BULGE, ADVANCE, GAP, TRACE_LENGTH, TRACE_WIDTH, Y_MIDDLE, SPECK, SIZED = range(23, 33)
AROUND = 33  # ink in a grid of 5 rows and 3 columns centred on the stroke
SHAPE_FEATURES = 48
"""So many are on the Kohonen map; those of `zones` follow."""
FEATURES = SHAPE_FEATURES + ZONE_FEATURES

_ROWS, _COLUMNS = 5, 3
_CELL_HEIGHT, _CELL_WIDTH = 0.7, 0.55
_DOT_MASS = 0.5  # a dot matters as much as a short line
_MIDLINE_REACH = 4.0


def features(strokes: Strokes, sized: bool) -> Singles:
    """One row a stroke. `sized` says that the unit came from earlier writing, not this alone."""
    table = np.zeros((len(strokes.trace), FEATURES), np.float32)
    lengths = _shape(strokes.knots, strokes.trace, table)
    _place(strokes.knots, strokes.trace, lengths, table)
    fill_zones(strokes.knots, strokes.trace, table, SHAPE_FEATURES)
    table[:, SIZED] = sized
    return table


def rebuild(table: Singles) -> Floats:
    """The knots that feature vectors, or the map's prototypes, describe."""
    steps = table[:, DIRECTIONS:BEFORE].reshape(-1, _SEGMENTS, 2).astype(np.float64)
    steps /= np.maximum(np.linalg.norm(steps, axis=2, keepdims=True), 1e-6)
    steps *= np.sinh(table[:, LENGTH, None, None]) / _SEGMENTS
    knots = np.concatenate([np.zeros((len(table), 1, 2)), steps.cumsum(axis=1)], axis=1)
    knots[1:, :, 0] += knots[:-1, -1, 0].cumsum()[:, None]
    knots[:, :, 1] += np.sinh(table[:, Y_BEGIN, None])
    return knots


@kernel
def _shape(knots: Floats, trace: Indices, table: Singles) -> Floats:
    """Fills in what a stroke and its two neighbours show, and returns the strokes' lengths."""
    lengths = np.zeros(len(knots))
    for s in range(len(knots)):
        area = 0.0
        for k in range(_SEGMENTS):
            dx, dy = knots[s, k + 1, 0] - knots[s, k, 0], knots[s, k + 1, 1] - knots[s, k, 1]
            step = math.sqrt(dx * dx + dy * dy)
            lengths[s] += step
            area += (knots[s, k, 0] - knots[s, 0, 0]) * dy - (knots[s, k, 1] - knots[s, 0, 1]) * dx
            # The direction of a speck is noise, so it fades.
            table[s, DIRECTIONS + 2 * k] = dx / max(step, 0.04)
            table[s, DIRECTIONS + 2 * k + 1] = dy / max(step, 0.04)
        table[s, LENGTH] = math.asinh(lengths[s])
        table[s, LIFTED] = 2.0 * (trace[s] == PEN_UP)
        table[s, DX] = math.asinh(1.5 * (knots[s, -1, 0] - knots[s, 0, 0]))
        table[s, DY] = math.asinh(knots[s, -1, 1] - knots[s, 0, 1])
        table[s, BULGE] = math.asinh(2 * area / (lengths[s] + 0.1))
    for s in range(len(knots) - 1):
        for k in range(4):
            table[s + 1, BEFORE + k] = 0.5 * table[s, BEFORE - 4 + k]
            table[s, AFTER + k] = 0.5 * table[s + 1, DIRECTIONS + k]
        if trace[s] == trace[s + 1]:
            table[s, LOOP] = math.asinh(2 * math.sqrt(_loop_area(knots[s], knots[s + 1])))
    return lengths


@kernel
def _loop_area(one: Floats, other: Floats) -> float:
    """The area enclosed where a stroke is crossed by the next one."""
    for i in range(_SEGMENTS - 1):
        ax, ay = one[i + 1, 0] - one[i, 0], one[i + 1, 1] - one[i, 1]
        for j in range(_SEGMENTS):
            bx, by = other[j + 1, 0] - other[j, 0], other[j + 1, 1] - other[j, 1]
            cx, cy = other[j, 0] - one[i, 0], other[j, 1] - one[i, 1]
            cross = ax * by - ay * bx
            if abs(cross) < 1e-9:
                continue
            along, along_other = (cx * by - cy * bx) / cross, (cx * ay - cy * ax) / cross
            if 0.0 <= along <= 1.0 and 0.0 <= along_other <= 1.0:
                x, y, area = one[i, 0] + along * ax, one[i, 1] + along * ay, 0.0
                for k in range(i + 1, _SEGMENTS + j):
                    line, at = (one, k) if k < _SEGMENTS else (other, k - _SEGMENTS)
                    area += (line[at, 0] - x) * (line[at + 1, 1] - y)
                    area -= (line[at, 1] - y) * (line[at + 1, 0] - x)
                return abs(area) / 2
    return 0.0


@kernel
def _place(knots: Floats, trace: Indices, lengths: Floats, table: Singles) -> None:
    """Fills in how each stroke lies among the others."""
    count = len(knots)
    middle, mass = np.zeros((count, 2)), np.zeros(count)
    left, right = np.empty(count), np.empty(count)
    for s in range(count):
        left[s] = right[s] = knots[s, 0, 0]
        for k in range(KNOTS):
            left[s], right[s] = min(left[s], knots[s, k, 0]), max(right[s], knots[s, k, 0])
            middle[s, 0] += knots[s, k, 0] / KNOTS
            middle[s, 1] += knots[s, k, 1] / KNOTS

    first = 0
    while first < count:
        end, length, low, high = first, 0.0, left[first], right[first]
        while end < count and trace[end] != PEN_UP:
            length, low, high = length + lengths[end], min(low, left[end]), max(high, right[end])
            end += 1
        for s in range(first, end):
            mass[s] = lengths[s] + max(_DOT_MASS - length, 0.0) / (end - first)
            table[s, TRACE_LENGTH] = 0.3 * math.asinh(min(length, 12.0))
            table[s, TRACE_WIDTH] = 0.4 * math.asinh(min(high - low, 4.0))
            table[s, SPECK] = 1 / (1 + (length / 0.3) ** 2)
        first = end + 1

    ahead = math.inf
    for s in range(count - 1, -1, -1):
        if trace[s] == PEN_UP:
            table[s, GAP] = ahead
        else:
            ahead = min(ahead, left[s])
    front = -math.inf
    for s in range(count):
        if trace[s] == PEN_UP:
            table[s, GAP] = math.asinh(2 * min(max(table[s, GAP] - front, -1.0), 6.0))
        else:
            front = max(front, right[s])
        table[s, ADVANCE] = 0.7 * math.asinh(min(max(knots[s, -1, 0] - front, -8.0), 6.0))

    for s in range(count):
        weights = level = 0.0
        for other in range(max(s - 60, 0), min(s + 61, count)):
            away = (middle[other, 0] - middle[s, 0]) / _MIDLINE_REACH
            weight = mass[other] / (1 + away * away) ** 2
            weights, level = weights + weight, level + weight * middle[other, 1]
            beside = left[other] - 1.1 < middle[s, 0] < right[other] + 1.1
            if beside and other != s and mass[other] > 0.0:
                _stamp(knots[other], mass[other], middle[s, 0], middle[s, 1], table[s])
        level /= weights
        table[s, Y_BEGIN] = math.asinh(knots[s, 0, 1] - level)
        table[s, Y_END] = math.asinh(knots[s, -1, 1] - level)
        table[s, Y_MIDDLE] = math.asinh(middle[s, 1] - level)
        for cell in range(AROUND, SHAPE_FEATURES):
            # Ink on a cell's very edge can round to a share just below nothing.
            table[s, cell] = 0.7 * math.sqrt(min(max(table[s, cell], 0.0), 4.0))


@kernel
def _stamp(stroke: Floats, mass: float, x: float, y: float, row: Singles) -> None:
    """Shares a stroke's ink among the cells of the grid around (x, y)."""
    for k in range(_SEGMENTS):
        u = ((stroke[k, 0] + stroke[k + 1, 0]) / 2 - x) / _CELL_WIDTH + _COLUMNS // 2
        v = ((stroke[k, 1] + stroke[k + 1, 1]) / 2 - y) / _CELL_HEIGHT + _ROWS // 2
        if -1.0 < u < _COLUMNS and -1.0 < v < _ROWS:
            for r in range(max(int(v + 1) - 1, 0), min(int(v + 1) + 1, _ROWS)):
                for c in range(max(int(u + 1) - 1, 0), min(int(u + 1) + 1, _COLUMNS)):
                    share = (1 - abs(v - r)) * (1 - abs(u - c))
                    row[AROUND + r * _COLUMNS + c] += share * mass / _SEGMENTS
