"""A word as the rules see it: runs between characteristic points, and their attributes."""

import math
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel
from pend.motor.track import Track
from pend.readers.graph.line import WordInk

ATTRIBUTES = (
    *("left", "top", "right", "bottom", "width", "height", "size", "x0", "y0", "x1", "y1"),
    *("dx", "dy", "chord", "length", "across", "updown", "angle", "angle0", "angle1"),
    *("straightness", "bulge", "turn", "corner", "sway", "left_y", "right_y"),
    *("px", "py", "nx", "ny", "lifts", "dots", "bars", "bar_y"),
    *("strokes", "loop0", "loop1", "open0", "open1", "rise", "depth", "tall"),
)
LONGEST = 10
"""The most edges in a letter. An edge leads from one characteristic point to the next."""
DOT, BAR = range(2)

# In units of the writing's size.
_STEP, _TREMOR = 0.06, 0.11
_LARGEST_DOT, _NEAR = 0.55, 0.3
_MOST_POINTS, _MOST_EDGES = 4000, 240
_IN_THE_LINE = 3  # the last attributes
_LEAD = 3  # steps that show the direction at an end


class LateMark(NamedTuple):
    kind: int
    edge: int
    points: Floats


class Outline(NamedTuple):
    points: Floats
    corners: Indices
    """The characteristic points among them: the ends of the traces, the tops and the bottoms."""
    lifted: Indices
    """For each edge, whether it is in the air."""
    marks: list[LateMark]
    """Dots and bars are no edges, since they may be made at any time."""
    alone: bool

    @classmethod
    def of(cls, ink: WordInk) -> "Outline":
        traces = ink.traces
        lengths = [np.append(0, np.hypot(*np.diff(trace, axis=0).T).cumsum()) for trace in traces]
        step = max(_STEP, sum(each[-1] for each in lengths) / _MOST_POINTS)
        even = [_evenly(trace, along, step) for trace, along in zip(traces, lengths, strict=True)]
        small = [_may_be_mark(trace, along[-1]) for trace, along in zip(even, lengths, strict=True)]
        small = [each and not all(small) for each in small]
        track = Track.of([trace for trace, mark in zip(even, small, strict=True) if not mark])
        corners, lifted = _extrema(*track)
        outline = cls(track.points, corners[: _MOST_EDGES + 1], lifted[:_MOST_EDGES], [], ink.alone)
        for trace in (trace for trace, mark in zip(even, small, strict=True) if mark):
            outline.marks.extend(outline._marks_of(trace))
        return outline

    def pieces(self) -> tuple[Floats, Floats]:
        """What `Program.parse` takes."""
        marked = np.zeros((len(self.lifted), 3))
        for kind, edge, points in self.marks:
            marked[edge, kind] += 1
            marked[edge, 2] += kind * points[:, 1].mean()
        table = _measure(self.points, self.corners, self.lifted, marked)
        if self.alone:
            # A letter that is all there is shows neither its size nor its place on the line.
            counted = np.append(0, (self.weights() > 0).cumsum())
            ends = np.minimum(np.arange(len(table))[:, None] + np.arange(LONGEST) + 1, len(table))
            whole = counted[ends] - counted[:-1, None] == counted[-1]
            table[whole, -_IN_THE_LINE:] = np.nan
        lifts = table[..., ATTRIBUTES.index("lifts")]
        return table, np.array([lifts == 0, (lifts == 1) & (np.arange(LONGEST) == 0)], float)

    def weights(self) -> Floats:
        """How much each edge is in want of a letter. A stroke upward may be a mere join."""
        drop = np.diff(self.points[self.corners, 1])
        in_air = np.pad(self.lifted, 1, constant_values=1)
        by_itself = (in_air[:-2] > 0) & (in_air[2:] > 0)
        counts = (self.lifted == 0) & ((drop > 0) | by_itself)
        return np.where(counts, np.clip(np.abs(drop), 0.1, 1.0), 0.0)

    def lines(self, first: int, end: int) -> list[Floats]:
        ends = [(self.corners[e], self.corners[e + 1]) for e in range(first, end)]
        return [
            self.points[a : b + 1] for e, (a, b) in enumerate(ends, first) if not self.lifted[e]
        ]

    def with_ends(self, first: int, end: int) -> tuple[int, int]:
        """A run with the strokes upward that open or close its traces."""
        in_air, rises = np.pad(self.lifted, 2, constant_values=1), self.weights() == 0
        opens = in_air[first] and not in_air[first + 1] and rises[first - 1]
        closes = in_air[end + 3] and not in_air[end + 2] and rises[end]
        return first - bool(opens), end + bool(closes)

    def _marks_of(self, trace: Floats) -> list[LateMark]:
        """A bar belongs to the strokes downward that it crosses, and a dot to the nearest top."""
        ends, (x, y) = self.points[self.corners], trace.mean(axis=0)
        downs = np.flatnonzero((self.lifted == 0) & (ends[1:, 1] > ends[:-1, 1]))
        if not len(downs):
            return []
        tops, left, right = ends[downs], trace[:, 0].min(), trace[:, 0].max()
        apart = np.full(len(downs), np.inf)
        beside = (tops[:, 1] - _TREMOR < y) & (y < ends[downs + 1, 1] + _TREMOR)
        for i in np.flatnonzero(beside).tolist():
            line = self.points[self.corners[downs[i]] : self.corners[downs[i] + 1] + 1]
            at = line[np.abs(line[:, 1] - y).argmin(), 0]
            apart[i] = max(left - at, at - right, 0.0)
        if right - left > 1.5 * _TREMOR and apart.min() < _NEAR:
            crossed = downs[apart == apart.min()]
            highest = ends[crossed, 1] < ends[crossed, 1].min() + _NEAR
            return [LateMark(BAR, edge, trace) for edge in crossed[highest].tolist()]
        nearest = int((np.abs(tops[:, 0] - x) + 2 * np.maximum(y - tops[:, 1], 0)).argmin())
        if y > tops[nearest, 1] + _TREMOR:
            return []
        return [
            LateMark(BAR if right - left > 1.5 * _LARGEST_DOT else DOT, int(downs[nearest]), trace)
        ]


