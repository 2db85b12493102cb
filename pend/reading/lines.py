"""Tells whether a trace goes on with the line, goes back to finish a letter, or begins anew.

Most tablets show no ink, so a new line may lie anywhere, also on top of the last one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pend.jit import kernel
from pend.motor.normalize import Hand, measure
from pend.motor.track import Floats, Track

# Distances are in units of the writing's size.
_BACK = 3.5  # no letter is this wide
_BACK_AFTER_PAUSE = 1.5
_PAUSE_MS = 500.0
_AWAY = 1.6
_RECENT = 24  # traces that tell the line's angle and size
_REMEMBERED = 96
_MOST_STRAYS = 16


@dataclass(frozen=True, eq=False)
class Written:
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

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def is_mark(self) -> bool:
        """A dot, accent or bar: too flat to be a letter."""
        height = self.bottom - self.top
        return height < 0.55 or height < min(1.0, (self.right - self.left) / 2.5)


@dataclass(frozen=True)
class Line:
    """The latest traces of a line, measured along and across it."""

    traces: tuple[Written, ...] = ()
    extents: tuple[Extent, ...] = ()
    angle: float = 0.0
    size: float = 1.0
    _unmeasured: int = 0

    def extended(self, traces: Sequence[Written], hand: Hand) -> "Line":
        every = (*self.traces, *traces)[-_REMEMBERED:]
        unmeasured = self._unmeasured + sum(len(trace.smooth) for trace in traces)
        # The pose changes little once there is some ink, so it is not taken at every trace.
        if len(every) > 3 and 4 * unmeasured < sum(len(t.smooth) for t in every[-_RECENT:]):
            extents = (*self.extents, *self.measure(traces))[-_REMEMBERED:]
            return Line(every, extents, self.angle, self.size, unmeasured)
        pose = measure(Track.of([trace.smooth for trace in every[-_RECENT:]]), hand)
        posed = Line(every, (), pose.angle, pose.size)
        return replace(posed, extents=tuple(posed.measure(every)))

    def measure(self, traces: Sequence[Written]) -> list[Extent]:
        cos, sin = math.cos(self.angle) / self.size, math.sin(self.angle) / self.size
        return [Extent._make(_extent(trace.smooth, cos, sin)) for trace in traces]

    def leads_to(self, trace: Written) -> bool:
        """Whether a trace lies further along this line."""
        (extent,) = self.measure([trace])
        front = max(each.right for each in self.extents)
        return extent.right > front - 1.0 and not _is_away(extent, self.extents)


class Verdict(NamedTuple):
    same_line: Sequence[Written]
    new_line: Sequence[Written] = ()


def judge(line: Line, fresh: Sequence[Written], final: bool = False) -> Verdict | None:
    """Divides the `fresh` traces, or returns None while it takes more of them to tell.

    With `final`, no more will come.
    """
    old, new = line.extents, line.measure(fresh)
    if all(extent.is_mark for extent in old) or _dwarfs(new[-1], old):
        return Verdict(fresh)  # so far there is only a dot or a bar, which gives no size
    front = max(extent.right for extent in old)
    restart = fresh[0].pause_ms > _PAUSE_MS and new[0].left < min(e.left for e in old) + 0.5
    reach = _BACK_AFTER_PAUSE if restart and not new[0].is_mark else _BACK
    away = [_is_away(extent, old) for extent in new]
    back = new[-1].left < front - reach and new[-1].x < front - reach / 3
    letters = [i for i, extent in enumerate(new) if not extent.is_mark]
    if not away[-1] and not back and not (restart and letters and len(new) > 1):
        return Verdict(fresh)

    if letters:
        first, last = new[letters[0]], new[letters[-1]]
        wide = first.right - first.left > 2.0 and first.bottom - first.top > 0.7
        advancing = len(letters) > 1 and first.x < last.x < first.right + 3.0
        if away[letters[-1]] or wide or advancing or (final and restart):
            begin = letters[-1] if away[letters[-1]] else letters[0]
            while begin and _touch(new[begin - 1], new[begin]):
                begin -= 1
            return Verdict(fresh[:begin], fresh[begin:])
    if final or len(fresh) >= _MOST_STRAYS:
        # A mark well below the line is the bullet or the dash that opens the next one.
        begin = next((i for i, e in enumerate(new) if away[i] and e.y > old[-1].y), len(new))
        return Verdict(fresh[:begin], fresh[begin:])
    return None


def split(traces: Sequence[Written], hand: Hand) -> list[list[Written]]:
    """The lines of a whole piece."""
    lines: list[list[Written]] = [[]]
    line = Line()
    fresh: list[Written] = []
    for trace in traces:
        fresh.append(trace)
        if verdict := judge(line, fresh, final=trace is traces[-1]):
            lines[-1] += verdict.same_line
            if verdict.new_line:
                lines.append(list(verdict.new_line))
                line = Line()
            line, fresh = line.extended(verdict.new_line or verdict.same_line, hand), []
    return lines


@kernel
def _extent(points: Floats, cos: float, sin: float) -> tuple[float, float, float, float]:
    left = top = math.inf
    right = bottom = -math.inf
    for i in range(len(points)):
        x, y = cos * points[i, 0] + sin * points[i, 1], cos * points[i, 1] - sin * points[i, 0]
        left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
    return left, top, right, bottom


def _dwarfs(new: Extent, old: Sequence[Extent]) -> bool:
    if len(old) > 2:
        return False
    return new.bottom - new.top > max(3.0, max(e.right for e in old) - min(e.left for e in old))


def _is_away(extent: Extent, line: Sequence[Extent]) -> bool:
    beside = line[-12:] if extent.x > line[-1].left - _BACK else line
    letters = [each for each in beside if not each.is_mark] or beside
    near = sorted(letters, key=lambda e: max(e.left - extent.x, extent.x - e.right))[:4]
    middle = sum(each.y for each in near) / len(near)
    clear = max(extent.top - middle, middle - extent.bottom)
    if extent.is_mark:
        return clear > (3.5 if extent.y < middle else 2.0)
    outside = max(
        extent.top - max(each.bottom for each in near),
        min(each.top for each in near) - extent.bottom,
    )
    return abs(extent.y - middle) > _AWAY and clear > 0.8 and outside > -0.2


def _touch(before: Extent, after: Extent) -> bool:
    """Whether a trace is the opening of the word that the next one goes on with."""
    level = after.top - 0.7 < before.y < after.bottom + 0.3
    return level and after.left - 2.5 < before.right and before.left < after.right
