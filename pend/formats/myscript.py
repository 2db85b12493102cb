"""MyScript's JSON: the strokes of iinkJS and iinkTS, REST requests, and JIIX results."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from pend.core import limits
from pend.core.ink import MS, Ink, Trace
from pend.formats.traces import (
    bounded,
    left_out,
    scale_pressure,
    scale_times,
    trace_of_columns,
    trace_of_points,
)


def piece(value: Any) -> Ink | None:
    """The ink in a JSON value, or None if it holds no stroke of MyScript's."""
    # JIIX repeats a stroke under its word, its letter and its block.
    strokes = {str(stroke.get("id", id(stroke))): stroke for stroke in _strokes(value, 0)}
    if not strokes:
        return None
    traces = bounded(map(_trace, strokes.values()))
    scale_pressure(traces)
    scale_times(traces)
    return Ink(traces)


def _strokes(value: Any, depth: int) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        if any(isinstance(value.get(key), list) for key in ("x", "X", "pointers")):
            yield value
            return
        value = list(value.values())
    if isinstance(value, list) and depth < limits.DEPTH:
        for item in value:
            yield from _strokes(item, depth + 1)


def _trace(stroke: dict[str, Any]) -> Trace:
    if str(stroke.get("pointerType")).lower() == "eraser":
        return left_out()
    if isinstance(stroke.get("pointers"), list):
        return trace_of_points(
            [[*map(p.get, "xytp")] if isinstance(p, dict) else p for p in stroke["pointers"]]
        )
    if "x" in stroke:
        return trace_of_columns(*map(stroke.get, "xytp"))
    trace = trace_of_columns(*map(stroke.get, "XYTF"))
    try:
        start = datetime.fromisoformat(stroke["timestamp"]).replace(tzinfo=UTC)
        trace[:, MS] += start.timestamp() * 1000
    except (KeyError, TypeError, ValueError):
        pass  # the times still hold within the stroke
    return trace
