"""Adapts the network to one writer, by gradient descent from the shipped weights."""

import math
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from pend.jit import kernel
from pend.model import Model
from pend.motor.track import Singles
from pend.profile.exercises import exercises
from pend.profile.gradient import Example, Pass, Weights
from pend.profile.marking import Taught

FEWEST_LETTERS = 20
"""Below this, the taught interpretations do the work alone."""

RATE = 4e-4
ROUNDS = 6
DROPOUT = 0.1
BATCH_STROKES = 250
STEPS = (10, 150)


def practise(model: Model, taught: Sequence[Taught]) -> Weights:
    """What to add to the weights. The same lessons always give the same result."""
    if sum(len(text) for text, _, _ in taught) < FEWEST_LETTERS:
        return {}
    strokes = sum(len(seen.perception.lattice) for _, seen, _ in taught)
    steps = min(max(round(ROUNDS * strokes / BATCH_STROKES), STEPS[0]), STEPS[1])
    shipped = model.network.weights
    tuned = {name: shipped[name].copy() for name in shipped if not name.startswith("recur")}
    moments = {name: np.zeros((2, array.size), np.float32) for name, array in tuned.items()}
    source, noise = exercises(model, taught, Random(0)), np.random.default_rng(0)
    for step in range(1, steps + 1):
        _, gradients = Pass({**shipped, **tuned}, _batch(source), tuned, DROPOUT, noise).gradients()
        rate = RATE * min(step / 3, 1.0, 1.5 * (steps + 1 - step) / steps)
        for name, gradient in gradients.items():
            _adam(tuned[name].ravel(), gradient.ravel(), moments[name], rate, step)
    return {name: array - shipped[name] for name, array in tuned.items()}


def _batch(source: Iterator[Example]) -> list[Example]:
    batch = [next(source)]
    while sum(len(example.lifted) for example in batch) < BATCH_STROKES:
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
