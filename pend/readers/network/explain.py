"""What each stage made of a few words, gathered for drawing."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

import numpy as np

from pend.core.arrays import Floats
from pend.core.ink import MS, Ink, Trace
from pend.motor.strokes import PEN_UP, Strokes
from pend.readers.explanation import AllographSpan, Explanation, RatedSpan, Subject
from pend.readers.kohonen.map import Activity
from pend.readers.network.marking import analyse_ink, propose, stroke_lines
from pend.readers.network.model import Activations, NetworkModel
from pend.text.script import SPACE, Script

_FAINTEST = 0.01


def explain(
    model: NetworkModel,
    revise: Callable[[Activations], Activations],
    subjects: Sequence[Subject],
    around: Sequence[Sequence[Trace]],
) -> Explanation:
    own = [trace for subject in subjects for trace in subject.traces]
    before, after = _beside(own, around)
    analysed = analyse_ink(model, Ink([*before, *own, *after]))
    whole = revise(analysed.activations)
    edges = list(accumulate((len(subject.traces) for subject in subjects), initial=len(before)))
    shown = _strokes_of(whole, edges[0], edges[-1])

    letters: list[RatedSpan] = []
    rivals: list[RatedSpan] = []
    for subject, first, end in zip(subjects, edges, edges[1:], strict=False):
        strokes = _strokes_of(whole, first, end)
        found = _hypotheses(
            subject, _part(whole, strokes), model.script, strokes.start - shown.start
        )
        letters += found[0]
        rivals += found[1]
    movement, activity, *_ = _part(whole, shown)
    return Explanation(
        subjects,
        movement.normalization,
        timed=any(trace[-1, MS] > trace[0, MS] for trace in own),
        lines=stroke_lines(analysed)[shown],
        lifted=(movement.strokes.trace == PEN_UP).tolist(),
        features=movement.features,
        cells=activity.cells[:, 0],
        prototypes=model.kohonen.prototypes,
        letters=letters,
        rivals=sorted(rivals, key=lambda rival: -rival.chance),
    )


def _beside(
    own: Sequence[Trace], around: Sequence[Sequence[Trace]]
) -> tuple[list[Trace], list[Trace]]:
    """The traces of the words to the left and to the right; not those on other lines or below."""
    (left, top), (right, bottom) = _corners(own)
    before: list[Trace] = []
    after: list[Trace] = []
    for word in around:
        low, high = _corners(word)
        if low[1] < bottom and high[1] > top:
            before += word if high[0] <= left else []
            after += word if low[0] >= right else []
    return before, after


def _corners(traces: Sequence[Trace]) -> tuple[Floats, Floats]:
    points = np.concatenate(traces)[:, :MS]
    return points.min(axis=0), points.max(axis=0)


def _strokes_of(activations: Activations, first_trace: int, end_trace: int) -> slice:
    traces = activations.movement.strokes.trace
    inside = np.flatnonzero((traces >= first_trace) & (traces < end_trace))
    return slice(int(inside[0]), int(inside[-1]) + 1)


def _part(activations: Activations, strokes: slice) -> Activations:
    movement, (cells, weights, residual), hidden, lattice = activations
    knots, trace, sample = movement.strokes
    return Activations(
        movement._replace(
            strokes=Strokes(knots[strokes], trace[strokes], sample[strokes]),
            features=movement.features[strokes],
        ),
        Activity(cells[strokes], weights[strokes], residual[strokes]),
        hidden[strokes],
        lattice[strokes],
    )


def _hypotheses(
    subject: Subject, activations: Activations, script: Script, offset: int
) -> tuple[list[RatedSpan], list[RatedSpan]]:
    """The letters of the best reading, and their rivals.

    The network names a letter at one stroke. Aligning the readings tells how far it reaches.
    """
    chances = np.exp(activations.lattice)
    best, *others = (propose(each.text, activations, script) for each in subject.alternatives)
    aligned = [span for spans in (best, *others) for span in spans]

    def measured(spans: Sequence[AllographSpan]) -> Iterator[RatedSpan]:
        for name, first, last in dict.fromkeys(spans):
            chance = float(chances[first : last + 1, script.number[name]].max())
            yield RatedSpan(AllographSpan(name, first + offset, last + offset), chance)

    rivals = []
    for stroke, number in np.argwhere(chances >= _FAINTEST).tolist():
        if number > SPACE and (name := script.labels[number]) not in script.marks:
            over = [span for span in aligned if span.first <= stroke <= span.last]
            namesakes = [span for span in over if span.name == name]
            span = next(iter(namesakes + over), AllographSpan(name, stroke, stroke))._replace(
                name=name
            )
            rivals += [] if any(_repeats(span, letter) for letter in best) else [span]
    return list(measured(best)), list(measured(rivals))


def _repeats(one: AllographSpan, other: AllographSpan) -> bool:
    return one.name == other.name and one.first <= other.last and other.first <= one.last
