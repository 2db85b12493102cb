"""Where in a lattice each label of a known text is read."""

import numpy as np

from pend.core.arrays import Indices
from pend.core.jit import kernel
from pend.readers.lattice.types import Lattice
from pend.text.script import BLANK


@kernel
def align(lattice: Lattice, labels: Indices) -> tuple[Indices, float]:
    """The stroke at which each label is read on the best path, and that path's log-probability.

    The probability is minus infinity when there are too few strokes.
    """
    states = 2 * len(labels) + 1  # a blank before, between and after the labels
    score = np.empty(states)
    for state in range(states):
        score[state] = -np.inf if state else 0.0
    came = np.zeros((len(lattice), states), np.int8)
    for t in range(len(lattice)):
        for state in range(states - 1, -1, -1):
            label = labels[state // 2] if state % 2 else BLANK
            may_skip = state % 2 == 1 and state > 1 and labels[state // 2 - 1] != label
            for back in range(1, 3 if may_skip else min(state, 1) + 1):
                if score[state - back] > score[state]:
                    score[state], came[t, state] = score[state - back], back
            score[state] += lattice[t, label]
    state = states - 1 if states == 1 or score[-1] > score[-2] else states - 2
    best, strokes = score[state], np.zeros(len(labels), np.int64)
    for t in range(len(lattice) - 1, -1, -1):
        if state % 2:
            strokes[state // 2] = t
        state -= came[t, state]
    return strokes, best
