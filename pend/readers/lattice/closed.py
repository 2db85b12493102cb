"""The search when only the words of a given list may be read."""

from collections.abc import Iterable

import numpy as np

from pend.core.arrays import Floats
from pend.core.jit import kernel
from pend.readers.lattice.search import Guess
from pend.readers.network.network import NEVER, Lattice
from pend.text.lexicon import NONE, Bytes, packed
from pend.text.script import BLANK, can_spell, spelling

_MARGIN = 25.0


class WordList:
    def __init__(self, words: Iterable[str]) -> None:
        self.words = sorted({word for word in words if spelling(word) and can_spell(word)})
        self._names = packed(self.words)

    def search(self, lattice: Lattice, count: int) -> list[Guess]:
        """The best `count` words, or the shortest one if the ink is too little for any."""
        scores = _score(lattice, self._names, len(self.words))
        near = np.flatnonzero(scores > max(scores.max() - _MARGIN, NEVER / 2))
        best = near[np.argsort(-scores[near], kind="stable")[:count]].tolist()
        guesses = [Guess(self.words[i], float(scores[i]), NONE) for i in best]
        return guesses or [Guess(min(self.words, key=len), NEVER / 2, NONE)]


@kernel
def _score(lattice: Lattice, names: Bytes, words: int) -> Floats:
    """The best path of each word. Sorted words share the work on their common beginnings."""
    frames = len(lattice)
    scores = np.empty(words)
    # By length of prefix and frames used: the best path that ends in a blank, or in its last name.
    blank, named = np.empty((frames + 2, frames + 1)), np.empty((frames + 2, frames + 1))
    prefix, hope = np.zeros(frames + 2, np.int64), np.zeros(frames + 2)
    blank[0, 0], named[0, 0] = 0.0, -np.inf
    for t in range(frames):
        blank[0, t + 1], named[0, t + 1] = blank[0, t] + lattice[t, BLANK], -np.inf
    word = length = known = 0
    best, hopeless = -np.inf, False
    for name in names:
        if name == 0:
            scores[word] = -np.inf if hopeless else max(blank[length, -1], named[length, -1])
            best = max(best, scores[word])
            word, length, hopeless = word + 1, 0, False
        elif not hopeless:
            length += 1
            if length > known or prefix[length] != name:
                known, prefix[length], hope[length] = length, name, -np.inf
                blank[length, 0] = named[length, 0] = -np.inf
                for t in range(frames):
                    enter = blank[length - 1, t]
                    if prefix[length - 1] != name:
                        enter = max(enter, named[length - 1, t])
                    named[length, t + 1] = max(enter, named[length, t]) + lattice[t, name]
                    blank[length, t + 1] = (
                        max(blank[length, t], named[length, t]) + lattice[t, BLANK]
                    )
                    hope[length] = max(hope[length], named[length, t + 1])
            hopeless = length > frames or hope[length] < best - _MARGIN
    return scores
