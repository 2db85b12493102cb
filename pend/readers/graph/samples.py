"""Single letters, brought to the size and the level that they would have in a word."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats
from pend.core.errors import PendError
from pend.core.lesson import Lesson
from pend.motor.letters import designed
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import WriterState, measure
from pend.motor.track import Track
from pend.readers.graph.line import middle
from pend.text.script import Script

_ROW_GAP = 0.3
_ON_A_LINE = 0.75  # the share of samples that must lie at one height for their places to count
_LOWEST, _TALLEST = 0.75, 3.2  # of a letter, in units of the writing's size
X_HEIGHT = 0.85


class LetterSample(NamedTuple):
    name: str
    traces: list[Floats]
    """Upright, in units of the writing's size, with the middle of the line at y = 0."""

    @property
    def corners(self) -> tuple[Floats, Floats]:
        points = np.concatenate(self.traces)
        return points.min(axis=0), points.max(axis=0)

    def fitted_to(self, other: "LetterSample") -> "LetterSample":
        """At the size and the level of another sample."""
        (low, high), (least, most) = self.corners, other.corners
        scale = (most - least).max() / max((high - low).max(), 1e-9)
        shift = (least + most) / 2 - scale * (low + high) / 2
        return LetterSample(self.name, [scale * trace + shift for trace in self.traces])


def placed(letters: Sequence[Lesson]) -> list[LetterSample]:
    """Letters that were written apart, at about one size, and perhaps on one line."""
    smoothed = [(each.text, [t.smooth for t in smoothed_traces(each.ink)]) for each in letters]
    if not (samples := [LetterSample(name, traces) for name, traces in smoothed if traces]):
        return []
    corners = np.array([sample.corners for sample in samples])
    sizes, centres = corners[:, 1] - corners[:, 0], corners.mean(axis=1)
    usual = float(np.median(sizes[:, 1])) or float(sizes.max()) or 1.0
    offsets = centres[:, 1] - np.median(centres[:, 1])
    on_a_line = np.mean(np.abs(offsets) < 0.7 * usual) >= _ON_A_LINE
    offsets *= on_a_line & (np.abs(offsets) < 1.5 * usual)
    centred = [
        LetterSample(name, [(trace - centre + (0.0, offset)) / usual for trace in traces])
        for (name, traces), centre, offset in zip(samples, centres, offsets, strict=True)
    ]
    # As a word of them would be measured. Those in lower case make up most of any word.
    row = Track.of(in_a_row([each for each in centred if not each.name.isupper()] or centred))
    _, size, slant, _ = measure(row, WriterState())
    level = middle(row.points / size, row.starts, 0.0, 1e9)
    shear = np.array([[1.0, 0.0], [slant, 1.0]]) / size
    return [
        _within_reason(LetterSample(name, [trace @ shear - (0.0, level) for trace in traces]))
        for name, traces in centred
    ]


def in_a_row(samples: Sequence[LetterSample]) -> list[Floats]:
    traces, right = [], 0.0
    for sample in samples:
        low, high = sample.corners
        traces += [trace + np.array([right - low[0], 0.0]) for trace in sample.traces]
        right += high[0] - low[0] + _ROW_GAP
    return traces


def synthetic(script: Script) -> list[LetterSample]:
    """Those of a script's letters and digits that the synthetic hand can write."""
    samples = []
    for name in (each for each in script.characters if each.isalnum() or each in ".,-?!"):
        with suppress(PendError):
            letter = designed(name)
            first, *rest = letter.traces
            curves = [first[letter.lead :], *rest, *letter.late]
            traces = [(curve - (0.0, 0.5)) * (X_HEIGHT, -X_HEIGHT) for curve in curves]
            samples.append(LetterSample(name, traces))
    return samples


def _within_reason(sample: LetterSample) -> LetterSample:
    """A hand that writes letters one by one drifts in size and level. Signs may be anywhere."""
    if not sample.name.isalnum():
        return sample
    low, high = sample.corners
    extent = max(high[1] - low[1], 0.5 * (high[0] - low[0]), 0.25)
    scale, centre = np.clip(extent, _LOWEST, _TALLEST) / extent, (low + high) / 2
    # A letter covers the body of the line, as far as its height allows.
    free = max(scale * (high[1] - low[1]) - X_HEIGHT, 0.0) / 2 + 0.05
    moved = np.array([0.0, np.clip(centre[1], -free, free)])
    return LetterSample(sample.name, [(t - centre) * scale + moved for t in sample.traces])
