"""What signature_pad's `toData()` returns: strokes with `points`, or of old, lists of points."""

from typing import Any

from pend.core.ink import Ink, Trace
from pend.formats.traces import bounded, left_out, scale_pressure, scale_times, trace_of_points

_KEYS = ("x", "y", "time", "pressure")


def piece(value: Any) -> Ink | None:
    """The ink in a JSON value, or None if the value has another form."""
    if not isinstance(value, list):
        return None
    strokes = [stroke if isinstance(stroke, dict) else {"points": stroke} for stroke in value]
    if not all(isinstance(stroke.get("points"), list) for stroke in strokes):
        return None
    traces = bounded(map(_trace, strokes))
    scale_pressure(traces)
    scale_times(traces)
    return Ink(traces)


def _trace(stroke: dict[str, Any]) -> Trace:
    if stroke.get("compositeOperation") == "destination-out":
        return left_out()
    return trace_of_points(
        [[*map(p.get, _KEYS)] if isinstance(p, dict) else p for p in stroke["points"]]
    )
