"""The reader `network`: the motor stages, the map, the network and the word decoder, joined."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from pend.core.errors import PendError
from pend.core.ink import Ink, Trace
from pend.core.lesson import Lesson
from pend.core.packs import model_file
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import WriterState
from pend.motor.strokes import PEN_UP, Strokes
from pend.motor.track import Track
from pend.readers.explanation import AllographSpan, Explanation, MarkProposal, Subject
from pend.readers.kohonen.interpretations import Allograph, Interpretations
from pend.readers.lattice.decoder import Found, WordDecoder
from pend.readers.lattice.tuning import Tuning
from pend.readers.network import ablation, marking
from pend.readers.network.adaptation import Adaptation, allographs_of, key_of
from pend.readers.network.explain import explain
from pend.readers.network.model import Activations, NetworkModel
from pend.readers.protocol import ReaderOptions, Segment, WordResult, followed_by
from pend.text.language import Language

_UNKNOWN_TO_LANGUAGE = 2.0  # of what the language models charge for a taught character
_DOUBTFUL, _MOST_WORD_STROKES = 0.7, 80


def load(language: Language, options: ReaderOptions) -> "NetworkReader":
    script = language.script.name
    model = NetworkModel.load(options.model) if options.model else NetworkModel.shipped(script)
    if model.script.name != script:
        raise PendError(
            f"{options.model}: this model reads the script {model.script.name!r}, and the "
            f"language {language.name!r} is in {script!r}; choose another with --language"
        )
    tuning = Tuning.load(model_file(f"{script}.toml"))
    return NetworkReader(model, WordDecoder.of(model.script, language, options, tuning), options)


@dataclass(frozen=True, eq=False)
class NetworkReader:
    model: NetworkModel
    decoder: WordDecoder
    options: ReaderOptions = field(default_factory=ReaderOptions)
    allographs: Sequence[Allograph] = ()
    """The writer's own, whose hypotheses join the network's lattice."""
    _cut_up: WeakKeyDictionary[Lesson, list[Allograph]] = field(default_factory=WeakKeyDictionary)

    @property
    def language(self) -> Language:
        return self.decoder.language

    def read(self, segment: Segment) -> list[WordResult]:
        fixed = len(segment.lead_in)
        track = Track.of([trace.smooth for trace in (*segment.lead_in, *segment.traces)])
        activations = self.model.activate(track, segment.state, fixed)
        every = activations.movement.strokes
        first = int((every.trace >= fixed).argmax())
        strokes = Strokes(every.knots[first:], every.trace[first:], every.sample[first:])

        def decoded(each: Activations) -> list[Found]:
            lattice, context = self._revised(each).lattice[first:], segment.context
            return self.decoder.decode(lattice, strokes, context, segment.one_word, segment.mode)

        reading = decoded(activations)
        # In Arabic script, other views cost scans more than they gain live ink.
        looks_again = segment.state.size is None and self.model.script.name != "arabic"
        if looks_again and _is_one_doubtful_word(reading):
            reading = decoded(self.model.with_other_views(activations))
        owners = strokes.trace.tolist()
        context, language, words = segment.context, self.language.in_mode(segment.mode), []
        for found in reading:
            places = sorted(set(owners[found.first : found.end]) - {PEN_UP})
            traces = tuple(segment.traces[place - fixed] for place in places)
            each = WordResult.of(traces, found.alternatives, found.literal, context, language)
            words.append(each)
            context = followed_by(context, [each.word])
        return words

    def with_words(self, words: Sequence[str]) -> Self:
        return replace(self, decoder=replace(self.decoder, language=self.language.with_own(words)))

    def warm_up(self) -> None:
        turn = np.linspace(0, 12, 60)
        loops = np.stack([turn / 4 + np.sin(turn), np.cos(turn), 50 * turn, np.ones(60)], axis=1)
        self.read(Segment(smoothed_traces(Ink([loops])), WriterState(), "a"))

    # Adaptive

    @property
    def adaptation_key(self) -> str:
        return key_of(self.model)

    def doubt_about(self, lesson: Lesson) -> str | None:
        # The network alone, or one wrong lesson would at once vouch for the next.
        return marking.doubt_about(self.model, lesson)

    def with_lessons(self, lessons: Sequence[Lesson]) -> Self:
        for lesson in lessons:
            if lesson not in self._cut_up:
                self._cut_up[lesson] = allographs_of(self.model, [lesson])
        new = [allograph for lesson in lessons for allograph in self._cut_up[lesson]]
        return self._with(self.model, [*new, *self.allographs]) if new else self

    def fine_tune(self, lessons: Sequence[Lesson]) -> bytes:
        return Adaptation.of(self.model, lessons).pack()

    def adapted(self, adaptation: bytes) -> Self | None:
        found = Adaptation.unpack(adaptation)
        return self._with(found.adapted(self.model), found.allographs) if found else None

    # Marking, Explaining and Staged

    def propose_marks(self, lesson: Lesson) -> MarkProposal:
        analysed = marking.analyse_ink(self.model, lesson.ink, lesson.text)
        lifted = (analysed.activations.movement.strokes.trace == PEN_UP).tolist()
        spans = marking.spans_of(lesson, analysed)
        return MarkProposal(marking.stroke_lines(analysed), lifted, spans)

    def marked(self, lesson: Lesson, spans: Sequence[AllographSpan]) -> Lesson:
        strokes = marking.analyse_ink(self.model, lesson.ink).activations.movement.strokes
        return marking.marked(lesson, strokes, spans)

    def explain(
        self, subjects: Sequence[Subject], around: Sequence[Sequence[Trace]] = ()
    ) -> Explanation:
        return explain(self.model, self._revised, subjects, around)

    def without(self, stage: str) -> Self:
        model, decoder = ablation.without(stage, self.model, self.decoder)
        return replace(self, model=model, decoder=decoder)

    def _with(self, model: NetworkModel, allographs: Sequence[Allograph]) -> Self:
        """Characters that only the writer has taught get labels of their own."""
        model = model.with_characters(model.script.missing("".join(a.name for a in allographs)))
        decoder = self.decoder
        if model.script.labels != decoder.script.labels:
            decoder = WordDecoder.of(model.script, self.language, self.options, decoder.tuning)
        fresh = WeakKeyDictionary[Lesson, list[Allograph]]()
        return replace(self, model=model, decoder=decoder, allographs=allographs, _cut_up=fresh)

    @cached_property
    def _interpretations(self) -> Interpretations:
        return Interpretations(self.allographs, self.model.script, self.model.untrained)

    def _revised(self, activations: Activations) -> Activations:
        if not self.allographs:
            return activations
        movement, activity, _, lattice = activations
        revised = self._interpretations.revise(lattice, movement.features, activity.cells)
        if self.model.added:
            revised[:, -len(self.model.added) :] += _UNKNOWN_TO_LANGUAGE
        return activations._replace(lattice=revised)


def _is_one_doubtful_word(reading: Sequence[Found]) -> bool:
    """Other views gain little once several words show how the writer writes."""
    word, *others = reading
    return not others and word.alternatives[0][1] < _DOUBTFUL and word.end <= _MOST_WORD_STROKES
