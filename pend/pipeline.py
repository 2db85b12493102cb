"""The stages joined: samples in, word events out. It does no I/O and reads no clock."""

from collections.abc import Iterable

from pend.events import Event, Word
from pend.ink.types import Ink, Samples
from pend.reading.pen import Lifted, Pen, UnderWay, Waited
from pend.reading.reader import Reader

PUBLISH_AFTER_MS = 700.0
CLOSE_AFTER_MS = 5000.0


class Pipeline:
    """Reads one pen. The final words depend on the samples, not on their chunks or on ticks."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._pen = Pen()
        self._traces = 0
        self._published = True

    @property
    def deadline(self) -> float | None:
        """When, on the samples' clock, `tick` next has something to do."""
        if self._pen.lifted_at is None or not self._reader.is_open:
            return None
        return self._pen.lifted_at + (CLOSE_AFTER_MS if self._published else PUBLISH_AFTER_MS)

    def feed(self, samples: Samples) -> list[Event]:
        """Takes rows of x, y, ms (NaN if unknown) and pressure (0 for a lifted pen)."""
        return self._follow(self._pen.feed(samples))

    def tick(self, ms: float) -> list[Event]:
        """Lets time pass while the pen is silent."""
        return self._follow(self._pen.wait(ms))

    def flush(self) -> list[Event]:
        """Publishes the words of all finished traces now. Later ink may still revise them."""
        if self._published:
            return []
        self._published = True
        return [*self._reader.flush()]

    def close(self) -> list[Event]:
        """Lifts the pen, and publishes all words for good."""
        events = self._follow(self._pen.lift())
        self._published = True
        return [*events, *self._reader.close()]

    def set_context(self, text: str) -> list[Event]:
        """Closes all words, and takes `text` as what stands before the next one."""
        events = self.close()
        self._reader.context = text
        return events

    def preview(self) -> Word | None:
        """The word under the pen, if it is not published yet."""
        unfinished = self._pen.unfinished
        if self._published and unfinished is None:
            return None
        return self._reader.preview(unfinished, self._traces)

    def ink_of(self, word_id: int) -> Ink | None:
        return self._reader.ink_of(word_id)

    def _follow(self, story: Iterable[Waited | UnderWay | Lifted]) -> list[Event]:
        events: list[Event] = []
        for step in story:
            if isinstance(step, Lifted):
                events += self._reader.add(step.trace, self._traces, step.pause_ms)
                self._traces += 1
                self._published = False
            elif isinstance(step, UnderWay):
                events += self._reader.glance(step.samples, self._traces)
            elif step.ms >= CLOSE_AFTER_MS - 1e-3:  # a tick at the deadline may round below it
                self._published = True
                events += self._reader.close()
            elif step.ms >= PUBLISH_AFTER_MS - 1e-3 and self._reader.live:
                events += self.flush()
        return events
