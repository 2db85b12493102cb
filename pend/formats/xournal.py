"""Xournal++ (.xopp) and Xournal (.xoj): a piece for each page, in points and without times."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pend.core.faults import at_line
from pend.core.ink import MS, Ink, Trace
from pend.formats.markup import Element
from pend.formats.traces import bounded, left_out, numbers, trace_of_points

_ERASED = 0.7  # of a trace's points under white-out
_PROBES = 20
_AT_ONCE = 64  # steps of an eraser


def read(root: Element) -> Iterator[Ink]:
    for count, page in enumerate(root.all("page"), 1):
        strokes = list(page.descendants("stroke"))
        with at_line(page.line):
            points = bounded(map(_points, strokes))
        erased = _erased(strokes, points)
        traces = [
            trace if stroke.get("tool", "pen") == "pen" and not gone else left_out()
            for stroke, trace, gone in zip(strokes, points, erased, strict=True)
        ]
        paper = [0, 0, page.number("width", 0.0), page.number("height", 0.0)]
        yield Ink(traces, extra={"page": count, "paper": paper, "dpi": 72})


def _points(stroke: Element) -> Trace:
    with at_line(stroke.line):
        values = numbers(stroke.text)
        return trace_of_points(values[: len(values) // 2 * 2].reshape(-1, 2))


def _erased(strokes: list[Element], traces: list[Trace]) -> list[bool]:
    """For each trace, whether white-out that came later hides most of it."""
    erasers = [n for n, stroke in enumerate(strokes) if stroke.get("tool") == "eraser"]
    if not erasers:
        return [False] * len(traces)
    sampled = [trace[:: len(trace) // _PROBES + 1, :MS] for trace in traces]
    counts = np.array([len(each) for each in sampled])
    probes, owners = np.concatenate(sampled), np.repeat(np.arange(len(traces)), counts)
    by_x = probes[:, 0].argsort()
    probes, owners, x = probes[by_x], owners[by_x], probes[by_x, 0]
    hidden = np.zeros(len(probes), bool)
    for n in erasers:
        with at_line(strokes[n].line):
            radius = np.append(numbers(strokes[n].get("width")), 1)[0] / 2
        for first in range(0, len(traces[n]), _AT_ONCE):
            course = traces[n][first : first + _AT_ONCE + 1, :MS]
            (left, top), (right, bottom) = course.min(axis=0) - radius, course.max(axis=0) + radius
            near = np.arange(*np.searchsorted(x, [left, right]))
            y = probes[near, 1]
            near = near[(top <= y) & (y <= bottom) & (owners[near] < n) & ~hidden[near]]
            hidden[near] = _distance(probes[near], course) <= radius
    return list(np.bincount(owners, hidden, len(traces)) >= _ERASED * counts)


def _distance(points: NDArray[np.float64], course: NDArray[np.float64]) -> NDArray[np.float64]:
    nearest = np.full(len(points), np.inf)
    for start, step in zip(course, np.diff(course, axis=0, append=course[-1:]), strict=True):
        along = ((points - start) @ step / (step @ step + 1e-12)).clip(0, 1)
        nearest = np.minimum(nearest, np.hypot(*(points - start - along[:, None] * step).T))
    return nearest
