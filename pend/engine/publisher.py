"""When words are published, and how a published word is put right."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from pend.core.events import Word
from pend.core.ink import Ink, Trace
from pend.engine.line_buffer import LineBuffer
from pend.engine.symbols import SymbolBuffer
from pend.engine.word_buffer import WordBuffer
from pend.motor.movement import SmoothedTrace
from pend.readers.protocol import Reader, Segment, WordResult
from pend.shapes.symbols import Symbols

_LOOK_WIDTH = 1.5  # new ink, in units of the writing's size, that is worth another look
_RECENT_WORDS = 64
_KEPT_READINGS = 40
_LONG_TRACE = 5000  # samples


class WordPublisher:
    """Finished traces in, word events out.

    A `live` publisher sends each word as soon as the next is under way. Any other waits until the
    word has settled, which is less work; the final words are the same.
    """

    def __init__(
        self,
        reader: Callable[[], Reader],
        ids: Iterator[int],
        live: bool = True,
        symbols: Callable[[], Symbols] = Symbols,
        one_word: bool = False,
        mode: Callable[[], str] = lambda: "text",
    ) -> None:
        self._mode = mode
        self._reader, self._ids, self.live = reader, ids, live
        self._buffer: WordBuffer | SymbolBuffer = (
            WordBuffer(self._read, symbols)
            if one_word
            else SymbolBuffer(LineBuffer(self._read, reader().language.script), symbols)
        )
        self._shown: list[WordResult] = []
        self.unsettled: int | None = None
        """The id of the last published word, while more ink is likely to revise it."""
        self._inks: dict[int, Ink] = {}
        self._looked_at = 0.0
        self._readings: dict[tuple[Reader, Segment], list[WordResult]] = {}
        self._previewing = False

    @property
    def is_open(self) -> bool:
        return self._buffer.is_open

    @property
    def context(self) -> str:
        """The text before the words that are not closed."""
        return self._buffer.context

    @context.setter
    def context(self, text: str) -> None:
        self._buffer.context = text

    def add(self, samples: Trace, number: int, pause_ms: float = 0.0) -> list[Word]:
        buffer = self._buffer
        buffer.add(SmoothedTrace.of(samples, number, pause_ms))
        events = self._publish(buffer.closed + buffer.settled)
        width = buffer.open_width
        self._looked_at = min(self._looked_at, width)
        if self.live and width >= self._looked_at + _LOOK_WIDTH:
            self._looked_at = width
            words = buffer.provisional_words()
            # One letter after a gap may yet turn out to go on with the word before.
            waiting = 1 if len(words[-1].word.text) > 1 else 2
            events += self._publish(words[: max(len(words) - waiting, len(buffer.settled))])
        return events

    def publish_early(self, unfinished: Trace, number: int) -> list[Word]:
        """Publishes the words before the one that a trace still being written has begun."""
        if not self.live or not self._buffer.is_open:
            return []
        words = self._buffer.provisional_words(SmoothedTrace.of(unfinished, number))
        return self._publish(words[:-1]) if words[-1].word.traces == (number,) else []

    def flush(self) -> list[Word]:
        """Publishes every word, and leaves them open."""
        return self._publish(self._buffer.provisional_words(), complete=True)

    def close(self) -> list[Word]:
        self._buffer.close()
        self._looked_at = 0.0
        self._readings.clear()
        return self._publish(self._buffer.closed, complete=True)

    def resume_line(self) -> None:
        self._buffer.resume_line()

    def preview(self, unfinished: Trace | None, number: int) -> Word | None:
        """All that is not published as it now reads, as one word."""
        written = None if unfinished is None else SmoothedTrace.of(unfinished, number)
        shown = {each.word.traces for each in self._shown}
        self._previewing = True
        try:
            words = [each.word for each in self._buffer.provisional_words(written)]
        finally:
            self._previewing = False
        news = [word for word in words if word.traces not in shown]
        if not news:
            return None
        traces = {trace for word in news for trace in word.traces}
        replaces = tuple(w.id for w, _ in self._shown if not traces.isdisjoint(w.traces))
        return replace(_as_one(news), replaces=replaces)

    def ink_of(self, word_id: int) -> Ink | None:
        return self._inks.get(word_id)

    def _read(self, segment: Segment) -> list[WordResult]:
        """Previews, pauses and the settling ask for the same segments, above all for late dots."""
        reader, readings = self._reader(), self._readings
        segment = segment._replace(mode=self._mode())
        if self._previewing and (end := self._end_of_last_reading(segment)):
            return end
        reading = readings.pop((reader, segment), None) or reader.read(segment)
        if any(len(trace.samples) > _LONG_TRACE for trace in segment.traces):
            readings.clear()  # each preview of an endless scribble holds a copy of it
        readings[reader, segment] = reading
        if len(readings) > _KEPT_READINGS:
            del readings[next(iter(readings))]
        return reading

    def _end_of_last_reading(self, segment: Segment) -> list[WordResult]:
        """The words that stayed open when others settled: near enough for a preview, and free."""
        words, wanted = next(reversed(self._readings.values()), []), set(segment.traces)
        end = [each for each in words if wanted.issuperset(each.traces)]
        is_whole = sum(len(each.traces) for each in end) == len(wanted)
        return end if is_whole and len(end) < len(words) else []

    def _publish(self, words: Sequence[WordResult], complete: bool = False) -> list[Word]:
        """Makes the published words begin with `words`; if `complete`, also end with them."""
        if not (words or self._shown):
            self.unsettled = None
            return []
        wanted = list(words)
        if not complete:
            covered = {trace for each in words for trace in each.word.traces}
            wanted += [each for each in self._shown if covered.isdisjoint(each.word.traces)]
        events = []
        shown = self._shown
        for place, each in enumerate(wanted):
            if place < len(shown) and _same(shown[place].word, each.word):
                continue
            # An event can put one word in place of several, but add a word only at the end.
            surplus = len(shown) - len(wanted)
            end = place + 1 + surplus if surplus >= 0 else len(shown)
            if (
                surplus < 0
                and place + 1 < len(shown)
                and _alike(shown[place + 1], wanted[place + 1])
            ):
                end = place + 1  # or all that follows would be typed again
            replaces = tuple(old.word.id for old in shown[place:end])
            word = replace(each.word, id=next(self._ids), replaces=replaces)
            shown[place:end] = [WordResult(word, each.traces)]
            self._remember(shown[place])
            events.append(word)
        if gone := [old.word for old in shown[len(wanted) :]]:
            ids = tuple(word.id for word in gone)
            events.append(Word("", "", 1.0, (), gone[0].box, (), False, 0, next(self._ids), ids))
        self._shown = shown[len(self._buffer.closed) : len(wanted)]
        self._buffer.closed = ()
        last = self._shown[-1].word.id if len(self._shown) > len(self._buffer.settled) else None
        self.unsettled = last if last in (self.unsettled, *(e.id for e in events)) else None
        return events

    def _remember(self, each: WordResult) -> None:
        self._inks[each.word.id] = Ink([trace.samples for trace in each.traces])
        if len(self._inks) > _RECENT_WORDS:
            del self._inks[next(iter(self._inks))]


def _same(one: Word, other: Word) -> bool:
    return (one.text, one.space_before, one.line, one.traces) == (
        other.text, other.space_before, other.line, other.traces,
    )  # fmt: skip


def _alike(one: WordResult, other: WordResult) -> bool:
    return one.word.traces[0] == other.word.traces[0]


def _as_one(words: Sequence[Word]) -> Word:
    *earlier, last = words
    if not earlier:
        return last
    head = "".join(w.text + " " * n.space_before for w, n in zip(earlier, words[1:], strict=True))
    left, top, right, bottom = zip(*(word.box for word in words), strict=True)
    return replace(
        last,
        text=head + last.text,
        literal=" ".join(word.literal for word in words),
        alternatives=tuple(each._replace(text=head + each.text) for each in last.alternatives),
        box=(min(left), min(top), max(right), max(bottom)),
        traces=tuple(trace for word in words for trace in word.traces),
        space_before=words[0].space_before,
    )
