"""Ink at rest (traces) and ink on the move (samples)."""

from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

X, Y, MS, PRESSURE = range(4)

Trace = NDArray[np.float64]
"""Rows of x, y, ms and pressure from pen-down to pen-up; y grows downward.

A time or a pressure that is not known is NaN.
"""

Samples = NDArray[np.float64]
"""Rows of x, y, ms and pressure in the order reported. Pressure is 0 for a lifted pen."""

MIRROR = np.array([-1.0, 1.0, 1.0, 1.0])

RECORDING_VERSION = 1
"""What `extra["recording"]` holds in a piece that was recorded live."""

_LIGHTEST_TOUCH = 1e-3


@dataclass(frozen=True, eq=False)
class Ink:
    """One piece of ink, with its label if it has one."""

    traces: list[Trace]
    text: str | None = None
    writer: str | None = None
    extra: dict[str, Any] = field(default_factory=dict)
    """Whatever else the file says about the piece."""

    def samples(self) -> Samples:
        """The piece as a pen would report it: each trace, then one lifted sample."""
        traces = [trace for trace in self.traces if len(trace)]
        if not traces:
            return np.empty((0, 4))
        parts = [part for trace in traces for part in (trace, trace[-1:])]
        rows = np.concatenate(parts, dtype=np.float64)
        # An unknown pressure becomes 1, as fmin ignores NaN.
        rows[:, PRESSURE] = np.maximum(np.fmin(rows[:, PRESSURE], 1.0), _LIGHTEST_TOUCH)
        rows[[end - 1 for end in accumulate(len(trace) + 1 for trace in traces)], PRESSURE] = 0.0
        return rows


def mirrored(ink: Ink) -> Ink:
    """Flipped left to right, which turns a script that runs to the left into one that does not."""
    return replace(ink, traces=[trace * MIRROR for trace in ink.traces])
