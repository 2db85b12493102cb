"""Reading with only some of the characters."""

import numpy as np

from pend.core.errors import PendError
from pend.readers.lattice.types import Lattice, lattice_of
from pend.text.script import BLANK, SPACE, Script

# Evidence for a character that is ruled out goes, in part, to those written much like it.
_PASSED_ON = 0.1


class Alphabet:
    def __init__(self, characters: str, script: Script) -> None:
        number = script.number
        readable = script.composed("".join(filter(number.get, script.spelling(characters))))
        readable = readable.replace(" ", "")
        if not readable:
            raise PendError(
                "the alphabet has no character that pend can read; "
                f"give {script.name.capitalize()} letters, digits or punctuation"
            )
        self.first = readable[0]
        self._characters = frozenset(readable)
        allowed = [number[label] for label in set(script.spelling(readable))]
        self._passing = np.zeros((len(script.labels),) * 2, np.float32)
        for target in allowed:
            label = script.labels[target]
            alike = label.swapcase()[0] + "".join(g for g in script.confusable if label in g)
            self._passing[[number[each] for each in alike if each in number], target] = _PASSED_ON
        kept = [BLANK, SPACE, *allowed]
        self._passing[kept] = 0.0
        self._passing[kept, kept] = 1.0

    def narrow(self, lattice: Lattice) -> Lattice:
        chance = np.exp(lattice) @ self._passing
        chance[:, BLANK] += 1e-30  # a stroke must be something, and a space it cannot be
        chance /= chance.sum(axis=1, keepdims=True)
        return lattice_of(chance)

    def allows(self, word: str) -> bool:
        """Letters and marks that are each allowed may still make a letter that is not."""
        return self._characters.issuperset(word)
