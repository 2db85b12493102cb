"""What the ink finally says. It depends on the traces alone, never on when anyone looks.

A trace is first *fresh*, until it is known which line it is on, then *open*. When a few words are
open, all but the last *settle*: only a late dot or bar has them read again. A new line *closes*
them, and so does writing that is many times smaller. So the ink that is read at any time is short,
however long the page.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace

from pend.engine.leftward_lines import judge_for
from pend.engine.line_geometry import Extent, LineGeometry
from pend.engine.shrinking import may_be_small_writing, scale_of, start_of_small_writing
from pend.motor.movement import SmoothedTrace
from pend.motor.normalize import WriterState, measure
from pend.motor.track import Track
from pend.readers.protocol import Segment, WordResult, followed_by
from pend.text.script import Script

MOST_OPEN_TRACES = 120
MOST_OPEN_SECONDS = 60  # of the pen on the tablet
MOST_SETTLED_WORDS = 24
_MOST_SMALL_TRACES = 16

# In units of the writing's size.
_SETTLE_WIDTH = 14.0
_LOOK_AGAIN = 6.0
_UNDER_WAY = 3.0  # so much of the next word shows where the one before it ends
_LEAD_IN = 3.0
_ROWS_A_SECOND = 125
# When the writing shrinks, widths mean nothing until its size is measured again. Swings of the pen
# have no unit, and a letter has about four.
_SETTLE_SWINGS, _LOOK_AGAIN_SWINGS = 64.0, 20.0

ReadSegment = Callable[[Segment], list[WordResult]]


class LineBuffer:
    """Every attribute is immutable, so that a shallow copy can look ahead."""

    def __init__(self, read: ReadSegment, script: Script) -> None:
        self._read, self._judge = read, judge_for(script)
        self._may_shrink = not script.right_to_left  # Arabic dots look like small writing
        self.state = WriterState()
        self.context = ""
        """The text before the settled words."""
        self.closed: tuple[WordResult, ...] = ()
        """For the caller to take away."""
        self.settled: tuple[WordResult, ...] = ()
        self._open: tuple[SmoothedTrace, ...] = ()
        self._fresh: tuple[SmoothedTrace, ...] = ()
        self._small: tuple[SmoothedTrace, ...] = ()
        """The latest traces, while they may be either marks or the start of smaller writing."""
        self._line, self._line_number = LineGeometry(), 0
        self._settle_at, self._settle_at_swings = _SETTLE_WIDTH, _SETTLE_SWINGS

    @property
    def is_open(self) -> bool:
        return bool(self.settled or self._open or self._fresh or self._small)

    @property
    def open_width(self) -> float:
        return _width(self._open_extents())

    def add(self, trace: SmoothedTrace) -> None:
        scale = scale_of(self._line, self.state) if self._may_shrink else None
        if self._small and not (scale and may_be_small_writing(scale, (*self._small, trace))):
            self._release_small()
        if not (scale and (self._small or may_be_small_writing(scale, [trace]))):
            self._add_to_line(trace)
            return
        self._small += (trace,)
        if (start := start_of_small_writing(scale, self._small)) is not None:
            self._release_small(start)
            self._close_line()
            self._line_number += bool(self._line.traces) and not self._line.leads_to(self._small[0])
            self._line, self.state = LineGeometry(), WriterState()
            self._release_small()
        elif len(self._small) >= _MOST_SMALL_TRACES:
            self._release_small()

    def close(self) -> None:
        self._release_small()
        self._close_line()

    def provisional_words(self, unfinished: SmoothedTrace | None = None) -> tuple[WordResult, ...]:
        """The words not yet taken away, as they would be if the ink ended here."""
        ahead = copy(self)
        if unfinished:
            ahead.add(unfinished)
        ahead.close()
        return ahead.closed

    def resume_line(self) -> None:
        """With all words closed: the next trace is on their line, wherever it begins."""
        self._line = LineGeometry()

    def _release_small(self, count: int = _MOST_SMALL_TRACES) -> None:
        traces, self._small = self._small[:count], self._small[count:]
        for trace in traces:
            self._add_to_line(trace)

    def _add_to_line(self, trace: SmoothedTrace) -> None:
        if self._line.traces and not (self.settled or self._open or self._fresh):
            self._line_number += not self._line.leads_to(trace)
            self._line = LineGeometry()
        self._fresh += (trace,)
        self._place_fresh(final=False)
        rows = sum(len(each.smooth) for each in self._open)
        if len(self._open) >= MOST_OPEN_TRACES or rows >= MOST_OPEN_SECONDS * _ROWS_A_SECOND:
            self._settle(everything=True)
        elif self.open_width >= self._settle_at or self._open_swings() >= self._settle_at_swings:
            self._settle(everything=False)

    def _close_line(self) -> None:
        if self._fresh:
            self._place_fresh(final=True)
        self._settle(everything=True)
        self._close(len(self.settled))

    def _place_fresh(self, final: bool) -> None:
        verdict = self._judge(self._line, self._fresh, final)
        if verdict is None:
            return
        self._fresh = ()
        for trace in verdict.same_line:
            if not self._finishes_settled_word(trace):
                self._open += (trace,)
        if verdict.new_line:
            self._close_line()
            self._line, self._line_number = LineGeometry(), self._line_number + 1
            self._open = tuple(verdict.new_line)
        self._line = self._line.extended(verdict.new_line or verdict.same_line, self.state)

    def _finishes_settled_word(self, trace: SmoothedTrace) -> bool:
        """Gives a late dot or bar to the settled word that it stands over, if there is one."""
        if not self.settled or not self._open:
            return False
        x = self._line.measure([trace])[0].x
        to_open = min(extent.left for extent in self._open_extents()) - x
        if to_open <= 0:
            return False
        spans = [self._line.measure(word.traces) for word in self.settled]
        apart = [min(max(e.left - x, x - e.right) for e in span) for span in spans]
        if min(apart) >= to_open:
            return False
        i = apart.index(min(apart))
        context = followed_by(self.context, [each.word for each in self.settled[:i]])
        segment = Segment((*self.settled[i].traces, trace), self.state, context, one_word=True)
        again = self._on_line(self._read(segment))
        self.settled = (*self.settled[:i], *again, *self.settled[i + 1 :])
        return True

    def _settle(self, everything: bool) -> None:
        if not self._open:
            return
        context = followed_by(self.context, [each.word for each in self.settled])
        lead_in, traces = self._lead_in(), self._open
        words = self._read(Segment(traces, self.state, context, lead_in))
        count = len(words)
        if not everything:
            count -= 1 if _width(self._line.measure(words[-1].traces)) >= _UNDER_WAY else 2
        if count > 0:
            self.settled += self._on_line(words[:count])
            staying = {trace for word in words[count:] for trace in word.traces}
            self._open = tuple(trace for trace in self._open if trace in staying)
            track = Track.of([trace.smooth for trace in (*lead_in, *traces)])
            self.state = self.state.after(measure(track, self.state))
            self._close(max(len(self.settled) - MOST_SETTLED_WORDS, 0))
        self._settle_at = max(_SETTLE_WIDTH, self.open_width + _LOOK_AGAIN)
        self._settle_at_swings = max(_SETTLE_SWINGS, self._open_swings() + _LOOK_AGAIN_SWINGS)

    def _open_swings(self) -> float:
        return sum(trace.swings for trace in self._open)

    def _lead_in(self) -> tuple[SmoothedTrace, ...]:
        if not self.settled:
            return ()
        traces = self.settled[-1].traces
        extents = self._line.measure(traces)
        edge = max(extent.right for extent in extents) - _LEAD_IN
        return tuple(t for t, extent in zip(traces, extents, strict=True) if extent.right > edge)

    def _close(self, count: int) -> None:
        closing, self.settled = self.settled[:count], self.settled[count:]
        self.closed += closing
        self.context = followed_by(self.context, [each.word for each in closing])

    def _on_line(self, words: Sequence[WordResult]) -> tuple[WordResult, ...]:
        return tuple(WordResult(replace(w, line=self._line_number), traces) for w, traces in words)

    def _open_extents(self) -> list[Extent]:
        known = dict(zip(self._line.traces, self._line.extents, strict=True))
        return [known.get(trace) or self._line.measure([trace])[0] for trace in self._open]


def _width(extents: Sequence[Extent]) -> float:
    return max(e.right for e in extents) - min(e.left for e in extents) if extents else 0.0
