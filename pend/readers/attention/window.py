"""The fuzzy extractor: what a window holds, region by region, whatever the order of the ink."""

import math

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.motor.track import Track

X, Y, LENGTH, HEADING, BEND, END, DOT = range(7)
"""The columns of a table of pieces of ink. HEADING and BEND are radians."""
LEFT, TOP, RIGHT, BOTTOM = range(4)

DIRECTIONS = 8
SETS = DIRECTIONS + 4
"""The fuzzy sets of a region: directions, bends to either side, ends of traces, and dots."""

# In units of the writing's size.
_STEP, _DOT, _SMALLEST = 0.1, 0.25, 0.45
_MOST_PIECES = 3000
_NARROWEST = 0.4  # of a window's other side, or a stem's tremor would fill it
_EDGE = 0.06  # of a window's size: ink fades out of it over so much


def pieces_of(traces: list[Floats]) -> tuple[Floats, Indices]:
    """Short straight pieces, and the row at which those of each trace start."""
    return _pieces(*Track.of(traces))


def feature_count(rows: int, columns: int) -> int:
    return rows * columns * SETS + 2


@kernel
def _pieces(points: Floats, starts: Indices) -> tuple[Floats, Indices]:
    far, total = np.zeros(len(points)), 0.0
    for k in range(len(starts) - 1):
        for i in range(starts[k] + 1, starts[k + 1]):
            dx, dy = points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]
            far[i] = far[i - 1] + math.sqrt(dx * dx + dy * dy)
        total += far[starts[k + 1] - 1]
    step, edges = max(_STEP, total / _MOST_PIECES), np.zeros(len(starts), np.int64)
    for k in range(len(starts) - 1):
        edges[k + 1] = edges[k] + int(far[starts[k + 1] - 1] / step) + 1
    pieces = np.zeros((edges[-1], 7))
    for k in range(len(starts) - 1):
        i, last, count = starts[k], starts[k + 1] - 1, edges[k + 1] - edges[k]
        x, y, speck = points[i, 0], points[i, 1], max(1 - far[last] / (2 * _DOT), 0.0)
        for row in range(edges[k], edges[k + 1]):
            goal = far[last] * (row - edges[k] + 1) / count
            while i + 1 < last and far[i + 1] <= goal:
                i += 1
            j = min(i + 1, last)
            share = min((goal - far[i]) / (far[j] - far[i]), 1.0) if far[j] > far[i] else 0.0
            dx = points[i, 0] + share * (points[j, 0] - points[i, 0]) - x
            dy = points[i, 1] + share * (points[j, 1] - points[i, 1]) - y
            pieces[row, X], pieces[row, Y] = x + dx / 2, y + dy / 2
            pieces[row, LENGTH] = (1 - speck) * far[last] / count
            pieces[row, HEADING], pieces[row, DOT] = math.atan2(dy, dx), speck / count
            if row > edges[k]:
                turn = pieces[row, HEADING] - pieces[row - 1, HEADING]
                pieces[row, BEND] = (1 - speck) * ((turn + 3 * math.pi) % (2 * math.pi) - math.pi)
            x, y = x + dx, y + dy
        pieces[edges[k], END] += 1 - speck
        pieces[edges[k + 1] - 1, END] += 1 - speck
    return pieces, edges


@kernel
def boxes_of(pieces: Floats, spans: Indices) -> Floats:
    """The box around each run of pieces."""
    boxes = np.empty((len(spans), 4))
    for w in range(len(spans)):
        left = top = np.inf
        right = bottom = -np.inf
        for i in range(spans[w, 0], spans[w, 1]):
            left, right = min(left, pieces[i, X]), max(right, pieces[i, X])
            top, bottom = min(top, pieces[i, Y]), max(bottom, pieces[i, Y])
        boxes[w, LEFT], boxes[w, TOP], boxes[w, RIGHT], boxes[w, BOTTOM] = left, top, right, bottom
    return boxes


@kernel
def describe(pieces: Floats, spans: Indices, boxes: Floats, rows: int, columns: int) -> Singles:
    """A fuzzy vector for each window: of those pieces in its span that lie in its box.

    After the regions come the window's proportions, and how far it is below a letter's size.
    """
    count = rows * columns * SETS
    vectors = np.zeros((len(spans), count + 2), np.float32)
    for w in range(len(spans)):
        left, top, right, bottom = boxes[w, LEFT], boxes[w, TOP], boxes[w, RIGHT], boxes[w, BOTTOM]
        extent = max(right - left, bottom - top)
        size = max(extent, _SMALLEST)
        width, height = max(right - left, _NARROWEST * size), max(bottom - top, _NARROWEST * size)
        edge, unit = _EDGE * size, 2 / (width + height)
        for i in range(spans[w, 0], spans[w, 1]):
            x, y = pieces[i, X], pieces[i, Y]
            inside = 1 - max(left - x, x - right, top - y, y - bottom, 0.0) / edge
            if inside <= 0.0:
                continue
            u = min(max(((x - (left + right) / 2) / width + 0.5), 0.0), 1.0) * (columns - 1)
            v = min(max(((y - (top + bottom) / 2) / height + 0.5), 0.0), 1.0) * (rows - 1)
            column, row = min(int(u), columns - 2), min(int(v), rows - 2)
            turned = pieces[i, HEADING] / (2 * math.pi) * DIRECTIONS + DIRECTIONS
            direction, length, bend = int(turned), unit * pieces[i, LENGTH], pieces[i, BEND]
            for r in range(row, row + 2):
                for c in range(column, column + 2):
                    share, at = inside * (1 - abs(v - r)) * (1 - abs(u - c)), r * columns + c
                    at, next_share = at * SETS, turned - direction
                    vectors[w, at + direction % DIRECTIONS] += share * length * (1 - next_share)
                    vectors[w, at + (direction + 1) % DIRECTIONS] += share * length * next_share
                    vectors[w, at + DIRECTIONS + (bend > 0)] += 0.1 * share * min(abs(bend), 1.2)
                    vectors[w, at + DIRECTIONS + 2] += 0.2 * share * pieces[i, END]
                    vectors[w, at + DIRECTIONS + 3] += 0.4 * share * pieces[i, DOT]
        for f in range(count):
            vectors[w, f] = math.sqrt(max(vectors[w, f], 0.0))
        vectors[w, count] = 0.5 * math.log(
            (right - left + 0.15 * size) / (bottom - top + 0.15 * size)
        )
        vectors[w, count + 1] = max(1 - extent / (1.5 * _SMALLEST), 0.0)
    return vectors
