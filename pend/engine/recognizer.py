"""The public way to read ink."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import count
from os import PathLike
from pathlib import Path
from typing import TypeVar

import numpy as np

from pend.core.errors import PendError
from pend.core.events import Event, Gesture, Word, final_text, final_words
from pend.core.ink import Ink, mirrored
from pend.core.protocol import MODES
from pend.core.settings import load_config
from pend.engine.alphabets import open_reader
from pend.engine.gestures import GestureDispatcher
from pend.engine.notes import NoteReader, OtherInk, TypedText, is_note, typed_on
from pend.engine.pipeline import Pipeline
from pend.engine.profile_watcher import ProfileWatcher
from pend.engine.publisher import WordPublisher
from pend.engine.sorted_line import read_sorted_line
from pend.motor.movement import smoothed_traces
from pend.pages import in_writing_order
from pend.profile.store import Profile
from pend.readers.protocol import Reader, ReaderOptions
from pend.shapes import geometry, machine
from pend.shapes.bindings import NO_GESTURES, Gestures, configured
from pend.shapes.history import History
from pend.shapes.symbols import Symbols
from pend.text.catalog import DEFAULT

MOST_ALTERNATIVES = 100

_NO_SYMBOLS = Symbols()
_Event = TypeVar("_Event", Word, Gesture)


@dataclass(frozen=True)
class Reading:
    text: str
    """With a line break wherever the writer began a new line."""
    words: list[Word]
    gestures: list[Gesture]
    """In the order made. They are already applied to `text` and `words`."""
    typed: list[TypedText] = field(default_factory=list)
    """It is part of `text`, but not of `words`."""
    not_writing: list[OtherInk] = field(default_factory=list)
    """The drawings and formulas of a note, which `text` and `words` leave out."""
    turns: list[int] = field(default_factory=list, repr=False)
    """For each word of a note, the quarter turns clockwise by which it lies on the page."""


class Recognizer:
    """Reads handwriting with the shipped model and one writer's profile.

    `language` and `profile` default to the user's own. `lexicon` allows only those words and
    `alphabet` only those characters; `literal` uses no knowledge of the language.
    `gestures` switches them on or off, whatever the settings and the kind of ink say.
    `reader` defaults to the language's own. `mode` is `text`, `code`, `number` or `address`.
    """

    def __init__(
        self,
        *,
        language: str | None = None,
        profile: str | PathLike[str] | None = None,
        lexicon: Iterable[str] | None = None,
        alphabet: str | None = None,
        literal: bool = False,
        top: int = 5,
        gestures: bool | None = None,
        model: str | PathLike[str] | None = None,
        reader: str | None = None,
        mode: str = "text",
    ) -> None:
        if mode not in MODES:
            raise PendError(f"there is no mode {mode!r}; use one of {', '.join(MODES)}")
        self._mode = mode
        if not 1 <= top <= MOST_ALTERNATIVES:
            raise PendError(f"cannot give {top} alternatives; ask for 1 to {MOST_ALTERNATIVES}")
        words = None if lexicon is None else list(lexicon)
        self._options = ReaderOptions(top, literal, words, alphabet, Path(model) if model else None)
        self._chosen_reader, self._gestures_forced = reader, gestures
        own, language = Profile(profile), language or load_config().language or DEFAULT
        self._gestures = NO_GESTURES if gestures is False else configured(force=bool(gestures))
        self.watcher = ProfileWatcher(open_reader(reader, language, self._options, own), own)

    @property
    def language(self) -> str:
        return self.watcher.base.language.name

    @property
    def right_to_left(self) -> bool:
        return self.watcher.base.language.script.right_to_left

    @property
    def reader_name(self) -> str:
        return self._chosen_reader or self.watcher.base.language.reader

    @property
    def gestures(self) -> Gestures:
        return self._gestures

    def current_reader(self) -> Reader:
        """The reader with all that the profile holds now."""
        self.watcher.refresh()
        return self.watcher.reader

    def with_language(self, language: str) -> "Recognizer":
        return self.with_reader(
            open_reader(self._chosen_reader, language, self._options, self.watcher.profile)
        )

    def with_reader(self, reader: Reader) -> "Recognizer":
        other = copy(self)
        other.watcher = ProfileWatcher(reader, self.watcher.profile)
        other.watcher.refresh()  # now, and not at the next word
        return other

    def recognize(self, ink: Ink, *, word: bool = False) -> Reading:
        """Reads a piece afresh. With `word`, all of it is taken as one word."""
        self.watcher.refresh()
        if word:
            pipeline = self.pipeline(live=False, gestures=False, one_word=True)
            origins = [i for i, trace in enumerate(ink.traces) if len(trace)]
            return _reading(pipeline.feed(ink.samples()) + pipeline.close(), origins)
        if is_note(ink) and not self._gestures_forced:
            notes = NoteReader(self._read_line, self.right_to_left, self._reads_prose)
            text, words, typed, not_writing, turns = notes.read(ink)
            return Reading(text, words, [], typed, not_writing, turns)
        ordered = in_writing_order(ink, self.right_to_left)
        gestures = self._gestures_forced or ordered.gestures
        parts, ids, history, events = ordered.parts(), count(1), History(), list[Event]()
        for line, (first, part) in enumerate(zip(ordered.line_starts, parts, strict=True)):
            pipeline = self.pipeline(ids, live=False, gestures=gestures, history=history)
            found = pipeline.read(part)
            events += [_on_page(each, first, line) for each in found] if len(parts) > 1 else found
        reading = _reading(events, ordered.origins)
        if typed := typed_on(ink, reading.words):
            text = "\n".join([*(block.text for block in typed), reading.text]).rstrip("\n")
            return replace(reading, text=text, typed=typed)
        return reading

    def pipeline(
        self,
        ids: Iterator[int] | None = None,
        *,
        live: bool = True,
        gestures: bool = True,
        history: History | None = None,
        one_word: bool = False,
        mode: Callable[[], str] | None = None,
    ) -> Pipeline:
        """A pipeline for one pen. Pipelines that share `ids` never give two words the same id.

        If they share a `history` as well, a gesture in one can remove the words of another.
        It reads with the profile as of the last `watcher.refresh()`.
        """
        ids, watcher = ids or count(1), self.watcher
        publisher = WordPublisher(
            lambda: watcher.reader, ids, live, self._symbols, one_word, mode or (lambda: self._mode)
        )
        shapes = self._gestures if gestures else NO_GESTURES
        right_to_left, history = self.right_to_left, history or History()
        dispatcher = GestureDispatcher(
            publisher, shapes, self._symbols, history, ids, right_to_left
        )
        return Pipeline(dispatcher, right_to_left)

    def warm_up(self) -> None:
        """Compiles or loads the kernels, so that the first word need not wait for them."""
        self.current_reader().warm_up()
        pipeline = self.pipeline(live=False, gestures=False)
        pipeline.feed(np.array([[0, 0, 0, 1], [0, 1, 10, 1], [1, 2, 20, 1]], np.float64))
        pipeline.close()
        geometry.warm_up()
        if self._symbols().most_traces:  # else whoever teaches the first symbol compiles them
            machine.warm_up()

    @property
    def _reads_prose(self) -> bool:
        options = self._options
        free = options.lexicon is None and options.alphabet is None
        # Formulas are told from words by their spelling, which is fitted to scripts with case.
        return free and not self.right_to_left and not options.literal and self._mode == "text"

    def _read_line(self, line: Ink) -> list[Word]:
        """One line of a sorted page."""
        if self._symbols().most_traces:
            pipeline = self.pipeline(live=False, gestures=False)
            return final_words(pipeline.feed(line.samples()) + pipeline.close())
        if self.right_to_left:
            line = mirrored(line)
        reader, traces = self.watcher.reader, smoothed_traces(line)
        return read_sorted_line(lambda each: reader.read(each._replace(mode=self._mode)), traces)

    def _symbols(self) -> Symbols:
        restricted = self._options.lexicon is not None or self._options.alphabet is not None
        return _NO_SYMBOLS if restricted else self.watcher.symbols


def _on_page(event: Event, first: int, line: int) -> Event:
    """An event of a line that was read on its own, counted from the top of the page."""
    event = replace(event, traces=tuple(first + k for k in event.traces))
    return replace(event, line=line) if isinstance(event, Word) else event


def _reading(events: list[Event], origins: list[int]) -> Reading:
    """Numbers the words that stand from 1, and the traces as they were given."""
    words = final_words(events)
    order = dict.fromkeys(each.id for each in [*words, *events])
    ids = {old: new for new, old in enumerate(order, 1)}

    def renumbered(event: _Event, replaces: Iterable[int]) -> _Event:
        traces = tuple(sorted(origins[k] for k in event.traces))
        return replace(
            event, id=ids[event.id], replaces=tuple(ids[i] for i in replaces), traces=traces
        )

    return Reading(
        final_text(events),
        [replace(renumbered(word, ()), before=None) for word in words],
        [renumbered(each, each.replaces) for each in events if isinstance(each, Gesture)],
    )
