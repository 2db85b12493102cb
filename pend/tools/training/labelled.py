"""Labelled ink on its way to the network: drawn, varied, distorted and cut into strokes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from random import Random
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from pend.core.ink import Ink
from pend.motor.distort import distort
from pend.motor.movement import Movement, analyse, smooth
from pend.motor.normalize import WriterState
from pend.motor.strokes import SHARP
from pend.motor.track import Track
from pend.scan.drawing import recovered
from pend.tools.training.variation import varied

MOST_STROKES = 128
_T = TypeVar("_T")


class Urn(Generic[_T]):
    """Draws items so that writers with little ink are not drowned by those with much."""

    def __init__(self, items: Sequence[tuple[str, _T]], weights: Sequence[float] = ()) -> None:
        amounts: dict[str, float] = defaultdict(float)
        weights = weights or [1.0] * len(items)
        for (writer, _), weight in zip(items, weights, strict=True):
            amounts[writer] += weight
        self._items = [item for _, item in items]
        shares = (w / amounts[writer] ** 0.4 for (writer, _), w in zip(items, weights, strict=True))
        self._edges = list(accumulate(shares))

    def draw(self, random: Random) -> _T:
        return random.choices(self._items, cum_weights=self._edges)[0]


class Labelled(NamedTuple):
    track: Track
    text: str
    size: float
    """What the writer's running size would be."""
    slant: float = 0.0
    sized: bool = True
    """Whether `size` is that of the writer's other ink."""


def example_of(
    ink: Labelled, random: Random, recovered_share: float, script: str = "latin"
) -> tuple[Movement, str] | None:
    """A share of the words and lines is drawn as an image and traced again, as scans are."""
    if len(ink.text) > MOST_STROKES // 3:
        return None
    track, angle, slant = distort(varied(ink.track, ink.size, random), ink.size, random)
    if len(ink.text) > 1 and random.random() < recovered_share:
        traces = [np.pad(trace, ((0, 0), (0, 1))) for trace in track.traces()]
        traces = recovered(
            Ink(traces), np.random.default_rng(random.getrandbits(32)), script
        ).traces
        if not traces:
            return None
        track = Track.of([trace[:, :3] for trace in traces])
    state = WriterState()
    if ink.sized and random.random() < (0.55 if " " in ink.text else 0.3):
        capitals = 1.6 if ink.text.isupper() and len(ink.text) > 3 else 1.0
        size = ink.size * math.exp(random.gauss(0, 0.15)) * capitals ** random.random()
        slant += ink.slant + random.gauss(0, 0.08)
        state = WriterState.known(angle + random.gauss(0, 0.03), size, slant)
    sharp = SHARP * math.exp(random.gauss(0, 0.2))  # other hands are cut at other places
    movement = analyse(smooth(track), state, sharp=sharp)
    return (movement, ink.text) if len(movement.features) <= MOST_STROKES else None
