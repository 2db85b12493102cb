"""How badly a lattice spells a label, over all the ways to align the two."""

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.readers.lattice.types import NEVER
from pend.text.script import BLANK


@kernel
def ctc(lattice: Singles, label: Indices) -> tuple[float, Singles]:
    """The loss, and its gradient for the scores. Both are 0 if the label cannot fit the strokes."""
    labels = np.full(2 * len(label) + 1, BLANK)
    labels[1::2] = label
    onward = _paths(lattice, labels)
    back = _paths(lattice[::-1].copy(), labels[::-1].copy())
    total = np.logaddexp(onward[-1, -1], onward[-1, -2])
    if total < NEVER / 2:
        return 0.0, np.zeros_like(lattice)
    slope = np.exp(lattice)
    for t in range(len(lattice)):
        for s in range(len(labels)):
            through = onward[t, s] + back[-1 - t, -1 - s] - lattice[t, labels[s]]
            slope[t, labels[s]] -= np.exp(through - total)
    # Tiny numbers would turn subnormal on their way down the network, and those are slow.
    for t in range(len(lattice)):
        for name in range(lattice.shape[1]):
            if abs(slope[t, name]) < 1e-7:
                slope[t, name] = 0.0
    return -total, slope


@kernel
def _paths(lattice: Singles, labels: Indices) -> Floats:
    """The log-probability of all the ways to be at each name at each stroke."""
    reached = np.full((len(lattice), len(labels)), -1e30)
    for s in range(2):
        reached[0, s] = lattice[0, labels[s]]
    for t in range(1, len(lattice)):
        for s in range(min(len(labels), 2 * t + 2)):
            ways = reached[t - 1, s]
            if s > 0:
                ways = np.logaddexp(ways, reached[t - 1, s - 1])
            if s > 1 and labels[s] != labels[s - 2]:
                ways = np.logaddexp(ways, reached[t - 1, s - 2])
            reached[t, s] = ways + lattice[t, labels[s]]
    return reached
