"""The reader `kohonen`: the owner's interpretations on the map, the lexicon and the contour.

No network reads. Where a script has one, it proposes which strokes of a lesson make which letter,
as the owner did with the mouse in the paper.
"""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.ink import MS, Trace
from pend.core.lesson import Lesson
from pend.core.paths import MODELS
from pend.motor.features import features
from pend.motor.strokes import PEN_UP, Strokes, cut
from pend.motor.synthesis import write
from pend.motor.track import Track
from pend.readers.explanation import (
    AllographSpan,
    Explanation,
    FoundLetter,
    Overlay,
    RatedSpan,
    Subject,
)
from pend.readers.graph.decoder import GraphDecoder
from pend.readers.graph.letter_graph import SKIP, LetterGraph, Step, best_route, route_of
from pend.readers.graph.line import WordInk
from pend.readers.graph.reader import Analysis, GraphReader, chosen_and_rivals, word_inks
from pend.readers.graph.samples import LetterSample, in_a_row, placed
from pend.readers.kohonen.interpretations import Allograph, Interpretations
from pend.readers.lattice import contour
from pend.readers.lattice.tuning import Tuning
from pend.readers.lattice.types import NEVER
from pend.readers.network import marking
from pend.readers.network.adaptation import Adaptation, allographs_of
from pend.readers.network.model import NetworkModel
from pend.readers.protocol import ReaderOptions
from pend.text.language import Language

TUNING = Tuning(weight=0.5, per_letter=0.8, unknown=-7.0, margin=14.0, contour=2.0, sureness=0.93)
_FORMAT = 1
# A stroke in a letter counts for it if it is nearer than _EVEN to a part; one in none costs.
_EVEN, _SHARPNESS, _PER_LETTER = 7.0, 1.5, 3.0
_JOIN, _FLIGHT = 0.5, 0.0
_ENOUGH = 3  # taught samples of a letter, for the synthetic ones to go
_PANGRAM = "the quick brown fox jumps over a lazy dog while vexed nymphs waltz"
_WORSE_PER_LETTER, _WORSE = 2.5, 5.0  # than the best reading, for a label that does not fit


def load(language: Language, options: ReaderOptions) -> "KohonenReader":
    """A script with no network borrows the Latin map, since its strokes are much the same."""
    script = language.script.name
    has_network = bool(options.model) or (MODELS / f"{script}.npz").exists()
    shipped = script if has_network else "latin"
    model = NetworkModel.load(options.model) if options.model else NetworkModel.shipped(shipped)
    reader = KohonenReader(GraphDecoder.of(language, options, TUNING), model, has_network)
    return replace(reader, given=reader.of_letters(placed(options.letters)))


