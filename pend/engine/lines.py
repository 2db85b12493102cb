"""Tells whether a trace goes on with the line, goes back to finish a letter, or begins anew.

Most tablets show no ink, so a new line may lie anywhere, also on top of the last one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pend.core.arrays import Floats
from pend.core.jit import kernel
from pend.motor.normalize import WriterState, measure
from pend.motor.track import Track

# Distances are in units of the writing's size.
_BACK = 3.5  # no letter is this wide
_BACK_AFTER_PAUSE = 1.5
_PAUSE_MS = 500.0
_AWAY = 1.6
_FAR = 4.0
_RECENT = 24  # traces that tell the line's angle and size
_REMEMBERED = 96
_MOST_STRAYS = 16


@dataclass(frozen=True, eq=False)
class SmoothedTrace:
    """A finished trace."""

    number: int
    samples: Floats
    smooth: Floats
    pause_ms: float = 0.0
    """How long the pen was up before it."""


class Extent(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    travel: float
    """How far the pen went up and down in all."""

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def is_mark(self) -> bool:
        """A dot, accent or bar: too flat to be a letter."""
        height, width = self.height, self.width
        return height < 0.55 or height < min(1.0, width / 2.5) or self.travel < 0.45 * width


@dataclass(frozen=True)
class LineGeometry:
    """The latest traces of a line, measured along and across it."""

    traces: tuple[SmoothedTrace, ...] = ()
    extents: tuple[Extent, ...] = ()
    angle: float = 0.0
    size: float = 1.0
    _unmeasured: int = 0

    def extended(self, traces: Sequence[SmoothedTrace], hand: WriterState) -> "LineGeometry":
        every = (*self.traces, *traces)[-_REMEMBERED:]
        unmeasured = self._unmeasured + sum(len(trace.smooth) for trace in traces)
        # The pose changes little once there is some ink, so it is not taken at every trace.
        if len(every) > 3 and 4 * unmeasured < sum(len(t.smooth) for t in every[-_RECENT:]):
            extents = (*self.extents, *self.measure(traces))[-_REMEMBERED:]
            return LineGeometry(every, extents, self.angle, self.size, unmeasured)
        pose = measure(Track.of([trace.smooth for trace in every[-_RECENT:]]), hand)
        posed = LineGeometry(every, (), pose.angle, pose.size)
        return replace(posed, extents=tuple(posed.measure(every)))

    def measure(self, traces: Sequence[SmoothedTrace]) -> list[Extent]:
        cos, sin = math.cos(self.angle) / self.size, math.sin(self.angle) / self.size
        return [Extent._make(_extent(trace.smooth, cos, sin)) for trace in traces]

    def leads_to(self, trace: SmoothedTrace) -> bool:
        """Whether a trace lies further along this line."""
        (extent,) = self.measure([trace])
        front = max(each.right for each in self.extents)
        return extent.right > front - 1.0 and not _offset(extent, self.extents)


class Verdict(NamedTuple):
    same_line: Sequence[SmoothedTrace]
    new_line: Sequence[SmoothedTrace] = ()


def judge(
    line: LineGeometry, fresh: Sequence[SmoothedTrace], final: bool = False
) -> Verdict | None:
    """Divides the `fresh` traces, or returns None while it takes more of them to tell.

    With `final`, no more will come.
    """
    old, new = line.extents, line.measure(fresh)
    if all(extent.is_mark for extent in old) or _completes(new[-1], old):
        return Verdict(fresh)  # so far there is only part of a letter, which gives no size
    edge, front = min(e.left for e in old), max(e.right for e in old)
    restart = fresh[0].pause_ms > _PAUSE_MS and new[0].left < edge + 0.5
    reach = _BACK_AFTER_PAUSE if restart and not new[0].is_mark else _BACK
    offsets = [_offset(extent, old) for extent in new]
    back = new[-1].left < front - reach and new[-1].x < front - reach / 3
    letters = [i for i, extent in enumerate(new) if not extent.is_mark]
    if not offsets[-1] and not back and not (restart and letters and len(new) > 1):
        return Verdict(fresh)

    final = final or len(fresh) >= _MOST_STRAYS
    begin = None
    if away := [i for i in letters if offsets[i] * offsets[letters[-1]] > 0]:
        run = _around([new[i] for i in away])
        offset = min((offsets[i] for i in away), key=abs)
        # Near the line, a little ink may be a quote, a ring for a dot or the stem of a p.
        word = run.width > 2.0 and run.travel > 4.0
        returned = run.x < front - 1.2 or (run.left < edge + 1.5 and (word or final))
        if abs(offset) > _FAR or (offset > 0 and returned):
            begin = away[0]
        elif word and run.left > front - 1.5:
            return Verdict(fresh)  # the line itself has drifted
        elif word and (offset > 0 or run.travel > 8.0):
            begin = away[0]
    if letters and begin is None and not offsets[letters[-1]]:
        first, last = new[letters[0]], new[letters[-1]]
        wide = first.width > 2.0 and first.height > 0.7
        advancing = len(letters) > 1 and first.x < last.x < first.right + 3.0
        if wide or advancing or (final and restart):
            begin = letters[0]
    if begin is not None:
        while begin and _touch(new[begin - 1], new[begin]):
            begin -= 1
    elif final:
        # A mark well below the line is the bullet or the dash that opens the next one.
        below = (i for i, e in enumerate(new) if offsets[i] > 0 and e.is_mark)
        begin = next(below, len(new))
    return None if begin is None else Verdict(fresh[:begin], fresh[begin:])


def split(traces: Sequence[SmoothedTrace], hand: WriterState) -> list[list[SmoothedTrace]]:
    """The lines of a whole piece."""
    lines: list[list[SmoothedTrace]] = [[]]
    line = LineGeometry()
    fresh: list[SmoothedTrace] = []
    for trace in traces:
        fresh.append(trace)
        if verdict := judge(line, fresh, final=trace is traces[-1]):
            lines[-1] += verdict.same_line
            if verdict.new_line:
                lines.append(list(verdict.new_line))
                line = LineGeometry()
            line, fresh = line.extended(verdict.new_line or verdict.same_line, hand), []
    return lines


@kernel
def _extent(points: Floats, cos: float, sin: float) -> tuple[float, float, float, float, float]:
    left = top = math.inf
    right = bottom = -math.inf
    travel = last = 0.0
    for i in range(len(points)):
        x, y = cos * points[i, 0] + sin * points[i, 1], cos * points[i, 1] - sin * points[i, 0]
        left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
        travel, last = travel + (abs(y - last) if i else 0.0), y
    return left, top, right, bottom, travel


def _around(extents: Sequence[Extent]) -> Extent:
    left, top, right, bottom, travel = zip(*extents, strict=True)
    return Extent(min(left), min(top), max(right), max(bottom), sum(travel))


def _completes(new: Extent, old: Sequence[Extent]) -> bool:
    """Whether a trace goes on with a line's first letter, as the stem of a T does with its cap."""
    if len(old) > 4:
        return False
    first = _around(old)
    height = max(new.height, first.height)
    gap = max(new.top - first.bottom, first.top - new.bottom)
    dwarfs = len(old) <= 2 and new.height > max(3.0, first.width)
    partial = first.width < 1.8 * height and first.travel < 2.0 * height and gap < 0.25 * height
    stem = new.height > max(first.height, new.width / 1.6) and new.travel > first.travel / 1.3
    return dwarfs or (new.right > first.left and (partial or (stem and gap < 0.45 * height)))


