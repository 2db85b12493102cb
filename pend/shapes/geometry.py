"""Plane geometry on polylines. A point is the complex number x + iy, with y downward."""

import math

import numpy as np
from numpy.typing import NDArray

from pend.core.events import Box
from pend.core.ink import Trace, X, Y
from pend.core.jit import kernel

Points = NDArray[np.complex128]

_MOST_POINTS = 400


def points_of(trace: Trace) -> Points:
    return np.ascontiguousarray(trace[:, X : Y + 1], np.float64).view(np.complex128).ravel()


def box_of(points: Points) -> Box:
    return sweep(points)[:4]


def union(boxes: list[Box]) -> Box:
    left, top, right, bottom = zip(*boxes, strict=True)
    return min(left), min(top), max(right), max(bottom)


def extent(box: Box) -> float:
    """The longer side."""
    return max(box[2] - box[0], box[3] - box[1])


def overlap(a: Box, b: Box) -> tuple[float, float]:
    """How far two boxes overlap across and down; negative for a gap."""
    return min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])


def shares(a: Box, b: Box, share: float) -> bool:
    """Whether two boxes have this share of the narrower and of the lower one in common."""
    across, down = overlap(a, b)
    narrower, lower = min(a[2] - a[0], b[2] - b[0]), min(a[3] - a[1], b[3] - b[1])
    return across >= share * narrower and down >= share * lower


def spaced(points: Points, step: float) -> Points:
    """The same line with its points about `step` apart, whatever the pen's speed and rate."""
    room = np.empty(_MOST_POINTS, np.complex128)
    return room[: _space(points, float(step), room)].copy()


def corners(points: Points, tolerance: float) -> Points:
    """The ends, and where the line bends by more than `tolerance` (Douglas and Peucker, 1973)."""
    kept = np.zeros(len(points), np.bool_)
    _mark_corners(points, tolerance, kept)
    return points[kept]


def warm_up() -> None:
    """Compiles or loads the kernels, so that the first gesture need not wait for them."""
    line = spaced(np.array([0, 1j]), 1)
    box_of(corners(line, 1.0))
    crossings(line, line)
    distance(line, line)


@kernel
def sweep(points: Points) -> tuple[float, float, float, float, float, float]:
    """The box, and how far the pen went across and how far up and down."""
    left = right = points[0].real
    top = bottom = points[0].imag
    across = updown = 0.0
    for i in range(1, len(points)):
        x, y = points[i].real, points[i].imag
        left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
        across += abs(x - points[i - 1].real)
        updown += abs(y - points[i - 1].imag)
    return left, top, right, bottom, across, updown


@kernel
def crossings(a: Points, b: Points) -> int:
    """How often two lines cross."""
    count = 0
    for i in range(len(a) - 1):
        own = (a[i + 1] - a[i]).conjugate()
        was_right = ((b[0] - a[i]) * own).imag > 0
        for j in range(len(b) - 1):
            is_right = ((b[j + 1] - a[i]) * own).imag > 0
            if is_right != was_right:
                other = (b[j + 1] - b[j]).conjugate()
                count += (((a[i] - b[j]) * other).imag > 0) != (
                    ((a[i + 1] - b[j]) * other).imag > 0
                )
            was_right = is_right
    return count


@kernel
def distance(a: Points, b: Points) -> float:
    """The least distance between the points of two lines."""
    least = math.inf
    for p in a:
        for q in b:
            least = min(least, (p.real - q.real) ** 2 + (p.imag - q.imag) ** 2)
    return math.sqrt(least)


@kernel
def _space(points: Points, step: float, room: Points) -> int:
    total = 0.0
    for i in range(1, len(points)):
        total += abs(points[i] - points[i - 1])
    count = int(min(total / step + 2, len(room))) if total > 0 else 2
    room[0], room[count - 1] = points[0], points[-1]
    placed, behind = 1, 0.0
    for i in range(1, len(points)):
        link = points[i] - points[i - 1]
        length = abs(link)
        while placed < count - 1:
            along = total * placed / (count - 1) - behind
            if along >= length:
                break
            room[placed] = points[i - 1] + link * (along / length)
            placed += 1
        behind += length
    return count


@kernel
def _mark_corners(points: Points, tolerance: float, kept: NDArray[np.bool_]) -> None:
    kept[0] = kept[-1] = True
    first = 0
    while first < len(points) - 1:
        last = first + 1
        while not kept[last]:
            last += 1
        chord = points[last] - points[first]
        square = chord.real**2 + chord.imag**2
        farthest, most = first, tolerance**2
        for i in range(first + 1, last):
            inner = points[i] - points[first]
            # Distance to the segment, not to its line: the pen may double back along itself.
            if square > 0:
                inner -= chord * min(max((inner * chord.conjugate()).real / square, 0.0), 1.0)
            if inner.real**2 + inner.imag**2 > most:
                farthest, most = i, inner.real**2 + inner.imag**2
        kept[farthest] = True
        if farthest == first:
            first = last
