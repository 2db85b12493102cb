"""Cuts a stream of samples into traces, and keeps the time since the last one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pend.core.ink import MS, PRESSURE, Samples, Trace

MOST_TRACE_SAMPLES = 60_000
"""A longer trace is a pen lying on the tablet, and is dropped."""

_FARTHEST = 1e15  # beyond this, and below the rounding, squares of distances stop being numbers
_DECIMALS = 15
_SLOWEST_STEP_MS = 250.0  # samples that are all further apart than this are not timed in ms
UNDER_WAY_MS = 450.0


class Waited(NamedTuple):
    """The pen has been up for this long."""

    ms: float


class UnderWay(NamedTuple):
    """The beginning of a trace that has gone on for longer than a letter takes."""

    samples: Trace


class Lifted(NamedTuple):
    trace: Trace
    pause_ms: float
    """How long the pen was up before it; 0 if that is not known."""


class TraceSplitter:
    """Yields the same steps however the samples are chunked."""

    def __init__(self) -> None:
        self.lifted_at: float | None = None
        """When the last trace ended; None while the pen is down or the ink has no times."""
        self._parts: list[Samples] = []
        self._count = 0
        self._pause_ms = 0.0
        self._announced = False

    @property
    def unfinished(self) -> Trace | None:
        if len(self._parts) > 1:
            self._parts = [np.concatenate(self._parts)]
        return self._parts[0] if self._parts else None

    def feed(self, samples: Samples) -> Iterator[Waited | UnderWay | Lifted]:
        rows = np.array(samples, np.float64).reshape(-1, 4)
        down = ~(rows[:, PRESSURE] <= 0)
        usable = (np.abs(rows[:, :MS]) < _FARTHEST).all(axis=1)
        if not usable.all():
            rows, down = rows[usable | ~down], down[usable | ~down]
            rows[~down, :MS] = 0.0
        if not len(rows):
            return
        rows[:, :MS] = rows[:, :MS].round(_DECIMALS)
        edges = [0, *(np.flatnonzero(down[1:] != down[:-1]) + 1).tolist(), len(rows)]
        for i in range(len(edges) - 1):
            run = rows[edges[i] : edges[i + 1]]
            if down[edges[i]]:
                yield from self._touch(run)
            else:
                yield from self.lift()
                yield from self.wait(float(np.fmax.reduce(run[:, MS])))

    def wait(self, now: float) -> Iterator[Waited]:
        if self.lifted_at is not None and now > self.lifted_at:
            yield Waited(now - self.lifted_at)

    def lift(self) -> Iterator[Lifted]:
        trace = self.unfinished
        self._parts, self._count, self._announced = [], 0, False
        if trace is not None:
            first, last = trace[0, MS], float(trace[-1, MS])
            timed = math.isfinite(last) and math.isfinite(first)
            if timed and (len(trace) < 8 or last - first < _SLOWEST_STEP_MS * len(trace)):
                self.lifted_at = last
            yield Lifted(trace, self._pause_ms)

    def _touch(self, run: Samples) -> Iterator[Waited | UnderWay]:
        if self._count == 0:
            self._pause_ms = 0.0
            for waited in self.wait(float(run[0, MS])):
                self._pause_ms = waited.ms
                yield waited
            self.lifted_at = None
        self._parts.append(run[: max(MOST_TRACE_SAMPLES - self._count, 0)].copy())
        self._count += len(run)
        if not self._announced and len(self._parts[-1]):
            late = self._parts[-1][:, MS] >= float(self._parts[0][0, MS]) + UNDER_WAY_MS
            if late.any():
                self._announced = True
                head = self._parts[-1][: late.argmax() + 1]
                yield UnderWay(np.concatenate([*self._parts[:-1], head]))
        if self._count > MOST_TRACE_SAMPLES:
            self._parts = []
