"""Reading with only some of the characters."""

import numpy as np

from pend.core.errors import PendError
from pend.readers.network.network import NEVER, Lattice
from pend.text.script import BLANK, CLASSES, NAMES, NUMBER, SPACE, composed, spelling

# Evidence for a character that is ruled out goes, in part, to those written much like it.
_ALIKE = ("o0O", "l1I|/", "s5S", "z2Z", "g9q", "b6", "t+", "B8", ",'")
_PASSED_ON = 0.1


class Alphabet:
    def __init__(self, characters: str) -> None:
        readable = composed("".join(name for name in spelling(characters) if name in NUMBER))
        readable = readable.replace(" ", "")
        if not readable:
            raise PendError(
                "the alphabet has no character that pend can read; "
                "give Latin letters, digits or ASCII punctuation"
            )
        self.first = readable[0]
        self._characters = frozenset(readable)
        allowed = [NUMBER[name] for name in set(spelling(readable))]
        self._passing = np.zeros((CLASSES, CLASSES), np.float32)
        for target in allowed:
            name = NAMES[target]
            alike = name.swapcase()[0] + "".join(group for group in _ALIKE if name in group)
            self._passing[[NUMBER[each] for each in alike], target] = _PASSED_ON
        kept = [BLANK, SPACE, *allowed]
        self._passing[kept] = 0.0
        self._passing[kept, kept] = 1.0

    def narrow(self, lattice: Lattice) -> Lattice:
        chance = np.exp(lattice) @ self._passing
        chance[:, BLANK] += 1e-30  # a stroke must be something, and a space it cannot be
        chance /= chance.sum(axis=1, keepdims=True)
        narrowed: Lattice = np.log(chance, out=np.full_like(chance, NEVER), where=chance > 0)
        return narrowed

    def allows(self, word: str) -> bool:
        """Letters and marks that are each allowed may still make a letter that is not."""
        return self._characters.issuperset(word)
