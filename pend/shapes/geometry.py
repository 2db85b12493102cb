"""Plane geometry on polylines. A point is the complex number x + iy, with y downward."""

import numpy as np
from numpy.typing import NDArray

from pend.events import Box
from pend.ink.types import Trace, X, Y

Points = NDArray[np.complex128]


def points_of(trace: Trace) -> Points:
    return np.ascontiguousarray(trace[:, X : Y + 1], dtype=np.float64).view(np.complex128)[:, 0]


def box_of(points: Points) -> Box:
    x, y = points.real, points.imag
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def union(boxes: list[Box]) -> Box:
    left, top, right, bottom = zip(*boxes, strict=True)
    return min(left), min(top), max(right), max(bottom)


def extent(box: Box) -> float:
    """The longer side."""
    return max(box[2] - box[0], box[3] - box[1])


def overlap(a: Box, b: Box) -> tuple[float, float]:
    """How far two boxes overlap across and down; negative for a gap."""
    return min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])


def travelled(points: Points) -> NDArray[np.float64]:
    """The length of the line up to each point."""
    lengths = np.zeros(len(points))
    np.cumsum(np.abs(points[1:] - points[:-1]), out=lengths[1:])
    return lengths


def spaced(points: Points, step: float, most: int = 400) -> Points:
    """The same line with its points about `step` apart, whatever the pen's speed and rate."""
    lengths = travelled(points)
    count = int(min(lengths[-1] / step + 2, most))
    return np.asarray(np.interp(np.linspace(0, lengths[-1], count), lengths, points), np.complex128)


def corners(points: Points, tolerance: float) -> list[int]:
    """The ends, and where the line bends by more than `tolerance` (Douglas and Peucker, 1973)."""
    found = {0, len(points) - 1}
    pending = [(0, len(points) - 1)]
    while pending:
        first, last = pending.pop()
        if last - first < 2:
            continue
        inner, chord = points[first:last] - points[first], points[last] - points[first]
        # Distance to the segment, not to its line: the pen may double back along itself.
        along = np.clip((inner / chord).real, 0, 1) if chord else 0
        away = np.abs(inner - along * chord)
        farthest = first + int(away.argmax())
        if away[farthest - first] > tolerance:
            found.add(farthest)
            pending += [(first, farthest), (farthest, last)]
    return sorted(found)


def crossings(a: Points, b: Points) -> int:
    """How often two lines cross."""

    def straddles(line: Points, other: Points) -> NDArray[np.bool_]:
        side = ((other - line[:-1, None]) * np.diff(line).conj()[:, None]).imag > 0
        return np.asarray(side[:, 1:] != side[:, :-1])

    return int((straddles(a, b) & straddles(b, a).T).sum())


def distance(a: Points, b: Points) -> float:
    """The least distance between the points of two lines."""
    return float(np.abs(a[:, None] - b).min())
