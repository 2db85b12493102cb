"""Ink at rest (traces) and ink on the move (samples)."""

from dataclasses import dataclass, field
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
        rows = [np.empty((0, 4))]
        for trace in self.traces:
            if len(trace):
                played = np.concatenate([trace, trace[-1:]], dtype=np.float64)
                pressure = np.nan_to_num(played[:, PRESSURE], nan=1.0)
                played[:, PRESSURE] = np.clip(pressure, _LIGHTEST_TOUCH, 1.0)
                played[-1, PRESSURE] = 0.0
                rows.append(played)
        return np.concatenate(rows)
