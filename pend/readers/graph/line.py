"""The ink of a segment made level and upright, and the gaps at which it may part into words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.ink import Ink
from pend.core.jit import kernel
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import Normalization, WriterState, measure, normalize
from pend.motor.track import Track
from pend.readers.lattice.breaks import WordSpan, spans
from pend.readers.lattice.types import NEVER
from pend.readers.protocol import Segment
from pend.text.script import BLANK, SPACE

# In units of the writing's size.
_BODY = 0.8  # ink further than this from the middle does not close a gap
_WORD_GAP, _PER_UNIT = 0.9, 7.0
_REACH = 4.0
_MOST_TRACES = 150  # of one word; only a page that is taken for a word has more


class WordInk(NamedTuple):
    traces: list[Floats]
    """In the order written, in units of the writing's size, with its middle at y = 0."""
    alone: bool = False
    """Nothing else shows how large the writing is, so it may be one letter of any size."""
    level: float = 0.0
    """What was taken from y."""

    @classmethod
    def of(cls, ink: Ink) -> "WordInk":
        """Without traces, if the ink has none that can be used."""
        if not (traces := smoothed_traces(ink)):
            return cls([])
        return UprightLine.of(Segment(traces, WriterState())).word(range(len(traces)))


@dataclass(frozen=True)
class UprightLine:
    normalization: Normalization
    track: Track
    """The lead-in, and then the segment's own traces."""
    lead_in: int
    sized: bool

    @classmethod
    def of(cls, segment: Segment) -> "UprightLine":
        track = Track.of([trace.smooth for trace in (*segment.lead_in, *segment.traces)])
        normalization = measure(track, segment.state)
        sized = segment.state.size is not None or bool(segment.lead_in)
        return cls(normalization, normalize(track, normalization), len(segment.lead_in), sized)

    def word(self, places: Sequence[int]) -> WordInk:
        """The traces at these places in the segment."""
        every = self.track.traces()[self.lead_in :]
        own = [every[place] for place in sorted(places)[:_MOST_TRACES]]
        x = np.concatenate(own)[:, 0]
        level = middle(*self.track, (x.min() + x.max()) / 2, max(_REACH, np.ptp(x)))
        alone = not self.sized and len(places) == len(every)
        return WordInk([trace - (0.0, level) for trace in own], alone, level)

    def words(self, bias: float) -> list[tuple[WordSpan, list[int]]]:
        """Each run of traces that may be a word, by their places alone and by rising `end`.

        `bias` is added to the log-probability of every break.
        """
        left, right = _extents(*self.track)[self.lead_in :].T
        order = np.argsort(left, kind="stable")
        gaps = left[order][1:] - np.maximum.accumulate(right[order])[:-1]
        odds = np.minimum(_PER_UNIT * (gaps - _WORD_GAP), 30.0)
        # A frame for each trace and one for each gap, as the lattice has them for strokes.
        frames = np.zeros((2 * len(order) - 1, 2), np.float32)
        frames[::2, SPACE] = NEVER
        frames[1::2, BLANK] = -np.logaddexp(0, odds)
        frames[1::2, SPACE] = np.where(gaps > 0, -np.logaddexp(0, -odds), NEVER)
        return [
            (
                WordSpan(first, end, score + float(frames[first:end, BLANK].sum())),
                order[first // 2 : end // 2 + 1].tolist(),
            )
            for first, end, score in spans(frames, bias)
        ]


@kernel
def middle(points: Floats, starts: Indices, x: float, reach: float) -> float:
    """The height of the middle of the letters' bodies near `x`. Stems count less on each pass."""
    level = 0.0
    for attempt in range(4):
        mass = total = 0.0
        for k in range(len(starts) - 1):
            for i in range(starts[k], starts[k + 1]):
                j = max(i - 1, starts[k])
                weight = 1e-4 + abs(points[i, 0] - points[j, 0]) + abs(points[i, 1] - points[j, 1])
                weight /= (1 + ((points[i, 0] - x) / reach) ** 2) ** 2
                if attempt:
                    weight /= 1 + ((points[i, 1] - level) / 0.7) ** 4
                mass, total = mass + weight, total + weight * points[i, 1]
        level = total / mass if mass > 0.0 else points[0, 1]
    return level


@kernel
def _extents(points: Floats, starts: Indices) -> Floats:
    """The left and right of each trace within the body zone; its centre if it keeps out of it."""
    extents, at, level = np.empty((len(starts) - 1, 2)), np.inf, 0.0
    for k in range(len(extents)):
        centre = 0.0
        for i in range(starts[k], starts[k + 1]):
            centre += points[i, 0] / (starts[k + 1] - starts[k])
        if abs(centre - at) > _REACH / 2:
            at, level = centre, middle(points, starts, centre, _REACH)
        extents[k, 0] = extents[k, 1] = centre
        for i in range(starts[k], starts[k + 1]):
            if abs(points[i, 1] - level) < _BODY:
                extents[k, 0] = min(extents[k, 0], points[i, 0])
                extents[k, 1] = max(extents[k, 1], points[i, 0])
    return extents
