"""The checks that the points of every format pass, and how numbers are written back."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pend.core import limits
from pend.core.faults import InkFault, quoted, too_large
from pend.core.ink import MS, PRESSURE, Ink, Trace, X, Y

_NOT_POINTS = "a point is not two to four numbers (x, y, ms, pressure); fix or remove it"


def trace_of_points(points: Any) -> Trace:
    """A trace from rows of x and y, then perhaps ms, then perhaps pressure."""
    if not isinstance(points, list | np.ndarray):
        raise InkFault("a stroke is not a list of points; fix or remove it")
    trace = np.full((len(points), 4), np.nan)
    if not len(points):
        return trace
    try:
        try:
            given = np.asarray(points, dtype=np.float64)
        except ValueError:
            given = np.array([[*point, None, None][:4] for point in points], dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InkFault(_NOT_POINTS) from None
    if given.ndim != 2 or given.shape[1] < 2:
        raise InkFault(_NOT_POINTS)
    trace[:, : given.shape[1]] = given[:, :4]
    return _checked(trace)


def trace_of_columns(x: Any, y: Any, ms: Any = None, pressure: Any = None) -> Trace:
    """A trace from parallel columns."""
    try:
        columns = [
            None if column is None else np.asarray(column, dtype=np.float64)
            for column in (x, y, ms, pressure)
        ]
    except (TypeError, ValueError, OverflowError):
        raise InkFault("a stroke holds something other than numbers; fix or remove it") from None
    if columns[0] is None or columns[1] is None or columns[0].ndim != 1:
        raise InkFault("a stroke lacks its list of x or of y; fix or remove it")
    trace = np.full((len(columns[0]), 4), np.nan)
    for place, column in enumerate(columns):
        if column is None or (place >= MS and not column.size):
            continue
        if column.shape != columns[0].shape:
            raise InkFault("the lists of a stroke differ in length; fix or remove it")
        trace[:, place] = column
    return _checked(trace)


def _checked(trace: Trace) -> Trace:
    size = np.abs(trace)
    if not (size[:, :MS] <= limits.MAGNITUDE).all():
        raise InkFault("an x or y is NaN, missing or too large; fix or remove that point")
    if (size[:, MS:] > limits.MAGNITUDE).any():
        raise InkFault("a time or pressure is infinite or too large; fix or remove that point")
    return trace


def bounded(traces: Iterable[Trace]) -> list[Trace]:
    """The traces of one piece, refused as soon as they are too many."""
    kept: list[Trace] = []
    points = 0
    for trace in traces:
        kept.append(trace)
        points += len(trace)
        if points > limits.PIECE_POINTS:
            raise too_large("a piece of ink", limits.PIECE_POINTS, "points")
        if len(kept) > limits.PIECE_TRACES:
            raise too_large("a piece of ink", limits.PIECE_TRACES, "traces")
    return kept


def scale_pressure(traces: Sequence[Trace]) -> None:
    """Brings pressure in device counts to 0..1; all zeros mean that none was measured."""
    peak = max((np.fmax.reduce(trace[:, PRESSURE], initial=0.0) for trace in traces), default=0)
    if peak == 0 or peak > 1:
        for trace in traces:
            trace[:, PRESSURE] /= peak or np.nan


def ms_in_unit(times: NDArray[np.float64]) -> float:
    """For times in a unit that the file does not name: 1, 1000, or NaN if they stand still."""
    steps = np.diff(times[~np.isnan(times)])
    if not len(steps):
        return 1.0
    if not (steps > 0).any():
        return np.nan
    # No pen reports 2,000 times a second. The mean tells whole seconds, where most steps are 0.
    return 1000.0 if min(np.median(steps[steps > 0]), steps.clip(0).mean()) < 0.5 else 1.0


def scale_times(traces: Sequence[Trace]) -> None:
    """Brings times to ms, for formats that other programs also fill with seconds."""
    unit = ms_in_unit(np.concatenate([left_out(), *traces])[:, MS])
    for trace in traces:
        trace[:, MS] *= unit


def left_out() -> Trace:
    """Stands for a stroke that is no writing, so that the later ones keep their index."""
    return np.empty((0, 4))


def drawn(ink: Ink) -> list[Trace]:
    return [trace for trace in ink.traces if len(trace)]


def bounds(traces: Sequence[Trace]) -> tuple[float, float, float, float]:
    """Left, top, right and bottom; zeros if there is no point."""
    points = np.concatenate([left_out(), *traces])[:, :MS]
    if not len(points):
        return 0.0, 0.0, 0.0, 0.0
    (left, top), (right, bottom) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return left, top, right, bottom


def pen_width(traces: Sequence[Trace]) -> float:
    """A line width that suits the size of the writing, for formats that must have one."""
    heights = [float(np.ptp(trace[:, Y]) or np.ptp(trace[:, X])) for trace in traces]
    return float(np.median(heights or [0])) / 14 or 1.0


def numbers(text: str) -> NDArray[np.float64]:
    """The numbers of a text that has white space between them."""
    words = text.split(None, 8 * limits.PIECE_POINTS)
    if len(words) > 8 * limits.PIECE_POINTS:
        raise too_large("a piece of ink", limits.PIECE_POINTS, "points")
    try:
        return np.array(words, dtype=np.float64)
    except ValueError:
        return np.array([number(word) for word in words])


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InkFault(f"{quoted(text)} is not a number; fix or remove it") from None


def decimal(value: float) -> str:
    """The shortest plain decimal that reads back as the same float."""
    text = repr(value)
    if "e" in text:
        return np.format_float_positional(value, trim="-")
    return text.removesuffix(".0")
