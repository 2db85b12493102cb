"""The stages joined: samples in, words and gestures out. It does no I/O and reads no clock."""

from collections.abc import Iterable

from pend.core.events import Event, Word
from pend.core.ink import Ink, Samples
from pend.engine.gestures import GestureDispatcher
from pend.motor.traces import Lifted, TraceSplitter, UnderWay, Waited
from pend.shapes.spotter import HOLD_MS

PUBLISH_AFTER_MS = 700.0
CLOSE_AFTER_MS = 5000.0


class Pipeline:
    """Reads one pen. The final words depend on the samples, not on their chunks or on ticks."""

    def __init__(self, editor: GestureDispatcher) -> None:
        self._editor, self._reader = editor, editor.reader
        self._pen, self._eraser = TraceSplitter(), TraceSplitter()
        self._traces = 0
        self._published = True

    @property
    def deadline(self) -> float | None:
        """When, on the samples' clock, `tick` next has something to do."""
        if self._pen.lifted_at is None:
            return None
        if self._editor.is_holding:
            return self._pen.lifted_at + HOLD_MS
        if not self._reader.is_open:
            return None
        return self._pen.lifted_at + (CLOSE_AFTER_MS if self._published else PUBLISH_AFTER_MS)

    def feed(self, samples: Samples) -> list[Event]:
        """Takes rows of x, y, ms (NaN if unknown) and pressure (0 for a lifted pen)."""
        return self._rub(self._eraser.lift()) + self._follow(self._pen.feed(samples))

    def erase(self, samples: Samples) -> list[Event]:
        """Takes the samples of the eraser end, which removes words each time it is lifted."""
        return self._follow(self._pen.lift()) + self._rub(self._eraser.feed(samples))

    def tick(self, ms: float) -> list[Event]:
        """Lets time pass while the pen is silent."""
        return self._follow(self._pen.wait(ms))

    def flush(self) -> list[Event]:
        """Publishes what all finished traces say now. Later ink may still revise the words."""
        events = self._rub(self._eraser.lift()) + self._editor.release()
        if not self._published:
            self._published = True
            events += self._editor.publish(self._reader.flush())
        return events

    def close(self) -> list[Event]:
        """Lifts the pen, and publishes all words for good."""
        events = self._rub(self._eraser.lift()) + self._follow(self._pen.lift())
        return events + self._editor.release() + self._close_words()

    def set_context(self, text: str) -> list[Event]:
        """Closes all words, and takes `text` as what stands before the next one."""
        events = self.close()
        self._editor.set_context(text)
        return events

    def preview(self) -> Word | None:
        """The word under the pen, if it is not published yet."""
        unfinished = self._pen.unfinished
        if self._published and unfinished is None:
            return None
        return self._editor.preview(unfinished, self._traces)

    def ink_of(self, word_id: int) -> Ink | None:
        return self._reader.ink_of(word_id)

    def _follow(self, story: Iterable[Waited | UnderWay | Lifted]) -> list[Event]:
        events: list[Event] = []
        for step in story:
            if isinstance(step, Lifted):
                events += self._editor.add(step.trace, self._traces, step.pause_ms)
                self._traces += 1
                self._published = False
            elif isinstance(step, UnderWay):
                events += self._editor.publish_early(step.samples, self._traces)
            else:
                events += self._pause(step.ms + 1e-3)  # a tick at a deadline may round below it
        return events

    def _pause(self, ms: float) -> list[Event]:
        events = self._editor.release() if ms >= HOLD_MS else []
        if ms >= CLOSE_AFTER_MS:
            return events + self._close_words()
        if ms >= PUBLISH_AFTER_MS and self._reader.live:
            return events + self.flush()
        return events

    def _rub(self, story: Iterable[Waited | UnderWay | Lifted]) -> list[Event]:
        paths = [step.trace for step in story if isinstance(step, Lifted)]
        return [event for path in paths for event in self._editor.erase(path)]

    def _close_words(self) -> list[Event]:
        self._published = True
        return self._editor.publish(self._reader.close())
