"""Sends writing to the publisher, carries out gestures, and keeps the history of both."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from pend.core.events import Box, Event, Gesture, Word, written_by
from pend.core.ink import Trace
from pend.engine.publisher import WordPublisher
from pend.engine.scribbles import is_scribble
from pend.engine.symbols import ACTION_MARK, as_gesture
from pend.shapes import aim
from pend.shapes.bindings import ERASER, Gestures
from pend.shapes.geometry import Points, box_of, overlap, points_of, union
from pend.shapes.history import History, Item
from pend.shapes.parser import Match
from pend.shapes.spotter import Spotted, Spotter
from pend.shapes.symbols import Symbols


class GestureDispatcher:
    """Finished traces in, words and gestures out, in the order in which they were made."""

    def __init__(
        self,
        publisher: WordPublisher,
        gestures: Gestures,
        symbols: Callable[[], Symbols],
        history: History,
        ids: Iterator[int],
        right_to_left: bool = False,
    ) -> None:
        self.publisher, self._history = publisher, history
        self._bindings, self._spotter = gestures.bindings, Spotter(gestures, right_to_left)
        self._symbols, self._ids = symbols, ids
        self._page = object()
        self._vacated: Box | None = None
        """Where words were removed, if nothing has been written since."""
        self._acted = -1
        """The last trace of the last symbol that was carried out as an action."""

    @property
    def is_holding(self) -> bool:
        """Whether a gesture waits for `release`."""
        return self._spotter.is_holding

    def add(self, trace: Trace, number: int, pause_ms: float) -> list[Event]:
        if not self._bindings:  # spares the measuring of every trace
            return self._write(trace, number, pause_ms)
        return self._take(self._spotter.add(trace, number, pause_ms))

    def release(self) -> list[Event]:
        """No trace has followed in time to make writing of the held one."""
        return self._take(self._spotter.release())

    def erase(self, path: Trace) -> list[Event]:
        if ERASER not in self._bindings:
            return []
        return self.release() + self._perform(Match(ERASER, 1.0), points_of(path), ())

    def publish_early(self, unfinished: Trace, number: int) -> list[Event]:
        return (
            []
            if self.is_holding
            else self.publish(self.publisher.publish_early(unfinished, number))
        )

    def set_context(self, text: str) -> None:
        self.publisher.context = text
        self._history.set_context(text)

    def follow_history(self) -> None:
        self.publisher.context = self._history.before_cursor() or ""

    def preview(self, unfinished: Trace | None, number: int) -> Word | None:
        if unfinished is not None and (
            is_scribble(unfinished) or self._spotter.resembles_gesture(unfinished)
        ):
            unfinished = None
        word = self.publisher.preview(unfinished, number)
        if word is None or ACTION_MARK in word.text:
            return None
        return self._history.spaced(word, self._page)

    def publish(self, words: Iterable[Word]) -> list[Event]:
        """The publisher's events as clients are to get them."""
        events: list[Event] = []
        for word in words:
            if word.text != ACTION_MARK:
                ink = self.publisher.ink_of(word.id)
                events.append(self._history.write(word, self._page, ink.traces if ink else ()))
                continue
            if word.replaces:
                gone = replace(word, text="", literal="", alternatives=(), symbol=None)
                events.append(self._history.write(gone))
            action = self._symbols().action_of(word.symbol)
            if action and word.traces[0] > self._acted:
                self._acted = word.traces[-1]
                gesture = replace(as_gesture(word, action), id=next(self._ids))
                events += self._act(gesture, self._last_word())
        return events

    def _take(self, traces: Iterable[Spotted]) -> list[Event]:
        events: list[Event] = []
        for each in traces:
            if each.matches and each.matches[0].shape == "strike-out":
                events += self.publish(self.publisher.flush())  # to know the words under the line
            points = each.figure.points
            if match := next((m for m in each.matches if self._applies(m.shape, points)), None):
                events += self._perform(match, points, (each.number,))
                continue
            events += self._write(each.trace, each.number, each.pause_ms)
        return events

    def _write(self, trace: Trace, number: int, pause_ms: float) -> list[Event]:
        if is_scribble(trace):
            return []
        self._history.forget_undone()
        if self._vacated and overlap(self._vacated, box_of(points_of(trace)))[1] > 0:
            self.publisher.resume_line()
        self._vacated = None
        return self.publish(self.publisher.add(trace, number, pause_ms))

    def _applies(self, shape: str, points: Points) -> bool:
        """Two shapes are also common in writing, and count only where they have work to do."""
        if shape == "strike-out":
            return bool(aim.struck([*self._in_view(), *self._history.just_removed()], points))
        return shape != "redo" or self._history.can_redo

    def _perform(self, match: Match, points: Points, traces: tuple[int, ...]) -> list[Event]:
        events = self.publish(self.publisher.close())
        binding = self._bindings[match.shape]
        name = binding.action or match.shape
        gesture = Gesture(name, match.shape, match.grade, box_of(points), traces, next(self._ids))
        if binding.text:
            spaced = bool((self._history.before_cursor() or "")[-1:].strip())
            word = replace(written_by(gesture, binding.text, spaced), symbol=match.shape)
            events.append(self._history.write(word, self._page))
        else:
            events += self._act(gesture, self._aimed_at(match.shape, points))
        self.follow_history()
        return events

    def _act(self, gesture: Gesture, aimed_at: Sequence[Item]) -> list[Event]:
        if gesture.name == "undo":
            return self._history.undo(gesture, self._ids)
        if gesture.name == "redo":
            return self._history.redo(gesture, self._ids)
        if gesture.name != "scratch-out":
            return [self._history.press(gesture)]
        if aimed_at:
            self._vacated = union([item.word.box for item in aimed_at])
        return [self._history.remove(gesture, aimed_at)]

    def _aimed_at(self, shape: str, points: Points) -> list[Item]:
        if shape == "strike-out":
            return aim.struck(self._in_view(), points)
        if shape != ERASER:
            return aim.scribbled(self._in_view(), points) or self._last_word()
        words = aim.rubbed(self._in_view(), points)
        # People rub at one word several times, and do not mean the word before it by that.
        return (
            words
            if words or aim.rubbed(self._history.just_removed(), points)
            else self._last_word()
        )

    def _in_view(self) -> list[Item]:
        return aim.in_view(self._history.items, self._page)

    def _last_word(self) -> list[Item]:
        return [item for item in self._history.items if not item.word.text.isspace()][-1:]
