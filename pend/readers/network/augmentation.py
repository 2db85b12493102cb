"""Endless variations on a writer's lessons, for fine-tuning."""

from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from pend.motor.distort import distort
from pend.motor.features import SIZED
from pend.motor.movement import analyse, smooth
from pend.motor.normalize import WriterState, upright
from pend.motor.strokes import PEN_UP
from pend.motor.track import Track
from pend.readers.network.gradient import Example
from pend.readers.network.marking import AnalysedInk, MarkedLesson
from pend.readers.network.model import NetworkModel
from pend.readers.network.new_characters import in_company
from pend.readers.network.size import FEWEST_LETTERS, of_size

_PAIRED = 0.3  # words alone would teach the network that there are no spaces
_SIZE_KNOWN = 0.8
_COMPOSED = 0.7  # if there are new characters


def augmented(
    model: NetworkModel, taught: Sequence[MarkedLesson], random: Random
) -> Iterator[Example]:
    lessons = _rounds(taught, random)
    words = [each for each in taught if len(each[0]) >= FEWEST_LETTERS]
    composed = in_company(taught, model.added, model.script, random) if model.added else iter(())
    while True:
        if model.added and random.random() < _COMPOSED and (found := next(composed, None)):
            yield _example(model, distort(found[0], 1.0, random)[0], _state(1.15, random), found[1])
            continue
        text, analysed, _ = next(lessons)
        track, size = analysed.raw, analysed.activations.movement.normalization.size
        sized = len(text) >= FEWEST_LETTERS or analysed.activations.movement.features[0, SIZED]
        if sized and words and " " not in text and random.random() < _PAIRED:
            other, beside, _ = random.choice(words)
            text, track, size = f"{text} {other}", _side_by_side(analysed, beside, random), 1.0
        state = _state(size, random) if sized else WriterState()
        yield _example(model, distort(track, size, random)[0], state, text)


def _state(size: float, random: Random) -> WriterState:
    """As at the first word, or as later on, when the size of the writing is known."""
    if random.random() >= _SIZE_KNOWN:
        return WriterState()
    return of_size(WriterState(), size * random.lognormvariate(0, 0.12))


def _rounds(taught: Sequence[MarkedLesson], random: Random) -> Iterator[MarkedLesson]:
    while True:
        yield from random.sample(taught, len(taught))


def _example(model: NetworkModel, track: Track, state: WriterState, text: str) -> Example:
    movement = analyse(smooth(track), state)
    lifted = (movement.strokes.trace == PEN_UP).astype(np.int64)
    return Example(
        model.kohonen.activate(model.inputs(movement)), lifted, model.script.encode(text)
    )


def _side_by_side(one: AnalysedInk, other: AnalysedInk, random: Random) -> Track:
    """Two words at size 1 on one line."""
    traces, left = [], 0.0
    for analysed in (one, other):
        points = analysed.raw.points.copy()
        points[:, :2] = points[:, :2] @ upright(analysed.activations.movement.normalization)
        points[:, :2] -= (points[:, 0].min() - left, np.median(points[:, 1]))
        traces += Track(points, analysed.raw.starts).traces()
        left = points[:, 0].max() + random.uniform(0.8, 2.2)
    return Track.of(traces)
