"""Which strokes make which letter: as the writer marked them, or as alignment proposes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats
from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.core.lesson import Lesson, Mark
from pend.motor.features import DX, DY, GAP
from pend.motor.movement import Movement, smooth
from pend.motor.normalize import WriterState
from pend.motor.strokes import PEN_UP, Strokes
from pend.motor.traces import Lifted, TraceSplitter
from pend.motor.track import Track
from pend.readers.explanation import AllographSpan
from pend.readers.lattice.align import align
from pend.readers.lattice.types import NEVER
from pend.readers.network.model import Activations, NetworkModel
from pend.text.script import BLANK, Script

# How much less likely than the best reading a label may be: for each letter, and in all.
_PER_LETTER, _BESIDES = 2.0, 8.0
# A character that the network lacks is read as whatever it resembles, perhaps as two others.
_PER_NEW_CHARACTER, _MOST_NEW_CHARACTERS = 12.0, 2
_MOST_SAMPLES, _MOST_STROKES = 100_000, 1500
# About how many strokes a letter has, where that is far from three.
_USUAL_STROKES = dict.fromkeys("mwMW", 5.0) | dict.fromkeys("ceijlI1.,'-", 2.0)


class AnalysedInk(NamedTuple):
    """Some ink, taken as one line, and what the model makes of it."""

    raw: Track
    smooth: Track
    activations: Activations
    script: Script
    """Its labels are the lattice's columns."""


MarkedLesson = tuple[str, AnalysedInk, Sequence[AllographSpan]]
"""A label, its ink and its allographs."""


def analyse_ink(model: NetworkModel, ink: Ink, label: str = "") -> AnalysedInk:
    """Characters of the `label` that the network cannot read fit wherever it reads any."""
    traces = [s.trace[:, :3] for s in TraceSplitter().feed(ink.samples()) if isinstance(s, Lifted)]
    if not traces:
        raise PendError("there is no ink to read; write the word first")
    raw = Track.of(traces)
    track = smooth(raw)
    activations, script = model.activate(track, WriterState()), model.script
    if new := _new_characters(model, label):
        script = script.extended(new)
        lattice = activations.lattice
        lattice = np.pad(lattice, ((0, 0), (0, len(script.labels) - lattice.shape[1])))
        anything = np.log(1.01 - np.exp(lattice[:, BLANK]).clip(max=1))
        anything[activations.movement.strokes.trace == PEN_UP] = NEVER
        lattice[:, [script.number[character] for character in new]] = anything[:, None]
        activations = activations._replace(lattice=lattice)
    return AnalysedInk(raw, track, activations, script)


def analyse_lesson(model: NetworkModel, lesson: Lesson) -> AnalysedInk:
    """Raises the reason why this lesson could never be learnt from, if there is one."""
    if len(_new_characters(model, lesson.text)) > _MOST_NEW_CHARACTERS and not lesson.marks:
        raise PendError("too many of its characters are new to pend; teach them one at a time")
    if sum(map(len, lesson.ink.traces)) <= _MOST_SAMPLES:
        analysed = analyse_ink(model, lesson.ink, lesson.text)
        if len(analysed.activations.lattice) <= _MOST_STROKES:
            return analysed
    raise PendError("there is too much ink for one line")


def doubt_about(model: NetworkModel, lesson: Lesson) -> str | None:
    """Why the ink should not be learnt from under this label. The writer's own marks prevail."""
    try:
        _, _, activations, script = analyse_lesson(model, lesson)
    except PendError as error:
        return str(error)
    if lesson.marks:
        return None
    labels, new = script.encode(lesson.text), _new_characters(model, lesson.text)
    surprise = activations.lattice.max(axis=1).sum() - align(activations.lattice, labels)[1]
    if surprise > _PER_LETTER * len(labels) + _BESIDES + _PER_NEW_CHARACTER * len(new):
        return "the ink does not look like this text"
    return None


def _new_characters(model: NetworkModel, text: str) -> set[str]:
    untrained = {model.script.labels[label] for label in model.untrained}
    return model.script.missing(text) | untrained.intersection(text)


def stroke_lines(analysed: AnalysedInk) -> list[Floats]:
    """The points of each stroke, in the ink's own units."""
    strokes, (points, starts) = analysed.activations.movement.strokes, analysed.smooth
    lines: list[Floats] = []
    for s, (trace, first) in enumerate(zip(strokes.trace, strokes.sample, strict=True)):
        if trace == PEN_UP:
            lines.append(np.array([lines[-1][-1], points[first]]))
        else:
            goes_on = s + 1 < len(strokes.trace) and strokes.trace[s + 1] == trace
            lines.append(
                points[first : strokes.sample[s + 1] + 1 if goes_on else starts[trace + 1]]
            )
    return lines


