"""Where the traces of a line lie, along it and across it, in units of the writing's size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pend.core.arrays import Floats
from pend.core.jit import kernel
from pend.motor.movement import SmoothedTrace
from pend.motor.normalize import WriterState, measure
from pend.motor.track import Track

WIDEST_LETTER = 3.5
_LETTER_WIDTH = 1.0
_RECENT = 24  # traces that tell the line's angle and size
_REMEMBERED = 96
_NEAR_TRACES = 4  # so many show where the line's middle is at one place
_BODY_REACH = 0.6  # ink that comes this near the middle touches the body of the letters
_HIGHEST_MARK, _LOWEST_MARK = 3.5, 2.0  # dots fly higher than commas hang low
_NEXT_LINE = 1.6  # the middle of no ascender or descender is this far from the line's
_TIGHT_NEXT_LINE = 1.1
_WORD_RUNS = 3.0  # `in` and `new` are as flat as a tilde, but go up and down more often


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
    def is_straight(self) -> bool:
        """A bar may slope, but does not go up and down."""
        return self.travel < 0.45 * self.width

    @property
    def is_mark(self) -> bool:
        """A dot, accent or bar: too flat to be a letter."""
        low = self.height < 0.55  # about half an x
        flat = self.height < min(1.0, self.width / 2.5) and self.travel < _WORD_RUNS * self.height
        return low or flat or self.is_straight


@dataclass(frozen=True)
class LineGeometry:
    """The latest traces of a line, measured along and across it."""

    traces: tuple[SmoothedTrace, ...] = ()
    extents: tuple[Extent, ...] = ()
    angle: float = 0.0
    size: float = 1.0
    _unmeasured: int = 0

    def extended(self, traces: Sequence[SmoothedTrace], state: WriterState) -> "LineGeometry":
        every = (*self.traces, *traces)[-_REMEMBERED:]
        unmeasured = self._unmeasured + sum(len(trace.smooth) for trace in traces)
        # Angle and size change little once there is some ink, so they wait for a quarter more.
        if len(every) > 3 and 4 * unmeasured < sum(len(t.smooth) for t in every[-_RECENT:]):
            extents = (*self.extents, *self.measure(traces))[-_REMEMBERED:]
            return LineGeometry(every, extents, self.angle, self.size, unmeasured)
        normalization = measure(Track.of([trace.smooth for trace in every[-_RECENT:]]), state)
        levelled = LineGeometry(every, (), normalization.angle, normalization.size)
        return replace(levelled, extents=tuple(levelled.measure(every)))

    def measure(self, traces: Sequence[SmoothedTrace]) -> list[Extent]:
        cos, sin = math.cos(self.angle) / self.size, math.sin(self.angle) / self.size
        return [Extent._make(_extent(trace.smooth, cos, sin)) for trace in traces]

    def leads_to(self, trace: SmoothedTrace) -> bool:
        """Whether a trace lies further along this line."""
        (extent,) = self.measure([trace])
        front = max(each.right for each in self.extents)
        return extent.right > front - _LETTER_WIDTH and not offset_of(extent, self.extents)


def around(extents: Sequence[Extent]) -> Extent:
    left, top, right, bottom, travel = zip(*extents, strict=True)
    return Extent(min(left), min(top), max(right), max(bottom), sum(travel))


def offset_of(extent: Extent, line: Sequence[Extent]) -> float:
    """How far a trace lies below the line's middle, or 0 if it is on the line."""
    x, y = extent.x, extent.y
    at_the_front = x > line[-1].left - WIDEST_LETTER
    beside = line[-_RECENT // 2 :] if at_the_front else line
    letters = [each for each in beside if not each.is_mark] or beside
    near = sorted(letters, key=lambda e: max(e.left - x, x - e.right))[:_NEAR_TRACES]
    middle = sum(each.top + each.bottom for each in near) / (2 * len(near))
    clearance = max(extent.top - middle, middle - extent.bottom)
    if clearance <= _BODY_REACH:
        return 0.0
    if extent.is_mark:
        return y - middle if clearance > (_HIGHEST_MARK if y < middle else _LOWEST_MARK) else 0.0
    ink = around(near)
    overlap = min(ink.bottom - extent.top, extent.bottom - ink.top)
    barely_touches = clearance > _BODY_REACH + 0.2 and overlap < 0.2
    away = abs(y - middle) > _NEXT_LINE and barely_touches
    # Tight lines reach half a letter into each other, but the next one also begins further back.
    under = y - middle > _TIGHT_NEXT_LINE and extent.right < line[-1].left and overlap < 0.5
    return y - middle if away or under else 0.0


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
