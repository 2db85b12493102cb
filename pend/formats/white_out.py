"""Erasers that paint over the ink, and leave it in the file."""

from collections.abc import Mapping

import numpy as np

from pend.core.arrays import Floats
from pend.core.ink import MS, Trace

_ERASED = 0.7  # of a trace's points under white-out
_PROBES = 20
_AT_ONCE = 64  # steps of an eraser


def erased(traces: list[Trace], erasers: Mapping[int, float]) -> list[bool]:
    """For each trace, whether white-out that came later hides most of it.

    `erasers` gives the width of each trace that is white-out.
    """
    if not erasers:
        return [False] * len(traces)
    sampled = [trace[:: len(trace) // _PROBES + 1, :MS] for trace in traces]
    counts = np.array([len(each) for each in sampled])
    probes, owners = np.concatenate(sampled), np.repeat(np.arange(len(traces)), counts)
    by_x = probes[:, 0].argsort()
    probes, owners, x = probes[by_x], owners[by_x], probes[by_x, 0]
    hidden = np.zeros(len(probes), bool)
    for n, width in erasers.items():
        radius = width / 2
        for first in range(0, len(traces[n]), _AT_ONCE):
            course = traces[n][first : first + _AT_ONCE + 1, :MS]
            (left, top), (right, bottom) = course.min(axis=0) - radius, course.max(axis=0) + radius
            near = np.arange(*np.searchsorted(x, [left, right]))
            y = probes[near, 1]
            near = near[(top <= y) & (y <= bottom) & (owners[near] < n) & ~hidden[near]]
            hidden[near] = _distance(probes[near], course) <= radius
    return list(np.bincount(owners, hidden, len(traces)) >= _ERASED * counts)


def _distance(points: Floats, course: Floats) -> Floats:
    nearest = np.full(len(points), np.inf)
    for start, step in zip(course, np.diff(course, axis=0, append=course[-1:]), strict=True):
        along = ((points - start) @ step / (step @ step + 1e-12)).clip(0, 1)
        nearest = np.minimum(nearest, np.hypot(*(points - start - along[:, None] * step).T))
    return nearest


def encircled(points: Floats, ring: Floats) -> bool:
    """Whether most of the points lie within a closed line."""
    x, y = points[:: len(points) // _PROBES + 1].T[:, :, None]
    (x0, y0), (x1, y1) = ring.T, np.roll(ring, 1, axis=0).T
    crossed = ((y0 > y) != (y1 > y)) & (((x - x0) * (y1 - y0) < (x1 - x0) * (y - y0)) == (y1 > y0))
    return bool(len(x)) and bool((crossed.sum(axis=1) % 2).mean() >= _ERASED)
