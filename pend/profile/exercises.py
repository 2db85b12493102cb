"""Endless variations on a writer's lessons, for the network to practise on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random

import numpy as np

from pend.allographs.alphabet import encode
from pend.model import Model
from pend.motor.movement import analyse, smooth
from pend.motor.normalize import Hand, upright
from pend.motor.strokes import PEN_UP
from pend.motor.synthesis import write
from pend.motor.track import Track
from pend.profile.gradient import Example
from pend.profile.letters import own_letters
from pend.profile.marking import Seen, Taught
from pend.training.distort import distort

# Words alone would teach the network that there are no spaces.
PAIRED = 0.3
SYNTHETIC = 0.0
_SIZE_KNOWN = 0.4


def exercises(model: Model, taught: Sequence[Taught], random: Random) -> Iterator[Example]:
    lessons = _rounds(taught, random)
    while True:
        text, seen, _ = next(lessons)
        track, size = seen.raw, seen.perception.movement.pose.size
        if " " not in text and random.random() < PAIRED:
            other, beside, _ = next(lessons)
            text, track, size = f"{text} {other}", _side_by_side(seen, beside, random), 1.0
        track, angle, slant = distort(track, size, random)
        hand = Hand()
        if random.random() < _SIZE_KNOWN:
            hand = Hand.known(0.0, size * random.lognormvariate(0, 0.12), 0.0)
            hand = hand._replace(trust=np.where([0, 1, 0], hand.trust, Hand().trust))
        yield _example(model, track, hand, text)
        if random.random() < SYNTHETIC:
            if "invented" not in locals():
                invented = _invented(taught, random)
            track, text = next(invented)
            yield _example(model, track, Hand(), text)


def _rounds(taught: Sequence[Taught], random: Random) -> Iterator[Taught]:
    while True:
        yield from random.sample(taught, len(taught))


def _example(model: Model, track: Track, hand: Hand, text: str) -> Example:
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


def _invented(taught: Sequence[Taught], random: Random) -> Iterator[tuple[Track, str]]:
    """New words in the writer's own letters, in which letters follow as they did in the lessons."""
    letters = own_letters((seen, spans) for _, seen, spans in taught)
    follows = defaultdict(list)
    for word in (word for text, _, _ in taught for word in text.split()):
        for before, after in pairwise([" ", *(c for c in word if c in letters), " "]):
            follows[before].append(after)
    while True:
        word = random.choice(list(letters))
        while len(word) < 7 and (after := random.choice(follows[word[-1]] or " ")) != " ":
            word += after
        ink = write(word, random.getrandbits(32), letters)
        yield Track.of([trace[:, :3] for trace in ink.traces]), word