def _offset(extent: Extent, line: Sequence[Extent]) -> float:
    """How far a trace lies below the line's middle, or 0 if it is on the line."""
    x, y = extent.x, extent.y
    beside = line[-12:] if x > line[-1].left - _BACK else line
    letters = [each for each in beside if not each.is_mark] or beside
    near = sorted(letters, key=lambda e: max(e.left - x, x - e.right))[:4]
    middle = sum(each.top + each.bottom for each in near) / (2 * len(near))
    clear = max(extent.top - middle, middle - extent.bottom)
    if clear <= 0.6:
        return 0.0
    if extent.is_mark:
        return y - middle if clear > (3.5 if y < middle else 2.0) else 0.0
    ink = _around(near)
    outside = max(extent.top - ink.bottom, ink.top - extent.bottom)
    away = abs(y - middle) > _AWAY and clear > 0.8 and outside > -0.2
    # Tight lines reach into each other, but the next one also begins further back.
    under = y - middle > 1.1 and extent.right < line[-1].left and outside > -0.5
    return y - middle if away or under else 0.0


def _touch(before: Extent, after: Extent) -> bool:
    """Whether a trace is the opening of the word that the next one goes on with."""
    level = after.top - 0.7 < before.y < after.bottom + 0.3
    return level and after.left - 2.5 < before.right and before.left < after.right
