"""The public way to read ink."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from itertools import count
from os import PathLike

import numpy as np

from pend.config import load_config
from pend.errors import PendError
from pend.events import Word, final_words, joined
from pend.ink.types import Ink
from pend.model import Model
from pend.motor.normalize import Hand
from pend.pages import in_writing_order
from pend.pipeline import Pipeline
from pend.profile.follow import Follower
from pend.profile.store import Profile
from pend.reading.pen import Lifted, Pen
from pend.reading.reader import Reader
from pend.reading.skill import Skill, Stretch
from pend.words.closed import WordList
from pend.words.decoder import Decoder
from pend.words.language import DEFAULT, load_language
from pend.words.restrict import Alphabet

MOST_ALTERNATIVES = 100


@dataclass(frozen=True)
class Reading:
    text: str
    """With a line break wherever the writer began a new line."""
    words: list[Word]


class Recognizer:
    """Reads handwriting with the shipped model and one writer's profile.

    `language` and `profile` default to the user's own. `lexicon` allows only those words and
    `alphabet` only those characters; `literal` uses no knowledge of the language.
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
        decoder = Decoder(load_language(name), top, literal, word_list, allowed)
        self._profile, self._gestures = Profile(profile), gestures
        self._use(Skill(Model.shipped() if model is None else Model.load(model), decoder, name))

    @property
    def language(self) -> str:
        return self._base.language

    def with_language(self, language: str) -> "Recognizer":
        other = copy(self)
        decoder = replace(self._base.decoder, language=load_language(language))
        other._use(replace(self._base, decoder=decoder, language=language))
        return other

    def recognize(self, ink: Ink, *, word: bool = False) -> Reading:
        """Reads a piece afresh. With `word`, all of it is taken as one word."""
        if word:
            words = self._one_word(ink)
            origins = [i for i, trace in enumerate(ink.traces) if len(trace)]
        else:
            ordered = in_writing_order(ink)
            pipeline = self.pipeline(live=False)
            words = final_words(pipeline.feed(ordered.ink.samples()) + pipeline.close())
            origins = ordered.origins
        words = [
            replace(each, id=i, replaces=(), traces=tuple(sorted(origins[k] for k in each.traces)))
            for i, each in enumerate(words, 1)
        ]
        return Reading(joined(words), words)

    def pipeline(
        self, ids: Iterator[int] | None = None, *, live: bool = True, gestures: bool | None = None
    ) -> Pipeline:
        """A pipeline for one pen. Pipelines that share `ids` never give two words the same id."""
        return Pipeline(Reader(self._skill, ids or count(1), live))

    def warm_up(self) -> None:
        """Compiles or loads the kernels, so that the first word need not wait for them."""
        turn = np.linspace(0, 12, 60)
        loops = np.stack([turn / 4 + np.sin(turn), np.cos(turn), 50 * turn, np.ones(60)], axis=1)
        pipeline = self.pipeline(live=False, gestures=False)
        pipeline.set_context("a")
        pipeline.feed(loops)
        pipeline.close()

    def _use(self, base: Skill) -> None:
        self._base, self._skill = base, Follower(base, self._profile)

    def _one_word(self, ink: Ink) -> list[Word]:
        skill = self._skill()
        steps = [step for step in Pen().feed(ink.samples()) if isinstance(step, Lifted)]
        traces = tuple(skill.written(step.trace, i) for i, step in enumerate(steps))
        if not traces:
            return []
        return [each.word for each in skill.read(Stretch(traces, Hand(), one_word=True))[0]]


def _word_list(words: Iterable[str], alphabet: Alphabet | None) -> WordList:
    word_list = WordList(word for word in words if not alphabet or alphabet.allows(word))
    if not word_list.words:
        raise PendError("the lexicon has no word that pend can read; list one word a line")
    return word_list
