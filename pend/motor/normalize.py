"""Makes ink level, upright and about one unit high, and remembers how this writer writes."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats
from pend.core.jit import kernel
from pend.motor import estimators
from pend.motor.track import Track

ANGLE, SIZE, SLANT = range(3)

# Each estimator's squared error at confidence 1, before anything is known of the writer.
_FIRST_RECORD = np.array([[0.1, 0.035, 0.12], [0.3, 0.3, 0.35], [0.08, 0.07, 0.07]])
# How firmly (1 / variance) a new writer is taken to write level and upright, and a known writer
# to go on as before.
_STRANGER_TRUST = np.array([1 / 0.14**2, 0.0, 1 / 0.3**2])
_FULL_TRUST = np.array([1 / 0.08**2, 1 / 0.15**2, 1 / 0.1**2])
_STEEPEST_ANGLE = 0.6
_STEEPEST_SLANT = 1.0


class Normalization(NamedTuple):
    """How some ink lies on the tablet."""

    angle: float
    size: float
    slant: float
    opinions: Floats
    """What each estimator said: quantity by estimator by (value, confidence)."""


@dataclass(frozen=True, eq=False)
class WriterState:
    """The running angle, log size and slant of one writer, and the record of each estimator."""

    running: Floats = field(default_factory=lambda: np.zeros(3))
    trust: Floats = field(default_factory=_STRANGER_TRUST.copy)
    record: Floats = field(default_factory=_FIRST_RECORD.copy)

    @classmethod
    def known(cls, angle: float, size: float, slant: float) -> "WriterState":
        return cls(np.array([angle, math.log(size), slant]), _FULL_TRUST)

    @property
    def size(self) -> float | None:
        """The running size, once enough has been written to go by."""
        return math.exp(self.running[SIZE]) if self.trust[SIZE] > _FULL_TRUST[SIZE] / 3 else None

    def after(self, normalization: Normalization) -> "WriterState":
        """The state once this ink is finished: estimators that agreed with the outcome gain."""
        outcome = np.array([normalization.angle, math.log(normalization.size), normalization.slant])
        values, confidences = normalization.opinions[..., 0], normalization.opinions[..., 1]
        error = confidences * (values - outcome[:, None]) ** 2 + _FIRST_RECORD / 2
        error = np.minimum(error, 4 * _FIRST_RECORD)
        record = self.record + 0.1 * (confidences > 0) * (error - self.record)
        # A lone dot or dash must not pass for the writer's size.
        evidence = (confidences / self.record).max(axis=1) * (confidences[SIZE, 1] > 2)
        return WriterState(outcome, np.minimum(self.trust + evidence, _FULL_TRUST), record)


def measure(track: Track, state: WriterState) -> Normalization:
    opinions = np.empty((3, estimators.ESTIMATORS, 2))
    opinions[ANGLE] = estimators.orientation(*track)
    angle = _choose(opinions[ANGLE], state.record[ANGLE], state.running[ANGLE], state.trust[ANGLE])
    angle = min(max(angle, -_STEEPEST_ANGLE), _STEEPEST_ANGLE)
    opinions[SIZE] = estimators.size(*track, angle)
    size = _size(opinions[SIZE], state)
    opinions[SLANT] = estimators.slant(*track, angle, size)
    slant = _choose(opinions[SLANT], state.record[SLANT], state.running[SLANT], state.trust[SLANT])
    return Normalization(angle, size, min(max(slant, -_STEEPEST_SLANT), _STEEPEST_SLANT), opinions)


def upright(normalization: Normalization) -> Floats:
    """The matrix that takes a row of x and y to level, upright units of the writing's size."""
    cos, sin = (
        math.cos(normalization.angle) / normalization.size,
        math.sin(normalization.angle) / normalization.size,
    )
    return np.array(
        [[cos - normalization.slant * sin, -sin], [sin + normalization.slant * cos, cos]]
    )


def normalize(track: Track, normalization: Normalization) -> Track:
    return Track((track.points - track.points[0]) @ upright(normalization), track.starts)


def _size(opinions: Floats, state: WriterState) -> float:
    own = _choose(opinions, state.record[SIZE], 0.0, 0.0)
    running = state.running[SIZE]
    if state.size is None:
        return math.exp(own)
    runs = opinions[1, 1]
    if own < running - 0.5 and runs < 5:
        return math.exp(running)  # punctuation is small because it is punctuation
    # Much ink of quite another size means that the writer has changed.
    trust = state.trust[SIZE] / (1 + ((own - running) / (0.6 if runs >= 5 else 1.2)) ** 4)
    return math.exp(_choose(opinions, state.record[SIZE], running, trust))


@kernel
def _choose(opinions: Floats, record: Floats, running: float, trust: float) -> float:
    """Follows the estimator with the best confidence and record, and those that agree with it."""
    best = 0
    for k in range(len(record)):
        if opinions[k, 1] / record[k] > opinions[best, 1] / record[best]:
            best = k
    certainty = opinions[best, 1] / record[best]
    if certainty == 0.0:
        return running
    mass = total = 0.0
    for k in range(len(record)):
        weight = opinions[k, 1] / record[k]
        weight /= 1 + weight * (opinions[k, 0] - opinions[best, 0]) ** 2 / 9
        mass, total = mass + weight, total + weight * opinions[k, 0]
    return float((certainty * total / mass + trust * running) / (certainty + trust))
