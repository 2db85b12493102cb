"""The 10 Hz low-pass: handwriting lies below it, and tremor and tablet noise above."""

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel
from pend.motor.track import Track

PASS_HZ = 10.0
STOP_HZ = 30.0  # a wide transition band, since a narrow one rings at every cusp


# scipy.signal.remez(15, [0, PASS_HZ, STOP_HZ, RATE_HZ / 2], [1, 0], fs=RATE_HZ), scaled to a sum
# of 1. Written out, since scipy.signal is slow to import.
_HALF = (
    0.0070265728212191274, -0.0028433312708146564, -0.02744937944088807, -0.04006452556085978,
    0.007153553257759322, 0.12792238818952092, 0.26518464329949404,
)  # fmt: skip
TAPS = np.array([*_HALF, 0.3261401574091381, *reversed(_HALF)])


def lowpass(track: Track) -> Track:
    """Filters each trace on its own, without delay and without moving its ends."""
    return Track(_lowpass(track.points, track.starts, TAPS), track.starts)


@kernel
def _lowpass(points: Floats, starts: Indices, taps: Floats) -> Floats:
    smooth = np.empty((len(points), 2))
    reach = len(taps) // 2
    for k in range(len(starts) - 1):
        first, last = starts[k], starts[k + 1] - 1
        for i in range(first, last + 1):
            for axis in range(2):
                here, moved = points[i, axis], 0.0
                for j in range(i - reach, i + reach + 1):
                    # Past its ends a trace is mirrored through the end point.
                    if j < first:
                        value = 2 * points[first, axis] - points[min(2 * first - j, last), axis]
                    elif j > last:
                        value = 2 * points[last, axis] - points[max(2 * last - j, first), axis]
                    else:
                        value = points[j, axis]
                    moved += taps[j - i + reach] * (value - here)
                smooth[i, axis] = here + moved
    return smooth