def _evenly(trace: Floats, along: Floats, step: float) -> Floats:
    stops = np.linspace(0, along[-1], int(along[-1] / step) + 2)
    return np.column_stack([np.interp(stops, along, axis) for axis in trace.T])


def _may_be_mark(trace: Floats, length: float) -> bool:
    width, height = np.ptp(trace, axis=0)
    flat = height < 0.5 * width and length < 1.6 * width and height < _LARGEST_DOT
    high = max(width, height) < _LARGEST_DOT and trace[:, 1].max() < -0.5
    return bool(flat or high or max(width, height) < 2 * _TREMOR)


@kernel
def _extrema(points: Floats, starts: Indices) -> tuple[Indices, Indices]:
    corners, lifted, count = np.empty(len(points), np.int64), np.zeros(len(points), np.int64), 0
    for k in range(len(starts) - 1):
        first, last = starts[k], starts[k + 1] - 1
        corners[count], count = first, count + 1
        heading, furthest = 0.0, first
        for i in range(first + 1, last + 1):
            rise = points[i, 1] - points[furthest, 1]
            if heading == 0.0:
                if abs(rise) > _TREMOR:
                    heading, furthest = math.copysign(1.0, rise), i
            elif rise * heading > 0.0:
                furthest = i
            elif abs(rise) > _TREMOR:
                corners[count], count, heading, furthest = furthest, count + 1, -heading, i
        corners[count], lifted[count], count = last, 1, count + 1
    return corners[:count], lifted[: count - 1]


@kernel
def _heading(points: Floats, first: int, last: int) -> float:
    dx, dy = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
    return -math.degrees(math.atan2(dy, dx))


@kernel
def _fork(points: Floats, first: int, corner: int, last: int) -> tuple[float, float]:
    """How the strokes before and after a corner lie, at the heights that they share.

    The widest that the first is right of the second, and how far it is left of it on the whole.
    """
    widest = total = count = 0.0
    j, sign = corner, 1.0 if points[first, 1] > points[corner, 1] else -1.0
    for i in range(corner - 1, first - 1, -1):
        while j < last and sign * (points[j, 1] - points[i, 1]) < 0:
            j += 1
        if sign * (points[j, 1] - points[i, 1]) < 0:
            break
        apart, step = points[j, 0] - points[i, 0], abs(points[i, 1] - points[i + 1, 1])
        widest, total, count = max(widest, -apart), total + step * apart, count + step
    return widest, total / count if count else 0.0


