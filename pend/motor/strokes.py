"""Cuts normalised traces into strokes at velocity minima, with a pen-up stroke between traces."""

import math
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel
from pend.motor.track import Track

KNOTS = 6
PEN_UP = -1

_STEP = 0.07  # spacing of the points along which minima are sought, in units of the size
_MOST_STEPS = 6000
_REACH = 3  # steps on each side over which the line's turning is measured
_APART = 5  # steps on each side within which a minimum must be the lowest
SHARP = 0.4  # radians; a minimum on a straighter line is a hesitation, not the end of a stroke
_LONGEST = 2.6
_MOST_TURNING = 3.4
_LATE_MARGIN = 0.3
# Speed is a blend of the measured one and the one that the two-thirds power law expects.
MEASURED_SHARE = 0.25


class Strokes(NamedTuple):
    knots: Floats
    """Stroke by knot by (x, y): points at equal distances along each stroke."""
    trace: Indices
    """The trace that each stroke is part of, or PEN_UP."""
    sample: Indices
    """The row of the track at which each stroke begins."""


def cut(track: Track, fixed: int = 0, sharp: float = SHARP) -> Strokes:
    """The strokes, with late dots and bars moved to their letters.

    The first `fixed` traces keep their places, and no other is moved among them.
    """
    order = _reading_order(track.points, track.starts, fixed)
    return Strokes(*_cut(track.points, track.starts, order, sharp))


@kernel
def _reading_order(points: Floats, starts: Indices, fixed: int) -> Indices:
    """Moves each trace back past the earlier ones that lie clearly to its right."""
    order = np.empty(len(starts) - 1, np.int64)
    lefts = np.empty(len(order))
    for k in range(len(order)):
        left = right = points[starts[k], 0]
        for i in range(starts[k], starts[k + 1]):
            left, right = min(left, points[i, 0]), max(right, points[i, 0])
        lefts[k] = left
        place = k
        while place > fixed and lefts[order[place - 1]] > (left + right) / 2 + _LATE_MARGIN:
            order[place] = order[place - 1]
            place -= 1
        order[place] = k
    return order


@kernel
def _cut(
    points: Floats, starts: Indices, order: Indices, sharp: float
) -> tuple[Floats, Indices, Indices]:
    paths = [_walk(points, starts[k], starts[k + 1]) for k in order]
    room = 0
    for path in paths:
        room += len(path) + 1
    knots = np.empty((room, KNOTS, 2))
    trace, sample = np.empty(room, np.int64), np.empty(room, np.int64)
    count = 0
    for place in range(len(order)):
        path = paths[place]
        if place:
            for knot in range(KNOTS):
                for axis in range(2):
                    lifted = knots[count - 1, KNOTS - 1, axis]
                    knots[count, knot, axis] = lifted + (path[0, axis] - lifted) * knot / (
                        KNOTS - 1
                    )
            trace[count], sample[count] = PEN_UP, starts[order[place]]
            count += 1
        ends = _stroke_ends(path, sharp)
        for s in range(len(ends) - 1):
            for knot in range(KNOTS):
                at = ends[s] + (ends[s + 1] - ends[s]) * knot / (KNOTS - 1)
                i = min(int(at), len(path) - 2)
                for axis in range(2):
                    step = path[i + 1, axis] - path[i, axis]
                    knots[count, knot, axis] = path[i, axis] + (at - i) * step
            trace[count], sample[count] = order[place], int(path[ends[s], 2])
            count += 1
    return knots[:count], trace[:count], sample[:count]


@kernel
def _walk(points: Floats, first: int, end: int) -> Floats:
    """Two or more points at equal distances along a trace: x, y, and the time as a row number."""
    far = np.empty(end - first)
    far[0] = 0.0
    for i in range(first + 1, end):
        dx, dy = points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]
        far[i - first] = far[i - first - 1] + math.sqrt(dx * dx + dy * dy)
    steps = int(min(far[-1] / _STEP, _MOST_STEPS)) + 1
    path = np.empty((steps + 1, 3))
    i = 0
    for step in range(steps + 1):
        goal = far[-1] * step / steps
        while i + 2 < len(far) and far[i + 1] <= goal:
            i += 1
        j = min(i + 1, len(far) - 1)
        share = min((goal - far[i]) / (far[j] - far[i]), 1.0) if far[j] > far[i] else 0.0
        for axis in range(2):
            here = points[first + i, axis]
            path[step, axis] = here + share * (points[first + j, axis] - here)
        path[step, 2] = first + i + share
    return path


@kernel
def _stroke_ends(path: Floats, sharp: float) -> Indices:
    last = len(path) - 1
    turn, slowness = np.zeros(last + 1), np.zeros(last + 1)
    for i in range(2, last - 1):
        before, after = max(i - _REACH, 0), min(i + _REACH, last)
        ax, ay = path[i, 0] - path[before, 0], path[i, 1] - path[before, 1]
        bx, by = path[after, 0] - path[i, 0], path[after, 1] - path[i, 1]
        turn[i] = math.atan2(abs(ax * by - ay * bx), ax * bx + ay * by)
        slowness[i] = MEASURED_SHARE * math.log(path[i + 1, 2] - path[i - 1, 2] + 1e-9) + 100.0
        slowness[i] += (1 - MEASURED_SHARE) * math.log(turn[i] + 0.05) / 3

    ends = np.zeros(last + 2, np.int64)
    count = 1
    for i in range(1, last + 1):
        lowest = i == last or turn[i] > sharp
        if lowest and i < last:
            for j in range(max(i - _APART, 0), min(i + _APART, last) + 1):
                lowest &= slowness[j] < slowness[i] + (1e-9 if j >= i else -1e-9)
        if lowest:
            # A ring drawn at an even speed has no minimum, yet is more than one stroke can hold.
            begin, turning = ends[count - 1], 0.0
            for j in range(begin + _REACH, i - _REACH + 1):
                turning += turn[j] / _REACH
            parts = int(max((i - begin) * _STEP / _LONGEST, turning / _MOST_TURNING)) + 1
            for part in range(1, parts + 1):
                ends[count] = begin + (i - begin) * part // parts
                count += 1
    return ends[:count]
