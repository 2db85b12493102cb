"""Finished traces, and the little geometry that editing by position needs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, groupby, pairwise

from pend.core.events import Box

Row = Sequence[float]
"""x, y, ms and pressure, as in the protocol."""

TAP_MM = 1.3
"""A trace no larger than this is a tap or a dot."""

_DOT_REACH_MM = 15.0
_names = count()


def new_name() -> str:
    return f"n{next(_names)}"


@dataclass(frozen=True, eq=False)
class PenTrace:
    samples: Sequence[Row]
    name: str = field(default_factory=new_name)

    @cached_property
    def box(self) -> Box:
        xs, ys = [row[0] for row in self.samples], [row[1] for row in self.samples]
        return min(xs), min(ys), max(xs), max(ys)

    @cached_property
    def length(self) -> float:
        return sum(math.dist(a[:2], b[:2]) for a, b in pairwise(self.samples))

    @property
    def is_straight(self) -> bool:
        return math.dist(self.samples[0][:2], self.samples[-1][:2]) > 0.85 * self.length


def width(box: Box) -> float:
    return box[2] - box[0]


def height(box: Box) -> float:
    return box[3] - box[1]


def size(box: Box) -> float:
    return max(width(box), height(box))


def around(boxes: Iterable[Box]) -> Box:
    left, top, right, bottom = zip(*boxes, strict=True)
    return min(left), min(top), max(right), max(bottom)


def box_around(traces: Iterable[PenTrace]) -> Box:
    return around(trace.box for trace in traces)


def common(a: Box, b: Box) -> tuple[float, float]:
    """How far two boxes overlap across and down; negative for a gap."""
    return min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])


def apart(a: Box, b: Box) -> float:
    """The gap between two boxes; negative if they overlap."""
    return -min(common(a, b))


def is_stray(tap: Box, ink: Iterable[Box]) -> bool:
    """Whether a trace, in millimetres, is a tap too far from all ink to be a dot."""
    return size(tap) <= TAP_MM and all(apart(tap, box) > _DOT_REACH_MM for box in ink)


def clipped(traces: Iterable[PenTrace], left: float, right: float) -> tuple[PenTrace, ...]:
    """The parts that lie between two places across the line."""
    parts = []
    for trace in traces:
        if left <= trace.box[0] and trace.box[2] <= right:
            parts.append(trace)
            continue
        runs = groupby(trace.samples, key=lambda row: left <= row[0] <= right)
        kept = (list(run) for inside, run in runs if inside)
        parts += [PenTrace(run) for run in kept if len(run) > 2]
    return tuple(parts)


def as_samples(traces: Iterable[PenTrace]) -> list[Row]:
    """Each trace, and then a lifted sample."""
    return [row for trace in traces for row in (*trace.samples, (*trace.samples[-1][:3], 0.0))]
