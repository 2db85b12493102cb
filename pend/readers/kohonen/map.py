"""A 20×20 hexagonal Kohonen map, and the pattern of activation that a stroke leaves on it."""

from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.core.simd import LANES, load, pick, splat, store

SIDE = 20
CELLS = SIDE * SIDE
ACTIVE = 4


class Activity(NamedTuple):
    """All that later stages learn about the strokes: one row each."""

    cells: Indices
    """The ACTIVE nearest cells, the winner first."""
    weights: Singles
    """Their activations, which add up to 1."""
    residual: Singles
    """What the blend of those cells' prototypes leaves unexplained, and any further features."""


class KohonenMap:
    def __init__(self, prototypes: Singles) -> None:
        # Learning leaves subnormal numbers where a feature is always 0, and those are slow.
        self.prototypes = np.where(abs(prototypes) < 1e-9, 0, prototypes).astype(np.float32)
        self._by_feature = np.ascontiguousarray(self.prototypes.T)
        self._squares = (self.prototypes**2).sum(axis=1)

    def activate(self, features: Singles) -> Activity:
        return Activity(*_activate(features, self.prototypes, self._by_feature, self._squares))


def positions() -> Floats:
    """Where each cell lies on the grid, with six neighbours at distance 1."""
    row, column = np.divmod(np.arange(CELLS), SIDE)
    return np.stack([column + row % 2 / 2, row * np.sqrt(3) / 2], axis=1)


@kernel
def _activate(
    features: Singles, prototypes: Singles, by_feature: Singles, squares: Singles
) -> tuple[Indices, Singles, Singles]:
    count, width = features.shape
    mapped = prototypes.shape[1]
    cells = np.empty((count, ACTIVE), np.int64)
    weights = np.empty((count, ACTIVE), np.float32)
    residual = np.empty((count, width), np.float32)
    distance = np.empty(CELLS, np.float32)
    nearest, least = np.zeros(ACTIVE + 1, np.int64), np.empty(ACTIVE + 1, np.float32)
    for s in range(count):
        for cell in range(0, CELLS, LANES):
            even = odd = splat(0.0)
            for f in range(0, mapped, 2):
                even = even + pick(features, s * width + f) * load(by_feature, f * CELLS + cell)
                odd = odd + pick(features, s * width + f + 1) * load(
                    by_feature, (f + 1) * CELLS + cell
                )
            store(distance, cell, load(squares, cell) - 2.0 * (even + odd))
        for k in range(ACTIVE + 1):
            least[k] = np.inf
        for cell in range(CELLS):
            if distance[cell] < least[ACTIVE]:
                k = ACTIVE
                while k > 0 and distance[cell] < least[k - 1]:
                    nearest[k], least[k] = nearest[k - 1], least[k - 1]
                    k -= 1
                nearest[k], least[k] = cell, distance[cell]
        # Measured from the first cell left out, an activation fades to 0 before it is dropped.
        total = 0.0
        for k in range(ACTIVE):
            total += least[ACTIVE] - least[k] + 1e-4
        for f in range(width):
            residual[s, f] = features[s, f]
        for k in range(ACTIVE):
            cells[s, k], weights[s, k] = nearest[k], (least[ACTIVE] - least[k] + 1e-4) / total
            for f in range(mapped):
                residual[s, f] -= weights[s, k] * prototypes[nearest[k], f]
    return cells, weights, residual
