"""Endless variations on a writer's lessons, for the network to practise on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random

import numpy as np

from pend.motor.distort import distort
from pend.motor.features import SIZED
from pend.motor.movement import analyse, smooth
from pend.motor.normalize import WriterState, upright
from pend.motor.strokes import PEN_UP
from pend.motor.synthesis import X_HEIGHT_MM, OwnLetters, write
from pend.motor.track import Track
from pend.readers.network.gradient import Example
from pend.readers.network.letters import own_letters
from pend.readers.network.marking import Seen, Taught
from pend.readers.network.model import NetworkModel
from pend.readers.network.size import FEWEST_LETTERS, of_size
from pend.text.script import encode

_SYNTHETIC = 0.35
_PAIRED = 0.3  # words alone would teach the network that there are no spaces
_SIZE_KNOWN = 0.8
_ENOUGH_TO_INVENT = 8  # different letters


def exercises(
    model: NetworkModel, taught: Sequence[Taught], random: Random, synthesis: bool = False
) -> Iterator[Example]:
    """With `synthesis`, some are new words in the writer's own letters. That has not helped."""
    lessons = _rounds(taught, random)
    words = [each for each in taught if len(each[0]) >= FEWEST_LETTERS]
    letters = own_letters((seen, spans) for _, seen, spans in words) if synthesis else {}
    invented = _invented([text for text, _, _ in words], letters, random)
    while True:
        if len(letters) >= _ENOUGH_TO_INVENT and random.random() < _SYNTHETIC:
            track, text = next(invented)
            yield _example(model, track, _hand(X_HEIGHT_MM, random), text)
            continue
        text, seen, _ = next(lessons)
        track, size = seen.raw, seen.perception.movement.pose.size
        sized = len(text) >= FEWEST_LETTERS or seen.perception.movement.features[0, SIZED]
        if sized and words and " " not in text and random.random() < _PAIRED:
            other, beside, _ = random.choice(words)
            text, track, size = f"{text} {other}", _side_by_side(seen, beside, random), 1.0
        hand = _hand(size, random) if sized else WriterState()
        yield _example(model, distort(track, size, random)[0], hand, text)


def _hand(size: float, random: Random) -> WriterState:
    """As at the first word, or as later on, when the size of the writing is known."""
    if random.random() >= _SIZE_KNOWN:
        return WriterState()
    return of_size(WriterState(), size * random.lognormvariate(0, 0.12))


def _rounds(taught: Sequence[Taught], random: Random) -> Iterator[Taught]:
    while True:
        yield from random.sample(taught, len(taught))


def _example(model: NetworkModel, track: Track, hand: WriterState, text: str) -> Example:
    movement = analyse(smooth(track, model.taps), hand)
    lifted = (movement.strokes.trace == PEN_UP).astype(np.int64)
    return Example(model.kohonen.activate(movement.features), lifted, encode(text))


def _side_by_side(one: Seen, other: Seen, random: Random) -> Track:
    """Two words at size 1 on one line."""
    traces, left = [], 0.0
    for seen in (one, other):
        points = seen.raw.points.copy()
        points[:, :2] = points[:, :2] @ upright(seen.perception.movement.pose)
        points[:, :2] -= (points[:, 0].min() - left, np.median(points[:, 1]))
        traces += Track(points, seen.raw.starts).traces()
        left = points[:, 0].max() + random.uniform(0.8, 2.2)
    return Track.of(traces)


def _invented(
    texts: Sequence[str], letters: OwnLetters, random: Random
) -> Iterator[tuple[Track, str]]:
    """Words in which the letters follow each other as they did in the lessons."""
    follows = defaultdict(list)
    for word in (word for text in texts for word in text.split()):
        for before, after in pairwise([" ", *(c for c in word if c in letters), " "]):
            follows[before].append(after)
    while True:
        word = random.choice(list(letters))
        while len(word) < 7 and (after := random.choice(follows[word[-1]] or " ")) != " ":
            word += after
        ink = write(word, random.getrandbits(32), letters)
        yield Track.of([trace[:, :3] for trace in ink.traces]), word
