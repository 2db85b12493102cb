"""Finds the letters of an alphabet in a word, from a few samples of each."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.readers.graph.letter_graph import SKIP, LetterGraph, Step
from pend.readers.graph.line import WordInk
from pend.readers.graph.samples import LetterSample
from pend.readers.lattice.types import NEVER
from pend.readers.shape_vectors.matching import Costs, Form, Forms, between_letters, form_of
from pend.readers.shape_vectors.vectors import LIFTED, PEN, Vectors, vectors_of

# In units of the writing's size.
_MARK_HEIGHT, _MARK_WIDTH, _MARK_ABOVE = 0.6, 2.2, 0.35
_LATE = 1.1  # a mark so far behind the front of the ink was not made with its letter
_LONE_SIZE = 1.6
_WIDEST_LONE = 3.0  # in its own heights
_SHORT_LIST = 1.0  # a run is looked at if some form fits it at less than this for each vector


class Match(NamedTuple):
    """What the forms make of a word. The graph's rows are `spans` of the `vectors`."""

    graph: LetterGraph
    vectors: Vectors
    spans: Indices
    penalties: Singles
    """Row by form."""
    marks: list[tuple[int, Floats]]
    """Late dots and bars, each with the vector that is nearest to it."""

    def traces(self, row: int) -> list[Floats]:
        first, end = self.spans[row]
        marks = [mark for nearest, mark in self.marks if first <= nearest < end]
        return self.vectors.traces(first, end) + marks


class SampleSet:
    """The samples of an alphabet, ready to be matched."""

    def __init__(self, samples: Sequence[LetterSample], costs: Costs) -> None:
        """The first sample of each letter is tried in several sizes."""
        self.samples, self.costs = sorted(samples, key=lambda sample: sample.name), costs
        self.names = ("", *dict.fromkeys(sample.name for sample in self.samples))
        forms, self._sample_of = list[Form](), list[int]()
        counts = Counter[str]()
        for number, sample in enumerate(self.samples):
            body = [t for i, t in enumerate(sample.traces) if not (i and _is_mark(t))]
            ways = [sample.traces, body][: 1 + (len(body) < len(sample.traces))]
            counts[sample.name] += 1
            few = counts[sample.name] == 1
            for traces, scale in product(ways, (1, costs.scale, 1 / costs.scale) if few else (1,)):
                scaled = LetterSample(sample.name, [scale * trace for trace in traces])
                forms.append(form_of(scaled, costs, awaits_mark=traces is body))
            self._sample_of += [number] * (len(forms) - len(self._sample_of))
        self._forms = Forms(forms, costs)
        self._awaiting = np.array([form.awaits_mark for form in forms])
        named = [form.sample.name for form in forms]
        # The best of many samples fits any ink better than a single one does.
        self._handicaps = costs.crowd * np.log([counts[name] for name in named], dtype=np.float32)
        self._firsts = np.array([named.index(name) for name in self.names[1:]])

    def match(self, ink: WordInk) -> Match:
        costs, (traces, late) = self.costs, _late_marks_apart(ink.traces)
        vectors = vectors_of(traces, costs.grid)
        marks = [(_nearest(vectors, mark), mark) for mark in late]
        count, lifted = len(vectors.codes), vectors.codes[:, PEN] == LIFTED
        longest = min(self._forms.longest, count)
        found = self._forms.in_order(vectors, longest)
        # Letters meet at minima and maxima, and neither begin nor end in the air.
        borders = np.append(np.flatnonzero(vectors.opening), count)
        in_air = np.concatenate([[True], lifted, [True]])
        first, end = (each.ravel() for each in np.meshgrid(borders[:-1], borders, indexing="ij"))
        fits = (first < end) & (end - first <= longest) & ~lifted[first] & ~in_air[end]
        first, end = first[fits], end[fits]
        penalties, sizes = found[:, end - first - 1, first].T, (end - first)[:, None].astype("f4")
        whole = in_air[first] & in_air[end + 1]
        kept = whole | (penalties.min(axis=1) < _SHORT_LIST * sizes[:, 0])
        penalties, sizes, whole = penalties[kept], sizes[kept], whole[kept]
        spans = np.column_stack([first, end])[kept]
        if costs.look and len(spans):
            penalties[whole] = _reordered(penalties[whole], sizes[whole], costs)
            penalties += costs.look * sizes * self._forms.unlikeness(vectors.pieces, spans)
        penalties += sizes * self._handicaps
        before = np.searchsorted(sorted(nearest for nearest, _ in marks), spans)
        penalties += costs.mark * ((before[:, 1:] > before[:, :1]) != self._awaiting)
        if ink.alone and (lone := self._as_one_letter(ink.traces)) is not None:
            spans = np.vstack([spans, (0, count)])
            penalties = np.vstack([penalties, count * (lone + self._handicaps)], dtype=np.float32)

        scores = np.full((len(spans) + len(borders) - 1, len(self.names)), NEVER, np.float32)
        if len(spans):
            scores[: len(spans), 1:] = -np.minimum.reduceat(penalties, self._firsts, axis=1)
            scores[: len(spans), 1:] -= costs.letter
        scores[len(spans) :, SKIP] = -np.add.reduceat(between_letters(vectors, costs), borders[:-1])
        spans = np.vstack([spans, np.column_stack([borders[:-1], borders[1:]])])
        graph = LetterGraph.of_spans(self.names, spans, scores)
        return Match(graph, vectors, spans, penalties, marks)

    def sample_for(self, match: Match, step: Step) -> LetterSample:
        """The one that fits a letter best."""
        first = int(self._firsts[step.column - 1])
        end = int(self._firsts[step.column]) if step.column < len(self._firsts) else None
        return self.samples[self._sample_of[first + match.penalties[step.row, first:end].argmin()]]

    @cached_property
    def _lone(self) -> Forms:
        boxed = [sample._replace(traces=_boxed(sample.traces)) for sample in self.samples]
        return Forms([form_of(sample, self.costs) for sample in boxed], self.costs)

    def _as_one_letter(self, traces: list[Floats]) -> Singles | None:
        """For each form, the penalty for each vector when both are brought to one size."""
        width, height = np.ptp(np.concatenate(traces), axis=0)
        if width > _WIDEST_LONE * height and len(traces) > 2:
            return None
        vectors, costs = vectors_of(_boxed(traces), self.costs.grid), self.costs
        if (count := len(vectors.codes)) > 2 * self._lone.longest:
            return None
        penalties: Singles = self._lone.in_order(vectors, count)[:, -1, 0] / np.float32(count)
        if costs.look:
            penalties = _reordered(penalties, np.ones(1, np.float32), costs)
            penalties += (
                costs.look * self._lone.unlikeness(vectors.pieces, np.array([[0, count]]))[0]
            )
        each: Singles = penalties[self._sample_of]
        return each


