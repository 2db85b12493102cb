"""The stages joined: samples in, words and gestures out. It does no I/O and reads no clock."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from pend.core.events import Event, Word
from pend.core.ink import MIRROR, Ink, Samples, mirrored, runs_of
from pend.engine.gestures import GestureDispatcher
from pend.motor.traces import Lifted, TraceSplitter, UnderWay, Waited
from pend.shapes.spotter import HOLD_MS

PUBLISH_AFTER_MS = 700.0
SETTLE_AFTER_MS = 1200.0
CLOSE_AFTER_MS = 5000.0
# A word in Arabic script is several runs of joined letters, and writers rest between those too.
_CLOSE_LEFTWARD_AFTER_MS = 60_000.0

_Event = TypeVar("_Event", bound=Event)


class Pipeline:
    """Reads one pen. The final words depend on the samples, not on their chunks or on ticks."""

    def __init__(self, dispatcher: GestureDispatcher, right_to_left: bool = False) -> None:
        """Ink that runs `right_to_left` is mirrored as it comes in, and back as it goes out."""
        self._right_to_left = right_to_left
        self._close_after = _CLOSE_LEFTWARD_AFTER_MS if right_to_left else CLOSE_AFTER_MS
        self._dispatcher, self._publisher = dispatcher, dispatcher.publisher
        self._pen, self._eraser = TraceSplitter(), TraceSplitter()
        self._traces = 0
        self._published = True

    @property
    def is_idle(self) -> bool:
        """Whether all ink so far is published, so that the next begins a word."""
        return self._published and self._pen.unfinished is None

    @property
    def deadline(self) -> float | None:
        """When, on the samples' clock, `tick` next has something to do."""
        if self._pen.lifted_at is None:
            return None
        if self._dispatcher.is_holding:
            return self._pen.lifted_at + HOLD_MS
        if not self._publisher.is_open:
            return None
        return self._pen.lifted_at + (self._close_after if self._published else PUBLISH_AFTER_MS)

    @property
    def unsettled(self) -> int | None:
        """The id of the one published word that is still likely to be revised."""
        return self._publisher.unsettled

    @property
    def settles_at(self) -> float | None:
        """When, on the samples' clock, `tick` settles that word."""
        if self.unsettled is None or self._pen.lifted_at is None:
            return None
        return self._pen.lifted_at + SETTLE_AFTER_MS

    def feed(self, samples: Samples) -> list[Event]:
        """Takes rows of x, y, ms (NaN if unknown) and pressure (0 for a lifted pen)."""
        events = self._erase(self._eraser.lift())
        return self._outward(events + self._follow(self._pen.feed(self._inward(samples))))

    def erase(self, samples: Samples) -> list[Event]:
        """Takes the samples of the eraser end, which removes words each time it is lifted."""
        events = self._follow(self._pen.lift())
        return self._outward(events + self._erase(self._eraser.feed(self._inward(samples))))

    def read(self, ink: Ink) -> list[Event]:
        """Takes a whole piece, with what its eraser did, and closes it."""
        steps = [(self.erase if eraser else self.feed)(run) for eraser, run in runs_of(ink)]
        return [event for step in steps for event in step] + self.close()

    def tick(self, ms: float) -> list[Event]:
        """Lets time pass while the pen is silent."""
        return self._outward(self._follow(self._pen.wait(ms)))

    def flush(self) -> list[Event]:
        """Publishes what all finished traces say now. Later ink may still revise the words."""
        return self._outward(self._flush())

    def settle(self) -> list[Event]:
        """Publishes all words as after a pause that makes a revision unlikely."""
        return self._outward(self._settle())

    def close(self, *, lift: bool = True) -> list[Event]:
        """Publishes all words for good. Without `lift`, a trace under way goes on after them."""
        events = self._erase(self._eraser.lift()) + self._follow(self._pen.lift() if lift else ())
        return self._outward(events + self._dispatcher.release() + self._close_words())

    def set_context(self, text: str, *, lift: bool = True) -> list[Event]:
        """Closes all words, and takes `text` as what stands before the next one."""
        events = self.close(lift=lift)
        self._dispatcher.set_context(text)
        return events

    def follow_history(self) -> None:
        """With all words closed: reads on after a change that was not made with this pen."""
        self._dispatcher.follow_history()

    def preview(self) -> Word | None:
        """The word under the pen, if it is not published yet."""
        unfinished = self._pen.unfinished
        if self._published and unfinished is None:
            return None
        word = self._dispatcher.preview(unfinished, self._traces)
        return _mirrored(word) if word and self._right_to_left else word

    def ink_of(self, word_id: int) -> Ink | None:
        ink = self._publisher.ink_of(word_id)
        return mirrored(ink) if ink and self._right_to_left else ink

    def _inward(self, samples: Samples) -> Samples:
        return np.reshape(samples, (-1, 4)) * MIRROR if self._right_to_left else samples

    def _outward(self, events: list[Event]) -> list[Event]:
        return [_mirrored(event) for event in events] if self._right_to_left else events

    def _flush(self) -> list[Event]:
        events = self._erase(self._eraser.lift()) + self._dispatcher.release()
        if not self._published:
            self._published = True
            events += self._dispatcher.publish(self._publisher.flush())
        return events

    def _settle(self) -> list[Event]:
        events = self._flush()
        self._publisher.unsettled = None
        return events

    def _follow(self, steps: Iterable[Waited | UnderWay | Lifted]) -> list[Event]:
        events: list[Event] = []
        for step in steps:
            if isinstance(step, Lifted):
                events += self._dispatcher.add(step.trace, self._traces, step.pause_ms)
                self._traces += 1
                self._published = False
            elif isinstance(step, UnderWay):
                events += self._dispatcher.publish_early(step.samples, self._traces)
            else:
                events += self._pause(step.ms + 1e-3)  # a tick at a deadline may round below it
        return events

    def _pause(self, ms: float) -> list[Event]:
        events = self._dispatcher.release() if ms >= HOLD_MS else []
        if ms >= self._close_after:
            return events + self._close_words()
        if ms >= PUBLISH_AFTER_MS and self._publisher.live:
            return events + (self._settle() if ms >= SETTLE_AFTER_MS else self._flush())
        return events

    def _erase(self, steps: Iterable[Waited | UnderWay | Lifted]) -> list[Event]:
        paths = [step.trace for step in steps if isinstance(step, Lifted)]
        return [event for path in paths for event in self._dispatcher.erase(path)]

    def _close_words(self) -> list[Event]:
        self._published = True
        return self._dispatcher.publish(self._publisher.close())


def _mirrored(event: _Event) -> _Event:
    left, top, right, bottom = event.box
    return replace(event, box=(-right, top, -left, bottom))
