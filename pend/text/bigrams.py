"""Which words follow which."""

from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.text.lexicon import Links


class Bigrams(NamedTuple):
    """How much likelier, as a logarithm, an entry is after another than anywhere."""

    starts: Indices
    """Entry `e` is followed by `following[starts[e] : starts[e + 1]]`, in rising order."""
    following: Links
    bonus: Singles
    otherwise: Singles
    """For each entry, the bonus of any word not listed after it."""

    @classmethod
    def none(cls) -> "Bigrams":
        nothing = np.zeros(0, np.float32)
        return cls(np.zeros(1, np.int64), np.zeros(0, np.int32), nothing, nothing)

    def scores(self, before: Indices, after: Indices) -> Floats:
        """For each pair of entries; an entry is negative for a word that the lexicon lacks."""
        return _scores(*self, before, after)


@kernel
def _scores(
    starts: Indices,
    following: Links,
    bonus: Singles,
    otherwise: Singles,
    before: Indices,
    after: Indices,
) -> Floats:
    scores = np.zeros(len(before))
    for k in range(len(before)):
        if 0 <= before[k] < len(otherwise):
            low, end = starts[before[k]], starts[before[k] + 1]
            high = end
            while low < high:
                middle = (low + high) // 2
                if following[middle] < after[k]:
                    low = middle + 1
                else:
                    high = middle
            scores[k] = (
                bonus[low] if low < end and following[low] == after[k] else otherwise[before[k]]
            )
    return scores
