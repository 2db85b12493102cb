"""A page's ink as evenly spaced points, measured in the size of its own letters."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pend.core.ink import MS, Trace

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_MOST_POINTS = 500_000
_STEEPEST = 25  # degrees


@dataclass(frozen=True)
class Outline:
    """One unit is the height of a typical stroke, which is about that of an `x`."""

    x: Floats
    y: Floats
    owner: Indices
    """For each point, its trace. Every trace has some."""
    step: float
    largest_mark: float = 0.0
    """Any trace that is narrower and lower than this is a mark, whatever its shape."""

    @cached_property
    def starts(self) -> Indices:
        return np.flatnonzero(np.diff(self.owner, prepend=-1))

    @cached_property
    def left(self) -> Floats:
        return np.minimum.reduceat(self.x, self.starts)

    @cached_property
    def right(self) -> Floats:
        return np.maximum.reduceat(self.x, self.starts)

    @cached_property
    def top(self) -> Floats:
        return np.minimum.reduceat(self.y, self.starts)

    @cached_property
    def bottom(self) -> Floats:
        return np.maximum.reduceat(self.y, self.starts)

    @cached_property
    def length(self) -> Floats:
        return np.bincount(self.owner).astype(np.float64) * self.step

    @cached_property
    def rise(self) -> Floats:
        """How far the pen moved up or down to reach each point. Most of that is within a line."""
        rise = np.abs(np.diff(self.y, prepend=0))
        rise[self.starts] = 0
        return rise

    @cached_property
    def is_mark(self) -> Mask:
        """Dots, bars, accents and small punctuation, which follow their letters."""
        height, width = self.bottom - self.top, self.right - self.left
        is_bar = (height < 0.45 * width) & (self.length < 1.25 * width + self.step)
        return (height < 0.55) | is_bar | (np.maximum(height, width) < self.largest_mark)

    def with_large_marks(self) -> "Outline":
        """In Arabic script a caret for three dots is as high as most letters; tall ones tell."""
        return replace(self, largest_mark=float(np.percentile(self.bottom - self.top, 88)))

    def total(self, values: Floats | Mask) -> Floats:
        """The sum over each trace."""
        return np.bincount(self.owner, values).astype(np.float64)

    def encloses(self, outer: int | slice, inner: int | slice) -> Mask:
        """Whether the box of one trace holds that of another; a slice stands for many."""
        left, right, top, bottom = self.left, self.right, self.top, self.bottom
        across = (left[outer] <= left[inner]) & (right[inner] <= right[outer])
        return np.asarray(across & (top[outer] <= top[inner]) & (bottom[inner] <= bottom[outer]))

    def levelled(self, writing: Mask) -> "Outline":
        """Turned so that the lines of those traces run as level as they can."""
        chosen = np.flatnonzero(writing[self.owner])
        chosen = chosen[:: len(chosen) // 10_000 + 1]
        if not len(chosen) or not 10 < np.ptp(self.x[chosen]) + np.ptp(self.y[chosen]) < 1e4:
            return self
        x, y, rise = self.x[chosen], self.y[chosen], self.rise[chosen]

        def sharpness(angle: float) -> float:
            rows = (y * np.cos(angle) - x * np.sin(angle)) * 4
            profile = np.convolve(np.bincount((rows - rows.min()).astype(int), rise), [1, 2, 2, 1])
            # Level is likelier: a list of short words also lines up along its diagonals.
            return float(profile @ profile * (1 - 0.5 * abs(angle)))

        angle = max(np.radians(np.arange(-_STEEPEST, _STEEPEST + 1)), key=sharpness)
        cos, sin = np.cos(angle), np.sin(angle)
        return replace(self, x=self.x * cos + self.y * sin, y=self.y * cos - self.x * sin)


def outline_of(traces: list[Trace]) -> Outline | None:
    """None if no trace has any height to measure by. No trace may be empty."""
    points = np.concatenate(traces)[:, :MS]
    starts = np.cumsum([0, *map(len, traces)])[:-1]
    heights = np.maximum.reduceat(points[:, 1], starts) - np.minimum.reduceat(points[:, 1], starts)
    rough = float(np.percentile(heights, 75)) or float(heights.max())
    if not rough > 1e-9 * np.ptp(points, axis=0).max():
        return None
    fine = _resampled((points - points.min(axis=0)) / rough, starts, 0.08)
    runs = vertical_runs(fine)[0]
    unit = typical_run(runs) if runs.any() else 1.0
    return _resampled((points - points.min(axis=0)) / (rough * unit), starts, 0.2)


def vertical_runs(outline: Outline) -> tuple[Floats, Indices]:
    """The height of each movement up or down, and its trace."""
    rising = np.diff(outline.y, prepend=0) > 0
    begins = np.diff(rising, prepend=False)
    begins[outline.starts] = True
    firsts = np.flatnonzero(begins)
    return np.add.reduceat(outline.rise, firsts), outline.owner[firsts]


def typical_run(runs: Floats) -> float:
    """The median height, leaving out the many tiny runs of a trembling pen."""
    runs = np.sort(runs)
    weight = np.minimum(runs, np.percentile(runs[runs > 0], 95)).cumsum()
    return float(np.median(runs[runs >= 0.35 * runs[np.searchsorted(weight, weight[-1] / 2)]]))


def _resampled(points: Floats, starts: Indices, step: float) -> Outline:
    moves = np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T)
    moves[starts] = 0
    lengths = np.add.reduceat(moves, starts)
    step = max(step, float(lengths.sum()) / _MOST_POINTS)
    moves[starts] = step
    reached = moves.cumsum()
    counts = np.ceil(lengths / step).astype(np.intp) + 1
    owner = np.repeat(np.arange(len(starts)), counts)
    steps = np.arange(len(owner)) - (counts.cumsum() - counts)[owner]
    wanted = reached[starts][owner] + np.minimum(steps * step, lengths[owner])
    x, y = (np.interp(wanted, reached, axis) for axis in points.T)
    return Outline(x, y, owner, step)
