"""Versions 3 and 5: layers of strokes of points, each list after its length."""

import struct

import numpy as np

from pend.core import limits
from pend.core.faults import CUT_OFF, InkFault, too_large
from pend.core.ink import MS, Trace
from pend.formats.page import Item
from pend.formats.remarkable import pens
from pend.formats.traces import bounded, left_out, trace_of_columns
from pend.formats.white_out import encircled, erased

_COUNT = struct.Struct("<I")
_STROKE = {3: struct.Struct("<II8xI"), 5: struct.Struct("<II12xI")}  # tool, colour, points
_POINT = ("x", "y", "speed", "direction", "width", "pressure")


def read(content: bytes, version: int) -> pens.Layers:
    traces: list[Trace] = []
    items: list[Item] = []
    try:
        place = pens.HEADER_BYTES + _COUNT.size
        for _ in range(_COUNT.unpack_from(content, pens.HEADER_BYTES)[0]):
            place = _layer(content, place, _STROKE[version], traces, items)
    except (struct.error, ValueError):
        raise InkFault(CUT_OFF) from None
    return pens.Layers(bounded(traces), items, (0, 0, pens.WIDTH, pens.HEIGHT))


def _layer(
    content: bytes, place: int, head: struct.Struct, traces: list[Trace], items: list[Item]
) -> int:
    """Adds the layer that starts at `place`, and returns where it ends."""
    (count,), place = _COUNT.unpack_from(content, place), place + _COUNT.size
    own: list[Trace] = []
    tools, erasers = [], {}
    for n in range(count):
        if len(traces) + n > limits.PIECE_TRACES:
            raise too_large("a piece of ink", limits.PIECE_TRACES, "traces")
        tool, color, length = head.unpack_from(content, place)
        values = np.frombuffer(content, "<f4", length * len(_POINT), place + head.size)
        place += head.size + values.nbytes
        with np.errstate(invalid="ignore"):
            x, y, _, _, widths, pressure = values.reshape(-1, len(_POINT)).T.astype(np.float64)
        own.append(trace_of_columns(x, y, None, pressure.clip(0, 1)))
        items.append(line := pens.drawn_with(tool, pens.color_of(tool, color), own[-1], widths))
        tools.append(tool)
        if tool == pens.ERASER:
            erasers[n] = float(np.mean(line.width))
    gone = erased(own, erasers)
    for n, tool in enumerate(tools):
        if tool == pens.AREA_ERASER and len(own[n]):
            ring = own[n][:, :MS]
            gone[:n] = [gone[k] or encircled(own[k][:, :MS], ring) for k in range(n)]
        gone[n] |= tool in (*pens.HIGHLIGHTERS, pens.ERASER, pens.AREA_ERASER)
    traces += [left_out() if hidden else trace for trace, hidden in zip(own, gone, strict=True)]
    return place