def spans_of(lesson: Lesson, analysed: AnalysedInk) -> list[AllographSpan]:
    if not lesson.marks:
        return propose(lesson.text, analysed.activations, analysed.script)
    places = _places(analysed.activations.movement.strokes)

    def stroke_at(place: float) -> int:
        other_trace = np.floor(places) != np.floor(place)
        return int(np.argmin(np.abs(places - place) + 2 * other_trace))

    return [AllographSpan(name, *sorted(map(stroke_at, ends))) for name, *ends in lesson.marks]


def marked(lesson: Lesson, strokes: Strokes, spans: Sequence[AllographSpan]) -> Lesson:
    """The lesson with the writer's own marks."""
    places, marks, at = _places(strokes), [], 0
    if not spans:
        raise PendError("no letter is marked; choose its first and last stroke, and name it")
    for name, first, last in spans:
        if (at := lesson.text.find(name, at) + len(name)) < len(name):
            raise PendError(f"the mark {name!r} is not at that place in the label; fix one of them")
        down = [place for place in places[max(first, 0) : last + 1].tolist() if place >= 0]
        if not down:
            raise PendError(f"the mark {name!r} has no ink; choose a stroke on the paper")
        marks.append(Mark(name, down[0], down[-1]))
    return Lesson(lesson.ink, lesson.text, "marks", tuple(marks), script=lesson.script)


def _places(strokes: Strokes) -> Floats:
    """The place of each stroke's middle, as `Mark` counts it; negative above the paper."""
    lengths = np.linalg.norm(np.diff(strokes.knots, axis=1), axis=2).sum(axis=1) + 1e-6
    places = np.full(len(lengths), -1.0)
    for trace in set(strokes.trace.tolist()) - {PEN_UP}:
        own = lengths[strokes.trace == trace]
        places[strokes.trace == trace] = trace + (own.cumsum() - own / 2) / own.sum()
    return places


def propose(text: str, activations: Activations, script: Script) -> list[AllographSpan]:
    """Nothing, if the label cannot fit the ink."""
    if not script.can_spell(text):
        return []
    read_at, score = align(activations.lattice, script.encode(text))
    if score < NEVER / 2:
        return []
    # Accents often come last and far from their letters, so only the base letters are marked.
    named = zip(script.spelling(text), read_at.tolist(), strict=True)
    letters = [(name, at) for name, at in named if name not in script.marks]
    movement = activations.movement
    starts = [0, *(_border(movement, *pair) for pair in pairwise(letters))]
    ends = [*starts[1:], len(activations.lattice)]
    return [
        AllographSpan(name, *_trimmed(movement.strokes, start, at, end - 1))
        for (name, at), start, end in zip(letters, starts, ends, strict=False)
        if name != " "
    ]


def _border(movement: Movement, one: tuple[str, int], other: tuple[str, int]) -> int:
    """The first stroke of the second letter: the pen leaves for the right, or joins upward."""
    (before, first), (after, last) = one, other
    if " " in (before, after):
        return last if after == " " else first + 1
    sizes = [_USUAL_STROKES.get(name, 3.0) for name in (before, after)]
    expected = first + (last - first) * sizes[0] / sum(sizes)
    choices = np.arange(first + 1, last + 1)
    table, lifted = movement.features[choices], movement.strokes.trace[choices] == PEN_UP
    joining = 0.6 * np.minimum(table[:, DX], 1.2) - 0.5 * np.tanh(table[:, DY])
    scores = np.where(lifted, 2.0 + 1.5 * table[:, GAP], joining) - 0.35 * abs(choices - expected)
    return int(choices[scores.argmax()])


def _trimmed(strokes: Strokes, first: int, read_at: int, last: int) -> tuple[int, int]:
    """Without flights at the ends, and without the dots and bars of other letters."""
    lifted = np.flatnonzero(strokes.trace[first : last + 1] == PEN_UP) + first
    middle = strokes.knots[read_at, :, 0].mean()
    runs = list(pairwise([first - 1, *lifted.tolist(), last + 1]))
    near = [
        after - before > 1 and abs(strokes.knots[before + 1 : after, :, 0].mean() - middle) < 1.1
        for before, after in runs
    ]
    low = high = int(np.searchsorted(lifted, read_at))
    while low > 0 and near[low - 1]:
        low -= 1
    while high + 1 < len(runs) and near[high + 1]:
        high += 1
    return runs[low][0] + 1, runs[high][1] - 1
