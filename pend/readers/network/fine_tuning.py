"""Adapts the network to one writer, by gradient descent from the shipped weights."""

import math
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from pend.core.arrays import Singles
from pend.core.jit import kernel
from pend.readers.network.augmentation import augmented
from pend.readers.network.gradient import Example, Pass, Tunable, Weights
from pend.readers.network.marking import MarkedLesson
from pend.readers.network.model import NetworkModel

_RATE = 1.3e-3
_KEPT = 0.65  # of the way gone: bold steps, partly taken back, generalise better than timid ones
_DROPOUT = 0.1
_NEW_CHARACTER_STROKES = 5000
_NEW_LABEL_RATE = 12.0  # its weights begin at nothing
_BATCH_STROKES = 160
# 50 words, which have about _USUAL_STROKES, are gone through _ROUNDS times; more, less often.
_USUAL_STROKES, _ROUNDS, _MOST_ROUNDS = 1100, 5, 12


def fine_tune(model: NetworkModel, taught: Sequence[MarkedLesson]) -> Weights:
    """What to add to the weights. The same lessons always give the same result."""
    strokes = sum(len(analysed.activations.lattice) for _, analysed, _ in taught)
    if strokes < _BATCH_STROKES / 2 and not model.added:  # the interpretations do the work alone
        return {}
    work = strokes * min(_ROUNDS * (_USUAL_STROKES / strokes) ** 0.5, _MOST_ROUNDS)
    work += min(_NEW_CHARACTER_STROKES * len(model.added) ** 0.5, 3 * _NEW_CHARACTER_STROKES)
    network = Tunable(model.network.weights, len(model.added))
    moments = {name: np.zeros((2, array.size), np.float32) for name, array in network.tuned.items()}
    source, noise = augmented(model, taught, Random(0)), np.random.default_rng(0)
    step = done = 0
    while done < work:
        batch, step = _batch(source), step + 1
        rate = _RATE * min(step / 3, 1.0, 1.5 * (1 - done / work))
        for name, gradient in Pass(network, batch, _DROPOUT, noise).gradients()[1].items():
            own_rate = rate * (_NEW_LABEL_RATE if name.startswith("out") else 1)
            _adam(network.tuned[name].ravel(), gradient.ravel(), moments[name], own_rate, step)
        done += sum(len(example.lifted) for example in batch)
    return {
        name: (1.0 if name.startswith("out") else _KEPT) * (new - model.network.weights[name])
        for name, new in network.tuned.items()
    }


def _batch(source: Iterator[Example]) -> list[Example]:
    batch = [next(source)]
    while sum(len(example.lifted) for example in batch) < _BATCH_STROKES:
        batch.append(next(source))
    return batch


@kernel
def _adam(weights: Singles, gradient: Singles, moments: Singles, rate: float, step: int) -> None:
    mean, square = moments[0], moments[1]
    pace, unbias = np.float32(rate), np.float32(1 / (1 - 0.98**step))
    for i in range(len(weights)):
        mean[i] += np.float32(0.2) * (gradient[i] - mean[i])
        square[i] += np.float32(0.02) * (gradient[i] * gradient[i] - square[i])
        weights[i] -= pace * mean[i] / (math.sqrt(square[i] * unbias) + np.float32(1e-3))
