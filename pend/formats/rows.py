"""Ink rows: JSON Lines, one piece of ink a line."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from pend.core.faults import InkFault
from pend.core.ink import MS, PRESSURE, Ink, Trace
from pend.formats.traces import bounded, drawn, trace_of_points

_OWN_KEYS = ("strokes", "text", "writer", "pressures")


def piece(row: dict[str, Any]) -> Ink:
    if not isinstance(row["strokes"], list):
        raise InkFault('"strokes" is not a list; see docs/formats.md for the form of a row')
    traces = bounded(map(trace_of_points, row["strokes"]))
    if "pressures" in row:
        try:
            for trace, pressures in zip(traces, row["pressures"], strict=True):
                trace[:, PRESSURE] = np.clip(np.array(pressures, dtype=np.float64), 0, 1)
        except (TypeError, ValueError, OverflowError):
            raise InkFault('"pressures" does not match "strokes"; fix or remove it') from None
    extra = {key: value for key, value in row.items() if key not in _OWN_KEYS}
    return Ink(traces, _label(row, "text"), _label(row, "writer"), extra)


def _label(row: dict[str, Any], key: str) -> str | None:
    value = row.get(key)
    if isinstance(value, list | dict):
        raise InkFault(f'"{key}" is not a string; fix or remove it')
    # JSON can spell half a surrogate pair, which no file or terminal can take.
    return None if value is None else str(value).encode(errors="replace").decode()


def write(pieces: Iterable[Ink]) -> Iterator[str]:
    for ink in pieces:
        row = {"text": ink.text, "writer": ink.writer}
        known: dict[str, Any] = {key: value for key, value in row.items() if value is not None}
        known |= {key: value for key, value in ink.extra.items() if key not in _OWN_KEYS}
        traces = drawn(ink)
        known["strokes"] = [_points(trace) for trace in traces]
        if any(_pressure_without_time(trace) for trace in traces):
            # A point has no place for pressure unless it has a time.
            known["pressures"] = [list(map(_number, t[:, PRESSURE].tolist())) for t in traces]
        yield json.dumps(known, ensure_ascii=False, separators=(",", ":")) + "\n"


def _pressure_without_time(trace: Trace) -> bool:
    return bool((np.isnan(trace[:, MS]) & ~np.isnan(trace[:, PRESSURE])).any())


def _points(trace: Trace) -> list[list[float | None]]:
    lengths = np.cumprod(~np.isnan(trace), axis=1).sum(axis=1)
    return [
        list(map(_number, point[:length]))
        for point, length in zip(trace.tolist(), lengths.tolist(), strict=True)
    ]


def _number(value: float) -> float | None:
    if math.isnan(value):
        return None
    return int(value) if float(value).is_integer() else value
