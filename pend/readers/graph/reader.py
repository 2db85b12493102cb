"""All of a reader but the finding of letters."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

import numpy as np

from pend.core.errors import PendError
from pend.core.ink import Trace
from pend.motor.movement import SmoothedTrace, smoothed_traces
from pend.motor.normalize import WriterState
from pend.motor.synthesis import write
from pend.readers.explanation import (
    Explanation,
    FoundLetter,
    LetterExplanation,
    Overlay,
    Subject,
    WordView,
)
from pend.readers.graph.decoder import Check, GraphDecoder
from pend.readers.graph.letter_graph import SKIP, LetterGraph, Step, best_route, chances, route_of
from pend.readers.graph.line import UprightLine, WordInk
from pend.readers.protocol import ReaderOptions, Segment, WordResult
from pend.text.language import Language

_FAINTEST, _MOST_RIVALS, _SEQUENCES = 0.004, 60, 10


class Analysis(NamedTuple):
    """What a reader makes of the ink of one word."""

    graph: LetterGraph
    letter: Callable[[Step], FoundLetter]
    overlay: Callable[[Sequence[Step]], Overlay]
    """Given the letters that were chosen."""
    check: Check | None = None


@dataclass(frozen=True, eq=False)
class GraphReader(ABC):
    decoder: GraphDecoder

    @abstractmethod
    def analyse(self, ink: WordInk) -> Analysis: ...

    @property
    def language(self) -> Language:
        return self.decoder.language

    def read(self, segment: Segment) -> list[WordResult]:
        def graph_of(ink: WordInk) -> tuple[LetterGraph, Check | None]:
            analysis = self.analyse(ink)
            return analysis.graph, analysis.check

        return self.decoder.decode(segment, graph_of)

    def with_words(self, words: Sequence[str]) -> Self:
        return replace(self, decoder=self.decoder.with_words(words))

    def warm_up(self) -> None:
        self.read(Segment(smoothed_traces(write("it")), WriterState()))
        route_of(self.analyse(WordInk.of(write("a"))).graph, "a")

    def explain(
        self, subjects: Sequence[Subject], around: Sequence[Sequence[Trace]] = ()
    ) -> Explanation | LetterExplanation:
        inks = word_inks(subjects)[1]
        views = [self._view(subject, ink) for subject, ink in zip(subjects, inks, strict=True)]
        return LetterExplanation(subjects, views)

    def _view(self, subject: Subject, ink: WordInk) -> WordView:
        graph, letter, overlay, _ = self.analyse(ink)
        chosen, rivals = chosen_and_rivals(graph, subject.alternatives[0].text)
        found = [(letter(step), chance) for step, chance in chosen]
        others: list[tuple[FoundLetter, float]] = []
        for step, chance in rivals:
            rival = letter(step)
            # The same letter with a little more or less ink is no rival, but adds to its chance.
            for letters in (found, others):
                same = [i for i, (each, _) in enumerate(letters) if each.is_like(rival)]
                if same:
                    letters[same[0]] = letters[same[0]][0], letters[same[0]][1] + chance
                    break
            else:
                others.append((rival, chance))
        return WordView(
            ink.traces,
            ink.level,
            overlay([step for step, _ in chosen]),
            [each._replace(chance=min(chance, 1.0)) for each, chance in found],
            [each._replace(chance=min(chance, 1.0)) for each, chance in others],
            self.decoder.sequences(graph, _SEQUENCES),
        )


def word_inks(subjects: Sequence[Subject]) -> tuple[UprightLine, list[WordInk]]:
    traces = [trace for subject in subjects for trace in subject.traces]
    smoothed = tuple(SmoothedTrace.of(trace, i) for i, trace in enumerate(traces))
    line = UprightLine.of(Segment(smoothed, WriterState()))
    edges = accumulate((len(subject.traces) for subject in subjects), initial=0)
    return line, [line.word(range(first, end)) for first, end in pairwise(edges)]


def chosen_and_rivals(
    graph: LetterGraph, text: str
) -> tuple[list[tuple[Step, float]], list[tuple[Step, float]]]:
    """The letters of a reading and the likeliest others, each with its chance by the ink alone."""
    chosen, shares = route_of(graph, text).steps or best_route(graph).steps, chances(graph)
    shares[:, SKIP] = 0.0
    order = np.argsort(-shares, axis=None, kind="stable")[:_MOST_RIVALS]
    likely = [Step(*divmod(place, shares.shape[1])) for place in order.tolist()]
    rivals = [step for step in likely if shares[step] > _FAINTEST and step not in chosen]
    return [(s, float(shares[s])) for s in chosen], [(s, float(shares[s])) for s in rivals]


def refuse_model(reader: str, options: ReaderOptions) -> None:
    if options.model:
        raise PendError(f"the reader {reader} takes no model; drop --model, or --reader")
