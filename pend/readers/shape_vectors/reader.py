"""The reader `shape-vectors`: one sample of each letter is enough to read that writer's words."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from pend.core.lesson import Lesson
from pend.readers.explanation import FoundLetter, Overlay
from pend.readers.graph.decoder import GraphDecoder
from pend.readers.graph.letter_graph import Step
from pend.readers.graph.line import WordInk
from pend.readers.graph.reader import Analysis, GraphReader, refuse_model
from pend.readers.graph.samples import LetterSample, placed, synthetic
from pend.readers.lattice.tuning import Tuning
from pend.readers.protocol import ReaderOptions
from pend.readers.shape_vectors import learning
from pend.readers.shape_vectors.letters import SampleSet
from pend.readers.shape_vectors.matching import Costs
from pend.readers.shape_vectors.vectors import LIFTED, MINIMUM, PEN
from pend.text.language import Language

TUNING = Tuning(weight=0.5, per_letter=0.8, unknown=-7.0, beam=24, margin=18.0, sureness=0.95)
_FORMAT = 1
_WORDS_AT_ONCE, _WORDS_IN_ALL = 60, 400  # the latest that are learnt from
_ENOUGH = 3  # taught samples of a letter, for the synthetic one to go


def load(language: Language, options: ReaderOptions) -> "ShapeVectorReader":
    refuse_model("shape-vectors", options)
    own = placed(options.letters)
    stand_ins = [] if own else synthetic(language.script)
    return ShapeVectorReader(GraphDecoder.of(language, options, TUNING), own, stand_ins)


@dataclass(frozen=True, eq=False)
class ShapeVectorReader(GraphReader):
    given: Sequence[LetterSample]
    """Those that the alphabet was made from."""
    stand_ins: Sequence[LetterSample] = ()
    """Synthetic, for a writer who has taught few or none."""
    taught: Sequence[LetterSample] = ()
    """The latest first."""
    costs: Costs = field(default_factory=Costs)
    _cut_up: WeakKeyDictionary[Lesson, list[LetterSample]] = field(
        default_factory=WeakKeyDictionary
    )

    def analyse(self, ink: WordInk) -> Analysis:
        match = self._samples.match(ink)

        def letter(step: Step) -> FoundLetter:
            name, model = self._samples.sample_for(match, step)
            return FoundLetter(name, match.traces(step.row), model=model)

        def overlay(_chosen: Sequence[Step]) -> Overlay:
            lines, codes, _, opening = match.vectors
            in_air = codes[:, PEN] == LIFTED
            short = lines.mean(axis=1, keepdims=True) * 0.25 + 0.75 * lines
            note = "dots mark the minima of speed"
            minima = list(lines[opening == MINIMUM, 0])
            return Overlay("Shape vectors", note, list(short[~in_air]), list(lines[in_air]), minima)

        return Analysis(match.graph, letter, overlay)

    # Adaptive

    @cached_property
    def adaptation_key(self) -> str:
        digest = hashlib.sha256(learning.pack(self.given)).hexdigest()[:16]
        return f"shape-vectors/{digest}/{_FORMAT}"

    def doubt_about(self, lesson: Lesson) -> str | None:
        return learning.doubt_about(self._samples, lesson)

    def with_lessons(self, lessons: Sequence[Lesson]) -> Self:
        return self._taught_by(lessons, _WORDS_AT_ONCE)

    def fine_tune(self, lessons: Sequence[Lesson]) -> bytes:
        """A few words at a time, so that each is cut up with the samples of those before it."""
        letters = [lesson for lesson in lessons if len(lesson.text) == 1]
        words = [lesson for lesson in lessons if len(lesson.text) > 1][-_WORDS_IN_ALL:]
        reader = self._taught_by(letters, 0)
        lone = reader.taught
        for first in range(0, len(words), 10):
            reader = reader._taught_by(words[first : first + 10], 10)
        kept = [sample for sample in lone if not any(sample is each for each in reader.taught)]
        return learning.pack([*reader.taught, *kept[: len({sample.name for sample in lone})]])

    def adapted(self, adaptation: bytes) -> Self | None:
        samples = learning.unpack(adaptation)
        return None if samples is None else self._with(samples)

    def _taught_by(self, lessons: Sequence[Lesson], most_words: int) -> Self:
        sound = [lesson for lesson in reversed(lessons) if not lesson.doubt]
        letters = learning.from_letters(self._samples, [e for e in sound if len(e.text) == 1])
        reader = self._with(learning.latest([*letters, *self.taught])) if letters else self
        words = [lesson for lesson in sound if len(lesson.text) > 1][:most_words]
        for lesson in words:
            if lesson not in self._cut_up:
                self._cut_up[lesson] = learning.from_word(reader._samples, lesson)
        cut = [sample for lesson in words for sample in self._cut_up[lesson]]
        return self._with(learning.latest([*letters, *cut, *self.taught])) if cut else reader

    def _with(self, taught: Sequence[LetterSample]) -> Self:
        decoder = self.decoder.with_names([sample.name for sample in taught])
        return replace(self, decoder=decoder, taught=taught, _cut_up=WeakKeyDictionary())

    @cached_property
    def _samples(self) -> SampleSet:
        counts = Counter(sample.name for sample in self.taught)
        stand_ins = [sample for sample in self.stand_ins if counts[sample.name] < _ENOUGH]
        samples = [*self.given, *self.taught, *stand_ins]
        return SampleSet(samples or [LetterSample(".", [np.array([[0.0, 0.4]])])], self.costs)
