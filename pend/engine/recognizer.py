"""The public way to read ink."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from itertools import count
from os import PathLike
from typing import TypeVar

import numpy as np

from pend.core.errors import PendError
from pend.core.events import Event, Gesture, Word, final_text, final_words
from pend.core.ink import Ink
from pend.core.settings import load_config
from pend.engine.gestures import GestureDispatcher
from pend.engine.pipeline import Pipeline
from pend.engine.profile_watcher import ProfileWatcher
from pend.engine.publisher import WordPublisher
from pend.engine.symbol_watcher import SymbolWatcher
from pend.engine.symbols import symbol_alone
from pend.motor.normalize import WriterState
from pend.pages import in_writing_order
from pend.profile.store import Profile
from pend.readers.lattice.closed import WordList
from pend.readers.lattice.decoder import WordDecoder
from pend.readers.lattice.restrict import Alphabet
from pend.readers.network.model import NetworkModel
from pend.readers.network.reader import NetworkReader, Segment
from pend.shapes import geometry, machine
from pend.shapes.bindings import NO_GESTURES, configured
from pend.shapes.history import History
from pend.shapes.symbols import Symbols
from pend.text.language import DEFAULT, load_language

MOST_ALTERNATIVES = 100

_Event = TypeVar("_Event", Word, Gesture)


@dataclass(frozen=True)
class Reading:
    text: str
    """With a line break wherever the writer began a new line."""
    words: list[Word]
    gestures: list[Gesture]
    """In the order made. They are already applied to `text` and `words`."""


class Recognizer:
    """Reads handwriting with the shipped model and one writer's profile.

    `language` and `profile` default to the user's own. `lexicon` allows only those words and
    `alphabet` only those characters; `literal` uses no knowledge of the language.
    `gestures` switches them on or off, whatever the settings and the kind of ink say.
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
    ) -> None:
        if not 1 <= top <= MOST_ALTERNATIVES:
            raise PendError(f"cannot give {top} alternatives; ask for 1 to {MOST_ALTERNATIVES}")
        name = language or load_config().language or DEFAULT
        allowed = None if alphabet is None else Alphabet(alphabet)
        word_list = None if lexicon is None or literal else _word_list(lexicon, allowed)
        decoder = WordDecoder(load_language(name), top, literal, word_list, allowed)
        self._profile, self._gestures_forced = Profile(profile), gestures
        self._gestures = NO_GESTURES if gestures is False else configured(force=bool(gestures))
        restricted = lexicon is not None or alphabet is not None
        self._symbols: Callable[[], Symbols] = (
            Symbols if restricted else SymbolWatcher(self._profile)
        )
        self._use(
            NetworkReader(
                NetworkModel.shipped() if model is None else NetworkModel.load(model), decoder, name
            )
        )

    @property
    def language(self) -> str:
        return self._base.language

    def with_language(self, language: str) -> "Recognizer":
        other = copy(self)
        decoder = replace(self._base.decoder, language=load_language(language))
        other._use(replace(self._base, decoder=decoder, language=language))
        other._skill()  # loads the writer's profile now, not at the next word
        return other

    def recognize(self, ink: Ink, *, word: bool = False) -> Reading:
        """Reads a piece afresh. With `word`, all of it is taken as one word."""
        if word:
            origins = [i for i, trace in enumerate(ink.traces) if len(trace)]
            return _reading(self._one_word(ink), origins)
        ordered = in_writing_order(ink)
        gestures = self._gestures_forced or ordered.gestures
        parts, ids, history, events = ordered.parts(), count(1), History(), list[Event]()
        for line, (first, part) in enumerate(zip(ordered.line_starts, parts, strict=True)):
            pipeline = self.pipeline(ids, live=False, gestures=gestures, history=history)
            found = pipeline.feed(part.samples()) + pipeline.close()
            events += [_on_page(each, first, line) for each in found] if len(parts) > 1 else found
        return _reading(events, ordered.origins)

    def pipeline(
        self,
        ids: Iterator[int] | None = None,
        *,
        live: bool = True,
        gestures: bool = True,
        history: History | None = None,
    ) -> Pipeline:
        """A pipeline for one pen. Pipelines that share `ids` never give two words the same id.

        If they share a `history` as well, a gesture in one can remove the words of another.
        """
        ids = ids or count(1)
        reader = WordPublisher(self._skill, ids, live, self._symbols)
        shapes = self._gestures if gestures else NO_GESTURES
        return Pipeline(GestureDispatcher(reader, shapes, self._symbols, history or History(), ids))

    def warm_up(self) -> None:
        """Compiles or loads the kernels, so that the first word need not wait for them."""
        turn = np.linspace(0, 12, 60)
        loops = np.stack([turn / 4 + np.sin(turn), np.cos(turn), 50 * turn, np.ones(60)], axis=1)
        pipeline = self.pipeline(live=False, gestures=False)
        pipeline.set_context("a")
        pipeline.feed(loops)
        pipeline.close()
        geometry.warm_up()
        if self._symbols().most_traces:  # else whoever teaches the first symbol compiles them
            machine.warm_up()

    def _use(self, base: NetworkReader) -> None:
        self._base, self._skill = base, ProfileWatcher(base, self._profile)

    def _one_word(self, ink: Ink) -> list[Event]:
        skill = self._skill()
        traces = skill.traces_of(ink)
        if not traces:
            return []
        words = [each.word for each in skill.read(Segment(traces, WriterState(), one_word=True))[0]]
        symbol = symbol_alone(self._symbols(), traces, words)
        return [symbol] if symbol else [*words]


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


def _word_list(words: Iterable[str], alphabet: Alphabet | None) -> WordList:
    word_list = WordList(word for word in words if not alphabet or alphabet.allows(word))
    if not word_list.words:
        raise PendError("the lexicon has no word that pend can read; list one word a line")
    return word_list
