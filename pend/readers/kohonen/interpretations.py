"""The writer's own allographs, as interpretations `name(i/n)` on the cells of the Kohonen map.

A hypothesis starts at a stroke that a cell reads as `name(1/n)`, and grows from left to right
while each next stroke can be the next part. Parts need not come from the same sample, so three
samples of a three-stroke letter stand for 27.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.motor.features import SHAPE_FEATURES, SIZED
from pend.readers.kohonen.map import ACTIVE, CELLS
from pend.text.script import BLANK, Script

# A stroke speaks for an interpretation if its squared distance is below _EVEN, else against it.
_EVEN, _FLOOR, _UNLIKE = 3.0, 0.1, 12.0
_PER_ALLOGRAPH = 1.0  # or a letter would always lose to the shorter ones that look like its parts
_SHARPNESS = 2.0
# Beside the network, a hypothesis weighs _WEIGHT, and more as its evidence grows.
_WEIGHT, _GROWTH = 0.08, 0.2
# Strokes with more evidence each than this all but copy a lesson, and overrule the language too.
_COPY, _PER_COPY = 2.2, 11.0
# A character that the network lacks gets no vote from it, and has to outvote its look-alikes.
_UNAIDED = 3.0
_FAINTEST, _HOPELESS = 1e-4, -5.0


class Allograph(NamedTuple):
    """One sample of a letter or a fused N-gram, with a row for each stroke."""

    name: str
    features: Singles
    cells: Indices


class Interpretations:
    def __init__(
        self, allographs: Sequence[Allograph], script: Script, untrained: Sequence[int] = ()
    ) -> None:
        """`untrained` are the labels that only these allographs can put into a lattice."""
        # Two allographs with different numbers of strokes are different allographs.
        self._kinds = sorted({(each.name, len(each.cells)) for each in allographs})
        self._part_starts = _starts([strokes for _, strokes in self._kinds])
        spelt = [script.encode(name) for name, _ in self._kinds]
        self._classes = np.concatenate([np.empty(0, np.int64), *spelt])
        self._class_starts = _starts([len(each) for each in spelt])
        self._unaided = np.array([np.isin(each, untrained).any() for each in spelt])

        first_part = dict(zip(self._kinds, self._part_starts.tolist(), strict=False))
        self._parts = np.array(
            [first_part[a.name, len(a.cells)] + i for a in allographs for i in range(len(a.cells))],
            np.int64,
        )
        none = np.empty((0, SHAPE_FEATURES), np.float32)
        self._features = np.concatenate([none, *(_shapes(a.features) for a in allographs)])
        cells = np.concatenate([np.empty(0, np.int64), *(a.cells.ravel() for a in allographs)])
        self._held = np.argsort(cells, kind="stable") // ACTIVE
        self._cell_starts = _starts(np.bincount(cells, minlength=CELLS).tolist())

    @property
    def kinds(self) -> list[tuple[str, int]]:
        """Each name with each number of strokes that it was taught with."""
        return self._kinds

    def evidence(self, features: Singles, cells: Indices, even: float) -> Floats:
        """First stroke by kind. A stroke that is `even` away from a part adds nothing."""
        table = (self._cell_starts, self._held, self._parts, self._features)
        distances = _nearest(_shapes(features), cells, *table, self._part_starts[-1])
        return _grow(distances, self._part_starts, even, _FLOOR)

    def revise(self, lattice: Singles, features: Singles, cells: Indices) -> Singles:
        """The network's lattice with the taught hypotheses mixed in."""
        evidence, activations = self.construct(features, cells, _EVEN)
        each = (evidence + _PER_ALLOGRAPH) / np.diff(self._part_starts)
        strength = _GROWTH * evidence + _PER_COPY * np.maximum(each - _COPY, 0)
        strength += _UNAIDED * self._unaided
        weights = _WEIGHT * activations * np.exp(np.minimum(strength, 15))
        return _mix(lattice, weights, self._part_starts, self._classes, self._class_starts)

    def construct(self, features: Singles, cells: Indices, even: float) -> tuple[Floats, Floats]:
        """The evidence and the activation of each kind of allograph, by its first stroke."""
        evidence = self.evidence(features, cells, even) - _PER_ALLOGRAPH
        return evidence, _compete(_SHARPNESS * evidence, np.diff(self._part_starts))