def _reordered(penalties: Singles, sizes: Singles, costs: Costs) -> Singles:
    """Past a point, a worse alignment says little: the traces were made in another order."""
    most = costs.reordered * sizes
    eased: Singles = np.minimum(penalties, most + 0.15 * np.minimum(penalties - most, 2 * most))
    return eased


def _boxed(traces: list[Floats]) -> list[Floats]:
    low, high = LetterSample("", traces).corners
    scale = _LONE_SIZE / max((high - low).max(), 1e-9)
    return [(trace - (low + high) / 2) * scale for trace in traces]


def _is_mark(trace: Floats) -> bool:
    (left, top), (right, bottom) = trace.min(axis=0), trace.max(axis=0)
    small = bottom - top < _MARK_HEIGHT and right - left < _MARK_WIDTH
    return bool(small and abs(top + bottom) / 2 > _MARK_ABOVE)


def _late_marks_apart(traces: list[Floats]) -> tuple[list[Floats], list[Floats]]:
    kept, marks, front = [], [], -np.inf
    for trace in traces:
        if trace[:, 0].mean() < front - _LATE and _is_mark(trace):
            marks.append(trace)
        else:
            kept.append(trace)
            front = max(front, trace[:, 0].max())
    return kept, marks


def _nearest(vectors: Vectors, mark: Floats) -> int:
    apart = np.hypot(*((vectors.lines.mean(axis=1) - mark.mean(axis=0)) * (1.0, 0.5)).T)
    return int(np.where(vectors.codes[:, PEN] == LIFTED, np.inf, apart).argmin())
