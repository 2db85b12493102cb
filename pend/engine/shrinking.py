"""Tells writing that goes on many times smaller from dots and commas, which are as small.

The normaliser follows a lesser change by itself. The thresholds were chosen on the `dev` sets.
"""

from collections.abc import Sequence

import numpy as np

from pend.engine.line_geometry import LineGeometry, around
from pend.motor.movement import SmoothedTrace
from pend.motor.normalize import WriterState

_TALLEST_TRACE, _LARGEST_SIZE = 0.75, 0.26  # in units of the size so far
_LEAST_TRAVEL = 9.0  # a first capital says nothing of that size
_LEAST_SWINGS = 18  # about five letters
_LEAST_DENSITY = 1.3  # of path for its width; a row of dots has less
_WIDEST_GAP, _TALLEST_LETTER = 3.0, 4.0  # in heights of the small ink


def scale_of(line: LineGeometry, state: WriterState) -> LineGeometry | None:
    """What measures traces in units of the size so far, if enough ink has shown that."""
    if state.size is not None:
        return LineGeometry(angle=line.angle, size=state.size)
    return line if sum(extent.travel for extent in line.extents) >= _LEAST_TRAVEL else None


def may_be_small_writing(scale: LineGeometry, traces: Sequence[SmoothedTrace]) -> bool:
    """Whether the last of the traces is small, and close to those before it."""
    *before, last = scale.measure(traces)
    ink = around(before or [last])
    gap = max(last.left - ink.right, ink.left - last.right, abs(last.y - ink.y))
    return last.height < _TALLEST_TRACE and gap <= _WIDEST_GAP * max(ink.height, last.height)


def start_of_small_writing(scale: LineGeometry, traces: Sequence[SmoothedTrace]) -> int | None:
    """The first of the traces that is small writing, if the last ones surely are."""
    if sum(trace.swings for trace in traces) < _LEAST_SWINGS:
        return None
    extents, swings, length, first = scale.measure(traces), 0.0, 0.0, len(traces)
    while first and swings < _LEAST_SWINGS:
        first -= 1
        if not extents[first].is_straight:
            swings += traces[first].swings
            length += np.hypot(*np.diff(traces[first].smooth, axis=0).T).sum() / scale.size
    is_dense = length > _LEAST_DENSITY * around(extents[first:]).width
    if swings < _LEAST_SWINGS or length > _LARGEST_SIZE * swings or not is_dense:
        return None
    while first and extents[first - 1].height < _TALLEST_LETTER * length / swings:
        first -= 1
    return first