def _shapes(features: Singles) -> Singles:
    """A lesson is seen alone and the next word in its line, which must not set them apart."""
    shapes = features[:, :SHAPE_FEATURES].copy()
    shapes[:, SIZED] = 0
    return shapes


def _starts(sizes: Sequence[int]) -> Indices:
    return np.cumsum([0, *sizes], dtype=np.int64)


@kernel
def _nearest(
    features: Singles,
    cells: Indices,
    cell_starts: Indices,
    held: Indices,
    parts: Indices,
    taught: Singles,
    part_count: int,
) -> Floats:
    """How far each stroke is from each part `name(i/n)`, as far as its active cells hold it."""
    count = len(features)
    nearest = np.full((count, part_count), _UNLIKE)
    for s in range(count):
        for cell in cells[s]:
            for row in held[cell_starts[cell] : cell_starts[cell + 1]]:
                distance = np.float32(0)
                for f in range(features.shape[1]):
                    distance += (features[s, f] - taught[row, f]) ** 2
                nearest[s, parts[row]] = min(nearest[s, parts[row]], distance)
    return nearest


@kernel
def _grow(distances: Floats, part_starts: Indices, even: float, floor: float) -> Floats:
    evidence = np.full((len(distances), len(part_starts) - 1), -np.inf)
    for kind in range(len(part_starts) - 1):
        strokes = part_starts[kind + 1] - part_starts[kind]
        for first in range(len(distances) - strokes + 1):
            odds = 1.0
            for i in range(strokes):
                odds *= (even + floor) / (distances[first + i, part_starts[kind] + i] + floor)
            evidence[first, kind] = min(np.log(odds), 100.0)
    return evidence


@kernel
def _compete(scores: Floats, lengths: Indices) -> Floats:
    """Sums over all ways to lay hypotheses side by side; strokes may also stay unexplained."""
    count = len(scores)
    before, after = np.full(count + 1, -np.inf), np.zeros(count + 1)
    before[0] = 0.0
    for s in range(count):
        before[s + 1] = np.logaddexp(before[s + 1], before[s])
        for kind in np.flatnonzero(scores[s] > _HOPELESS):
            end = s + lengths[kind]
            before[end] = np.logaddexp(before[end], before[s] + scores[s, kind])
    activations = np.zeros(scores.shape)
    for s in range(count - 1, -1, -1):
        after[s] = after[s + 1]
        for kind in np.flatnonzero(scores[s] > _HOPELESS):
            onward = scores[s, kind] + after[s + lengths[kind]]
            after[s] = np.logaddexp(after[s], onward)
            activations[s, kind] = np.exp(before[s] + onward - before[count])
    return activations


@kernel
def _mix(
    lattice: Singles, weights: Floats, part_starts: Indices, classes: Indices, class_starts: Indices
) -> Singles:
    """A hypothesis votes for its name where the network likes it best, and for blanks around."""
    votes, total = np.zeros(lattice.shape), np.ones(len(lattice))
    for first in range(len(lattice)):
        for kind in range(weights.shape[1]):
            weight = weights[first, kind]
            end = first + part_starts[kind + 1] - part_starts[kind]
            name = classes[class_starts[kind] : class_starts[kind + 1]]
            if weight < _FAINTEST or len(name) > end - first:
                continue
            for s in range(first, end):
                votes[s, BLANK] += weight
                total[s] += weight
            place = first
            for k in range(len(name)):
                for s in range(place, end - (len(name) - 1 - k)):
                    if lattice[s, name[k]] > lattice[place, name[k]]:
                        place = s
                votes[place, BLANK] -= weight
                votes[place, name[k]] += weight
                place += 1
    mixed = lattice.copy()
    for s in range(len(lattice)):
        for c in range(lattice.shape[1]):
            if votes[s, c] > 0:
                mixed[s, c] = np.log(np.exp(lattice[s, c]) + votes[s, c])
            mixed[s, c] -= np.log(total[s])
    return mixed
