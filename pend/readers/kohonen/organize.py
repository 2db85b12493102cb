"""Kohonen's learning rule: the winner and its neighbours move toward each stroke."""

import numpy as np

from pend.core.arrays import Floats, Singles
from pend.core.jit import kernel
from pend.readers.kohonen.map import CELLS, SIDE, KohonenMap, positions


def organize(features: Singles, random: np.random.Generator) -> KohonenMap:
    """Presents each stroke once, while the bubble shrinks from half the map to one cell."""
    prototypes = features[random.integers(len(features), size=CELLS)]
    grid = positions()
    apart = ((grid[:, None] - grid[None]) ** 2).sum(axis=2)
    _present(features[random.permutation(len(features))], prototypes, apart)
    return KohonenMap(prototypes)


@kernel
def _present(features: Singles, prototypes: Singles, apart: Floats) -> None:
    count, width = features.shape
    for s in range(count):
        radius = SIDE / 2 * (0.9 / SIDE) ** ((s / count) ** 0.6)
        rate = 0.3 * 0.03 ** (s / count)
        winner, least = 0, np.inf
        for cell in range(CELLS):
            distance = np.float32(0.0)
            for f in range(width):
                away = features[s, f] - prototypes[cell, f]
                distance += away * away
            if distance < least:
                winner, least = cell, float(distance)
        for cell in range(CELLS):
            if apart[winner, cell] < 6 * radius * radius:
                pull = np.float32(rate * np.exp(-apart[winner, cell] / (2 * radius * radius)))
                for f in range(width):
                    prototypes[cell, f] += pull * (features[s, f] - prototypes[cell, f])
