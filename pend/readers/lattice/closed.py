"""The search when only the words of a given list may be read."""

from collections.abc import Iterable

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel
from pend.readers.lattice.search import Guess
from pend.readers.lattice.types import NEVER, Lattice
from pend.text.lexicon import NONE
from pend.text.script import BLANK, Script

_MARGIN = 25.0
_MOST_WORDS = 5


class WordList:
    def __init__(self, words: Iterable[str], script: Script) -> None:
        entries = {" ".join(word.split()) for word in words}
        self.words = sorted(w for w in entries if script.spelling(w) and script.can_spell(w))
        self.most_words = min(max((w.count(" ") + 1 for w in self.words), default=1), _MOST_WORDS)
        """In one entry."""
        spelt = "".join(script.spelling(word) + "\0" for word in self.words)
        self._labels = np.array([script.number.get(label, BLANK) for label in spelt], np.int64)

    def search(self, lattice: Lattice, count: int) -> list[Guess]:
        """The best `count` words, or the shortest one if the ink is too little for any."""
        scores = _score(lattice, self._labels, len(self.words))
        near = np.flatnonzero(scores > max(scores.max() - _MARGIN, NEVER / 2))
        best = near[np.argsort(-scores[near], kind="stable")[:count]].tolist()
        guesses = [Guess(self.words[i], float(scores[i]), NONE) for i in best]
        return guesses or [Guess(min(self.words, key=len), NEVER / 2, NONE)]


@kernel
def _score(lattice: Lattice, labels: Indices, words: int) -> Floats:
    """The best path of each word. Sorted words share the work on their common beginnings."""
    frames = len(lattice)
    scores = np.empty(words)
    # By length of prefix and frames used: the best path that ends in a blank, or in its last label.
    blank, labelled = np.empty((frames + 2, frames + 1)), np.empty((frames + 2, frames + 1))
    prefix, hope = np.zeros(frames + 2, np.int64), np.zeros(frames + 2)
    blank[0, 0], labelled[0, 0] = 0.0, -np.inf
    for t in range(frames):
        blank[0, t + 1], labelled[0, t + 1] = blank[0, t] + lattice[t, BLANK], -np.inf
    word = length = known = 0
    best, hopeless = -np.inf, False
    for label in labels:
        if label == 0:
            scores[word] = -np.inf if hopeless else max(blank[length, -1], labelled[length, -1])
            best = max(best, scores[word])
            word, length, hopeless = word + 1, 0, False
        elif not hopeless:
            length += 1
            if length > known or prefix[length] != label:
                known, prefix[length], hope[length] = length, label, -np.inf
                blank[length, 0] = labelled[length, 0] = -np.inf
                for t in range(frames):
                    enter = blank[length - 1, t]
                    if prefix[length - 1] != label:
                        enter = max(enter, labelled[length - 1, t])
                    labelled[length, t + 1] = max(enter, labelled[length, t]) + lattice[t, label]
                    blank[length, t + 1] = (
                        max(blank[length, t], labelled[length, t]) + lattice[t, BLANK]
                    )
                    hope[length] = max(hope[length], labelled[length, t + 1])
            hopeless = length > frames or hope[length] < best - _MARGIN
    return scores
