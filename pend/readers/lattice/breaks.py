"""The runs of strokes that might each be a word."""

from typing import NamedTuple

import numpy as np

from pend.readers.lattice.types import Lattice
from pend.text.script import BLANK, SPACE

_DOUBT = 4.0  # how much worse than the network's own breaks a run may be and still be tried
_MOST_SKIPPED = 5


class WordSpan(NamedTuple):
    first: int
    end: int
    """The pen-up stroke after it, or the length of the lattice."""
    score: float
    """The log-probability of the break after it."""


def spans(lattice: Lattice, bias: float) -> list[WordSpan]:
    """By rising `end`. `bias` is added to the log-probability of every break."""
    odds = lattice[:, SPACE] - lattice[:, BLANK] + bias
    ends = [-1, *np.flatnonzero(odds > -_DOUBT).tolist(), len(lattice)]
    leaning = [0.0, *odds[ends[1:-1]].tolist(), 0.0]
    found = []
    for j in range(1, len(ends)):
        score = float(lattice[ends[j], SPACE]) + bias if j + 1 < len(ends) else 0.0
        regret = max(-leaning[j], 0.0)
        for i in reversed(range(j)):
            needed = regret == 0.0 and leaning[i] >= 0.0
            if needed or (regret + max(-leaning[i], 0.0) < _DOUBT and j - i <= _MOST_SKIPPED):
                found.append(WordSpan(ends[i] + 1, ends[j], score))
            regret += max(leaning[i], 0.0)
            if regret >= _DOUBT:
                break
    return found
