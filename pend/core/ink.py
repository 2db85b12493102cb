"""Ink at rest (traces) and ink on the move (samples)."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate
from math import isnan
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

ERASURES = "erasures"
"""The key in `extra` of what the eraser end did: for each time that it touched, its `points` and
the number of traces that it came `after`."""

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


def runs_of(ink: Ink) -> Iterator[tuple[bool, Samples]]:
    """The samples in the order made, each run with whether it is the eraser's."""
    start = 0
    for after, trace in _erasures(ink.extra.get(ERASURES)):
        yield False, Ink(ink.traces[start:after]).samples()
        yield True, Ink([trace]).samples()
        start = max(start, after)
    yield False, Ink(ink.traces[start:]).samples()


def add_trace(ink: Ink, trace: Trace, eraser: bool = False) -> None:
    """Appends what either end of the pen has drawn."""
    if eraser:
        points = [[None if isnan(n) else n for n in point] for point in trace.tolist()]
        entry = {"after": len(ink.traces), "points": points}
        ink.extra.setdefault(ERASURES, []).append(entry)
    else:
        ink.traces.append(trace)


def _erasures(entries: Any) -> list[tuple[int, Trace]]:
    """Empty if the key holds something else, as it may in a file from another program."""
    try:
        found = [(each["after"], np.array(each["points"], np.float64)) for each in entries or ()]
    except (TypeError, ValueError, KeyError, OverflowError):
        return []
    fit = all(type(after) is int and after >= 0 and t.shape[1:] == (4,) for after, t in found)
    return found if fit else []


def mirrored(ink: Ink) -> Ink:
    """Flipped left to right, which turns a script that runs to the left into one that does not."""
    return replace(ink, traces=[trace * MIRROR for trace in ink.traces])
