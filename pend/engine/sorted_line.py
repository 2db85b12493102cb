"""Reads a line that is whole and in order, as those of a sorted page are.

A `LineBuffer` has to find the line as it grows, and so reads most words two or three times.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from pend.core.arrays import Floats
from pend.core.events import Word
from pend.engine.line_buffer import MOST_OPEN_TRACES, ReadSegment
from pend.engine.line_geometry import Extent, LineGeometry
from pend.motor.movement import SmoothedTrace
from pend.motor.normalize import WriterState, measure
from pend.motor.track import Track
from pend.readers.protocol import Segment, followed_by

# In units of the writing's size.
_NARROWEST, _WIDEST = 10.0, 22.0  # of a segment; size and slope drift along a line
_WORD_GAP = 0.6
_LAST_WORD = 4.0
_FAR_APART = 8.0
_LEAD_IN = 3.0
_MOST_ROWS = 7500


def read_sorted_line(
    read: ReadSegment, traces: Sequence[SmoothedTrace], context: str = "", parted: bool = False
) -> list[Word]:
    """Each trace is read once, in segments that end at wide gaps."""
    if not traces:
        return []
    whole = measure(_track(traces), WriterState())
    extents = LineGeometry(angle=whole.angle, size=whole.size).measure(traces)
    words: list[Word] = []
    # What stands far apart, as a label or a formula does, has a size and a slope of its own.
    if not parted and len(cuts := np.flatnonzero(_gaps(extents)[2] > _FAR_APART) + 1):
        for start, stop in pairwise([0, *cuts.tolist(), len(traces)]):
            words += read_sorted_line(read, traces[start:stop], followed_by("", words), True)
        return words
    spans = list(_segments(traces, extents))
    state = WriterState().after(whole) if len(spans) > 1 else WriterState()
    lead_in: tuple[SmoothedTrace, ...] = ()
    for span in spans:
        own = tuple(traces[span])
        found = [each.word for each in read(Segment(own, state, context, lead_in))]
        words += found
        if span.stop < len(traces):
            context = followed_by(context, found)
            state = state.after(measure(_track((*lead_in, *own)), state))
            edge = max(extent.right for extent in extents[span]) - _LEAD_IN
            lead_in = tuple(t for t, e in zip(own, extents[span], strict=True) if e.right > edge)
    return words


def _track(traces: Sequence[SmoothedTrace]) -> Track:
    return Track.of([trace.smooth for trace in traces])


def _gaps(extents: Sequence[Extent]) -> tuple[Floats, Floats, Floats]:
    """Where the ink starts from each trace on, where it ends up to each, and the gaps between."""
    ahead = np.minimum.accumulate([extent.left for extent in extents][::-1])[::-1]
    reached = np.maximum.accumulate([extent.right for extent in extents])
    return ahead, reached, ahead[1:] - reached[:-1]


def _segments(traces: Sequence[SmoothedTrace], extents: Sequence[Extent]) -> Iterator[slice]:
    ahead, reached, gaps = _gaps(extents)
    gaps = np.append(gaps, np.inf)
    gaps[:-1][reached[-1] - reached[:-1] < _LAST_WORD] = -np.inf
    rows = np.cumsum([len(trace.smooth) for trace in traces])
    start = 0
    while start < len(traces):
        stop = min(start + MOST_OPEN_TRACES, int(np.searchsorted(rows, rows[start] + _MOST_ROWS)))
        widths, own = reached[start:stop] - ahead[start], gaps[start:stop]
        fitting = np.where((widths > _NARROWEST) & (widths < _WIDEST), own, -np.inf)
        later = (widths > _NARROWEST) & (own > 1)
        if fitting.max() > _WORD_GAP:
            stop = start + int(fitting.argmax()) + 1
        elif later.any():
            stop = start + int(later.argmax()) + 1
        yield slice(start, stop)
        start = stop