@dataclass(frozen=True, eq=False)
class KohonenReader(GraphReader):
    model: NetworkModel
    proposes: bool
    """Whether the model's network knows the script."""
    given: Sequence[Allograph] = ()
    """Those that an alphabet was made from."""
    taught: Sequence[Allograph] = ()
    _cut_up: WeakKeyDictionary[Lesson, list[Allograph]] = field(default_factory=WeakKeyDictionary)

    def analyse(self, ink: WordInk) -> Analysis:
        strokes, whole = self._strokes(ink.traces, sized=not ink.alone)
        graph, spans = self._graph(strokes, whole)
        above, below = contour.reach(strokes.knots, strokes.trace)

        def letter(step: Step) -> FoundLetter:
            return FoundLetter(graph.names[step.column], [*strokes.knots[slice(*spans[step.row])]])

        def check(text: str) -> float:
            wrong = contour.mismatch(text, above, below, self.language.script)
            return -self.decoder.tuning.contour * wrong

        return Analysis(graph, letter, lambda _: Overlay("Strokes", ""), check)

    def explain(
        self, subjects: Sequence[Subject], around: Sequence[Sequence[Trace]] = ()
    ) -> Explanation:
        line, inks = word_inks(subjects)
        lines: list[Floats] = []
        lifted: list[bool] = []
        wholes, letters, rivals = [], list[RatedSpan](), list[RatedSpan]()
        for subject, ink in zip(subjects, inks, strict=True):
            strokes, whole = self._strokes(ink.traces, sized=not ink.alone)
            graph, spans = self._graph(strokes, whole)
            found = chosen_and_rivals(graph, subject.alternatives[0].text)
            for rated, steps in zip((letters, rivals), found, strict=True):
                for (row, column), chance in steps:
                    first, end = (spans[row] + len(lines)).tolist()
                    rated.append(
                        RatedSpan(AllographSpan(graph.names[column], first, end - 1), chance)
                    )
            size, track = line.normalization.size, Track.of(ink.traces)
            lines += [size * np.add(each, (0, ink.level)) for each in _lines(strokes, track)]
            lifted += (strokes.trace == PEN_UP).tolist()
            wholes.append(whole)
        return Explanation(
            subjects,
            line.normalization,
            any(trace[-1, MS] > trace[0, MS] for each in subjects for trace in each.traces),
            lines,
            lifted,
            np.concatenate([whole.features for whole in wholes]),
            np.concatenate([whole.cells[:, 0] for whole in wholes]),
            self.model.kohonen.prototypes,
            letters,
            rivals,
        )

    def of_letters(self, samples: Sequence[LetterSample]) -> list[Allograph]:
        """Each is seen among the others, since a stroke's features tell what lies around it."""
        if not samples:
            return []
        strokes, whole = self._strokes(in_a_row(samples), sized=True)
        edges = accumulate((len(sample.traces) for sample in samples), initial=0)
        found = []
        for sample, (first, end) in zip(samples, pairwise(edges), strict=True):
            own = np.flatnonzero((strokes.trace >= first) & (strokes.trace < end))
            found.append(_part(whole, sample.name, own[0], own[-1] + 1))
        return found

    # Adaptive

    @cached_property
    def adaptation_key(self) -> str:
        given = hashlib.sha256(Adaptation(self.given).pack()).hexdigest()[:8]
        return f"kohonen/{self.model.digest}{given}/{_FORMAT}"

    def doubt_about(self, lesson: Lesson) -> str | None:
        if self.proposes:
            return marking.doubt_about(self.model, lesson)
        return None if self._aligned(lesson) else "the ink does not look like this text"

    def with_lessons(self, lessons: Sequence[Lesson]) -> Self:
        for lesson in lessons:
            if lesson not in self._cut_up:
                self._cut_up[lesson] = self._allographs([lesson])
        new = [allograph for lesson in lessons for allograph in self._cut_up[lesson]]
        return self._with([*new, *self.taught]) if new else self

    def fine_tune(self, lessons: Sequence[Lesson]) -> bytes:
        return Adaptation(self._allographs(lessons)).pack()

    def adapted(self, adaptation: bytes) -> Self | None:
        found = Adaptation.unpack(adaptation)
        return self._with(found.allographs) if found else None

    def _with(self, taught: Sequence[Allograph]) -> Self:
        decoder = self.decoder.with_names([each.name for each in taught])
        return replace(self, decoder=decoder, taught=taught, _cut_up=WeakKeyDictionary())

    def _allographs(self, lessons: Sequence[Lesson]) -> list[Allograph]:
        if self.proposes:
            return allographs_of(self.model, lessons)
        return [each for lesson in lessons if not lesson.doubt for each in self._aligned(lesson)]

    def _aligned(self, lesson: Lesson) -> list[Allograph]:
        """The letters of a lesson, as far as the allographs that are known can find them."""
        if not (traces := WordInk.of(lesson.ink).traces):
            return []
        strokes, whole = self._strokes(traces, sized=False)
        if len(lesson.text) == 1:
            return [whole._replace(name=lesson.text)]
        graph, spans = self._graph(strokes, whole)
        steps, score = route_of(graph, lesson.text.replace(" ", ""))
        if best_route(graph).score - score > _WORSE_PER_LETTER * len(lesson.text) + _WORSE:
            return []
        return [_part(whole, graph.names[column], *spans[row]) for row, column in steps]

    def _strokes(self, traces: list[Floats], sized: bool) -> tuple[Strokes, Allograph]:
        strokes = cut(Track.of(traces))
        table = features(strokes, sized)
        return strokes, Allograph("", table, self.model.kohonen.activate(table).cells)

    def _graph(self, strokes: Strokes, whole: Allograph) -> tuple[LetterGraph, Indices]:
        """With the strokes of each row."""
        known, count = self._interpretations, len(strokes.trace)
        names = ("", *dict.fromkeys(name for name, _ in known.kinds))
        lengths = sorted({1, *(length for _, length in known.kinds)})
        scores = np.full((count, len(lengths), len(names)), NEVER, np.float32)
        evidence = _SHARPNESS * known.evidence(whole.features, whole.cells, _EVEN) - _PER_LETTER
        places = [lengths.index(length) for _, length in known.kinds]
        scores[:, places, [names.index(name) for name, _ in known.kinds]] = evidence.clip(min=NEVER)
        scores[:, 0, SKIP] = np.where(strokes.trace == PEN_UP, -_FLIGHT, -_JOIN)
        first, kind = np.nonzero(np.arange(count)[:, None] + lengths <= count)
        spans = np.column_stack([first, first + np.array(lengths)[kind]])
        return LetterGraph.of_spans(names, spans, scores[first, kind]), spans

    @cached_property
    def _interpretations(self) -> Interpretations:
        counts, stand_ins = Counter(each.name for each in self.taught), list[Allograph]()
        if self.model.script.name == "latin" and self.proposes:
            lessons = [Lesson(write(word), word) for word in _PANGRAM.split()]
            stand_ins = [a for a in allographs_of(self.model, lessons) if counts[a.name] < _ENOUGH]
        return Interpretations([*self.given, *self.taught, *stand_ins], self.decoder.script)


def _part(whole: Allograph, name: str, first: int, end: int) -> Allograph:
    return Allograph(name, whole.features[first:end], whole.cells[first:end])


def _lines(strokes: Strokes, track: Track) -> list[Floats]:
    """The points of each stroke."""
    ends = np.where(np.diff(strokes.trace, append=PEN_UP) == 0, np.roll(strokes.sample, -1) + 1, 0)
    return [
        knots[[0, -1]] if trace == PEN_UP else track.points[first : end or track.starts[trace + 1]]
        for knots, trace, first, end in zip(*strokes, ends, strict=True)
    ]
