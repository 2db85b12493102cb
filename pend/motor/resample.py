"""Samples at any rate, or with no times at all, to samples at one fixed rate."""

import math

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel
from pend.motor.track import Track

RATE_HZ = 125.0
_STEP_MS = 1000.0 / RATE_HZ
_LONGEST_REST_MS = 64.0  # a resting pen adds no shape, however long it rests
_USUAL_SWING_MS = 170.0
_QUICKEST_SWING_MS = 60.0  # no hand is faster, so the clock is wrong and gets stretched
_MOST_SWINGS = 400.0


def resample(track: Track) -> Track:
    """Rows of x, y and ms become rows of x and y, `RATE_HZ` to the second."""
    return Track(*_resample(track.points, track.starts))


@kernel
def _resample(points: Floats, starts: Indices) -> tuple[Floats, Indices]:
    clock = np.empty(len(points))
    edges = np.empty(len(starts), np.int64)
    edges[0] = 0
    for k in range(len(starts) - 1):
        first, end = starts[k], starts[k + 1]
        count = swings(points, first, end)
        duration = _read_clock(points, first, end, clock)
        if duration > 0.0:
            wanted = max(duration, count * _QUICKEST_SWING_MS)
        else:
            duration = _power_law_clock(points, first, end, clock)
            wanted = (count + 0.5) * _USUAL_SWING_MS
        steps = math.ceil(wanted / _STEP_MS - 1e-6) if duration > 0.0 else 0
        edges[k + 1] = edges[k] + steps + 1

    even = np.empty((edges[-1], 2))
    for k in range(len(starts) - 1):
        i, last = starts[k], starts[k + 1] - 1
        steps = edges[k + 1] - edges[k] - 1
        for step in range(steps + 1):
            now = clock[last] * step / max(steps, 1)
            while i + 1 < last and clock[i + 1] <= now:
                i += 1
            j = min(i + 1, last)
            share = (now - clock[i]) / (clock[j] - clock[i]) if clock[j] > clock[i] else 1.0
            for axis in range(2):
                here = points[i, axis]
                even[edges[k] + step, axis] = here + share * (points[j, axis] - here)
    return even, edges


@kernel
def swings(points: Floats, first: int, end: int) -> float:
    """About how many times the pen crosses the trace's own height: a length without units."""
    length = x = y = xx = yy = 0.0
    for i in range(first + 1, end):
        dx, dy = points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]
        step = math.sqrt(dx * dx + dy * dy)
        u = points[i, 0] - dx / 2 - points[first, 0]
        v = points[i, 1] - dy / 2 - points[first, 1]
        length += step
        x, xx = x + step * u, xx + step * (u * u + dx * dx / 12)
        y, yy = y + step * v, yy + step * (v * v + dy * dy / 12)
    if length == 0.0:
        return 0.0
    spread = max(yy / length - (y / length) ** 2, (xx / length - (x / length) ** 2) / 256)
    return min(length / (3 * math.sqrt(spread)), _MOST_SWINGS) if spread > 0.0 else 0.0


@kernel
def _read_clock(points: Floats, first: int, end: int, clock: Floats) -> float:
    """Fills `clock` from the samples' times. Returns the duration, or 0 if they are useless."""
    clock[first] = 0.0
    stamped, stamps = first, 0
    for i in range(first + 1, end):
        gap = points[i, 2] - points[stamped, 2]
        if not gap >= 0.0:
            return 0.0
        if gap > 0.0:
            # Samples that were delivered in one batch share a stamp; spread them out.
            step = min(gap / (i - stamped), _LONGEST_REST_MS)
            for j in range(stamped + 1, i + 1):
                clock[j] = clock[j - 1] + step
            stamped, stamps = i, stamps + 1
    if stamps == 0 or stamps * 16 < end - first:
        return 0.0
    for j in range(stamped + 1, end):
        clock[j] = clock[j - 1] + clock[stamped] / (stamped - first)
    return float(clock[end - 1])


@kernel
def _power_law_clock(points: Floats, first: int, end: int, clock: Floats) -> float:
    """Fills `clock`, in no unit, by the two-thirds power law: speed goes as curvature^(-1/3)."""
    clock[first] = 0.0
    for i in range(first + 1, end):
        before, after = max(i - 2, first), min(i + 1, end - 1)
        ax, ay = points[i, 0] - points[before, 0], points[i, 1] - points[before, 1]
        bx, by = points[after, 0] - points[i - 1, 0], points[after, 1] - points[i - 1, 1]
        turn = math.atan2(abs(ax * by - ay * bx), ax * bx + ay * by + 0.0)
        dx, dy = points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]
        clock[i] = clock[i - 1] + ((dx * dx + dy * dy) * (turn + 0.03)) ** (1 / 3)
    return float(clock[end - 1])
