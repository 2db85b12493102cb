"""The same ink as another hand or another tablet would have given it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pend.core.errors import PendError
from pend.core.ink import MS, Ink, Trace, X, Y


def parse_change(text: str) -> Callable[[Ink], Ink]:
    """`scale=F`, `rotate=DEGREES`, `slant=DEGREES`, `rate=HZ` or `untimed`."""
    name, _, figure = text.partition("=")
    try:
        amount = 0.0 if text == "untimed" else float(figure)
        change = _CHANGES[name]
        if not math.isfinite(amount) or (name in ("scale", "rate") and not 0 < amount <= 1e4):
            raise ValueError(figure)
    except (KeyError, ValueError):
        raise PendError(
            f"{text!r} is no change of the ink; "
            "use scale=F, rotate=DEGREES, slant=DEGREES, rate=HZ or untimed"
        ) from None
    return lambda ink: replace(ink, traces=[change(t.copy(), amount) for t in ink.traces if len(t)])


def _scale(trace: Trace, factor: float) -> Trace:
    trace[:, :MS] *= factor
    return trace


def _rotate(trace: Trace, degrees: float) -> Trace:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    trace[:, :MS] = trace[:, :MS] @ np.array([[cos, -sin], [sin, cos]])
    return trace


def _slant(trace: Trace, degrees: float) -> Trace:
    trace[:, X] -= math.tan(math.radians(degrees)) * trace[:, Y]
    return trace


def _rate(trace: Trace, hz: float) -> Trace:
    times = trace[:, MS]
    if not times[-1] > times[0]:
        return trace
    even = np.append(np.arange(times[0], times[-1], 1000 / hz), times[-1])
    return np.stack([np.interp(even, times, column) for column in trace.T], axis=1)


def _untimed(trace: Trace, _: float) -> Trace:
    trace[:, MS] = np.nan
    return trace


_CHANGES = {"scale": _scale, "rotate": _rotate, "slant": _slant, "rate": _rate, "untimed": _untimed}
