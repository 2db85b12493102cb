"""The writer's usual size, which tells `o` from `O` where no earlier word does."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pend.motor.normalize import SIZE, Normalization, WriterState, measure
from pend.motor.track import Track
from pend.readers.network.model import Activations, NetworkModel

FEWEST_LETTERS = 3
"""Fewer do not show how large the writing is."""

_FEWEST_WORDS = 5
# As logarithms of a ratio of sizes. One letter may be a capital; further off is another tablet.
_WORD_RANGE, _LETTER_RANGE = (-0.55, 0.55), (-0.7, 1.15)
_RUNS_IN_A_WORD = 8


@dataclass(frozen=True, eq=False)
class SizedModel(NetworkModel):
    """Takes ink that has no words before it to be of the usual size, if it could be."""

    size: float

    def activate(self, smooth: Track, state: WriterState, fixed: int = 0) -> Activations:
        if state.size is None:
            normalization = measure(smooth, state)
            is_word = normalization.opinions[SIZE, 1, 1] >= _RUNS_IN_A_WORD
            low, high = _WORD_RANGE if is_word else _LETTER_RANGE
            if low < math.log(normalization.size / self.size) < high:
                state = of_size(state, self.size)
        return super().activate(smooth, state, fixed)


def sized(model: NetworkModel, size: float | None) -> NetworkModel:
    if size is None:
        return model
    return SizedModel(model.script, model.kohonen, model.network, size, added=model.added)


def of_size(state: WriterState, size: float) -> WriterState:
    known, only = WriterState.known(0.0, size, 0.0), np.arange(3) == SIZE
    running = np.where(only, known.running, state.running)
    return WriterState(running, np.where(only, known.trust, state.trust), state.record)


def usual_size(normalizations: Iterable[Normalization]) -> float | None:
    """None unless most of the words are of one size."""
    sizes = np.log([normalization.size for normalization in normalizations])
    if len(sizes) < _FEWEST_WORDS:
        return None
    middle = np.median(sizes)
    alike = np.abs(sizes - middle) < _WORD_RANGE[1]
    return math.exp(middle) if alike.mean() >= 0.8 else None