@kernel
def _put(row: Floats, first: int, values: tuple[float, ...]) -> None:
    for i in range(len(values)):
        row[first + i] = values[i]


@kernel
def _measure(points: Floats, corners: Indices, lifted: Indices, marked: Floats) -> Floats:
    """First edge by edges less one by ATTRIBUTES."""
    edges = len(lifted)
    table, bends = np.zeros((edges, LONGEST, len(ATTRIBUTES))), np.zeros(len(points))
    for i in range(1, len(points) - 1):
        bends[i] = (_heading(points, i, i + 1) - _heading(points, i - 1, i) + 180) % 360 - 180
    forks = np.zeros((edges + 1, 2))
    for c in range(1, edges):
        if not (lifted[c - 1] or lifted[c]):
            forks[c, 0], forks[c, 1] = _fork(points, corners[c - 1], corners[c], corners[c + 1])
    for first in range(edges):
        a = corners[first]
        x0, y0 = points[a, 0], points[a, 1]
        before = corners[first - 1] if first and not lifted[first - 1] else a
        left = right = x0
        top = bottom = left_y = right_y = y0
        length = across = updown = turn = corner = lifts = dots = bars = bar_sum = 0.0
        for edge in range(first, min(first + LONGEST, edges)):
            b = corners[edge + 1]
            for i in range(corners[edge] + 1, b + 1):
                x, y = points[i, 0], points[i, 1]
                left_y, right_y = y if x < left else left_y, y if x > right else right_y
                left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
                length += math.sqrt((x - points[i - 1, 0]) ** 2 + (y - points[i - 1, 1]) ** 2)
                across += abs(x - points[i - 1, 0])
                if i - 1 > a:
                    turn, corner = turn + bends[i - 1], max(corner, abs(bends[i - 1]))
            updown += abs(points[b, 1] - points[corners[edge], 1])
            lifts, dots = lifts + lifted[edge], dots + marked[edge, DOT]
            bars, bar_sum = bars + marked[edge, BAR], bar_sum + marked[edge, 2]
            dx, dy = points[b, 0] - x0, points[b, 1] - y0
            chord, bulge, sway = math.sqrt(dx * dx + dy * dy), 0.0, 0.0
            for i in range(a, b + 1):
                aside = ((points[i, 1] - y0) * dx - (points[i, 0] - x0) * dy) / (chord**2 + 1e-9)
                bulge = aside if abs(aside) > abs(bulge) else bulge
                sway += aside * (2 if 2 * i < a + b else -2 if 2 * i > a + b else 0) / (b - a)
            after = corners[edge + 2] if edge + 1 < edges and not lifted[edge + 1] else b
            width, height = right - left, bottom - top
            angle0 = _heading(points, a, min(a + _LEAD, b))
            angle1 = _heading(points, max(b - _LEAD, a), b)
            bar_y, row = bar_sum / bars if bars else top, table[first, edge - first]
            loop0, open0 = forks[first, 0], forks[first, 1]
            loop1, open1 = forks[edge + 1, 0], forks[edge + 1, 1]
            px, py, nx, ny = (
                points[before, 0],
                points[before, 1],
                points[after, 0],
                points[after, 1],
            )
            angle, straightness = _heading(points, a, b), chord / (length + 1e-9)
            _put(row, 0, (left, top, right, bottom, width, height, max(width, height), x0, y0))
            _put(row, 9, (x0 + dx, y0 + dy, dx, dy, chord, length, across, updown, angle))
            _put(
                row, 18, (angle0, angle1, straightness, bulge, turn, corner, sway, left_y, right_y)
            )
            _put(row, 27, (px, py, nx, ny, lifts, dots, bars, bar_y, edge - first + 1.0))
            _put(row, 36, (loop0, loop1, open0, open1, -top, bottom, height))
    return table
