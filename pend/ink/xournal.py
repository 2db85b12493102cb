"""Xournal++ (.xopp) and Xournal (.xoj): a piece for each page, in points and without times."""

from collections.abc import Iterator

import numpy as np

from pend.ink.faults import at_line
from pend.ink.markup import Element
from pend.ink.traces import bounded, left_out, numbers, trace_of_points
from pend.ink.types import MS, Ink, Trace

_ERASED = 0.7  # of a trace's points under white-out
_PROBES = 20


def read(root: Element) -> Iterator[Ink]:
    for count, page in enumerate(root.all("page"), 1):
        strokes = list(page.descendants("stroke"))
        with at_line(page.line):
            points = bounded(map(_points, strokes))
        traces: list[Trace] = []
        erasers: list[tuple[Trace, float]] = []
        # White-out hides only what was there before it, hence from the last stroke back.
        for stroke, trace in zip(reversed(strokes), reversed(points), strict=True):
            tool = stroke.get("tool", "pen")
            if tool == "eraser" and len(trace):
                with at_line(stroke.line):
                    erasers.append((trace, np.append(numbers(stroke.get("width")), 1)[0] / 2))
            traces.append(trace if tool == "pen" and not _erased(trace, erasers) else left_out())
        paper = [0, 0, page.number("width", 0.0), page.number("height", 0.0)]
        yield Ink(traces[::-1], extra={"page": count, "paper": paper, "dpi": 72})


def _points(stroke: Element) -> Trace:
    with at_line(stroke.line):
        values = numbers(stroke.text)
        return trace_of_points(values[: len(values) // 2 * 2].reshape(-1, 2))


def _erased(trace: Trace, erasers: list[tuple[Trace, float]]) -> bool:
    if not erasers or not len(trace):
        return False
    probes = trace[:: -(-len(trace) // _PROBES), None, :MS]
    hidden = np.zeros(len(probes), bool)
    for eraser, radius in erasers:
        starts = eraser[:, :MS]
        steps = np.diff(starts, axis=0, append=starts[-1:])
        along = ((probes - starts) * steps).sum(axis=2) / ((steps**2).sum(axis=1) + 1e-12)
        nearest = starts + along.clip(0, 1)[..., None] * steps
        hidden |= np.linalg.norm(probes - nearest, axis=2).min(axis=1) <= radius
    return bool(hidden.mean() >= _ERASED)
