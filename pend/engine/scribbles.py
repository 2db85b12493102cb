"""Tells a long scribble from writing. A reader would make a row of dots or letters of it."""

import numpy as np

from pend.core.ink import MS, Trace
from pend.motor.movement import SmoothedTrace

_LEAST_MS = 3000.0  # a dot that is filled in takes less
# No long trace of `dev-words` or `dev-text` has more than 6 diagonals or 41 swings.
_MOST_DIAGONALS = 10.0
_MOST_SWINGS = 150.0


def is_scribble(trace: Trace) -> bool:
    """It goes round in one place, or goes on for longer than any word."""
    if not trace[-1, MS] - trace[0, MS] >= _LEAST_MS:
        return False
    smoothed = SmoothedTrace.of(trace, 0)
    points = smoothed.smooth[:, :2]
    length = np.hypot(*np.diff(points, axis=0).T).sum()
    in_place = length > _MOST_DIAGONALS * np.hypot(*np.ptp(points, axis=0))
    return bool(in_place or smoothed.swings > _MOST_SWINGS)
