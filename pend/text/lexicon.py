"""Words with their frequencies and usual case, in a trie of lower-case allograph names."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pend.core.arrays import Singles
from pend.core.jit import kernel
from pend.text.script import NUMBER, can_spell, spelling

Bytes = NDArray[np.uint8]
Links = NDArray[np.int32]

NAME, CHILD, SIBLING, ENTRY = range(4)
NONE = -1
_OWN_WORD_SHARE = 1e-4  # a user's word counts as one of the language's thousand commonest
_TO_NUMBERS = str.maketrans({name: chr(number) for name, number in NUMBER.items()})


class Case(IntEnum):
    """How a word is usually written."""

    LOWER = 0
    EITHER = 1
    CAPITAL = 2
    UPPER = 3
    MIXED = 4

    @classmethod
    def of(cls, word: str) -> "Case":
        if word == word.lower():
            return cls.LOWER
        if word[1:] == word[1:].lower():
            return cls.CAPITAL
        return cls.UPPER if word.isupper() else cls.MIXED


class Lexicon(NamedTuple):
    nodes: Links
    """One row a prefix, the empty one first: NAME, first CHILD, next SIBLING, and ENTRY."""
    prefix_share: Singles
    """For each node, the frequency of all the words that begin so."""
    share: Singles
    """For each entry, its frequency."""
    case: Bytes

    @classmethod
    def empty(cls) -> "Lexicon":
        root = np.full((1, 4), NONE, np.int32)
        return cls(root, np.zeros(1, np.float32), np.zeros(0, np.float32), np.zeros(0, np.uint8))

    def extended(self, names: Bytes, share: Singles, case: Bytes) -> "Lexicon":
        """A copy with more entries, whose `names` are as `packed` gives them."""
        nodes = np.pad(self.nodes, ((0, len(names)), (0, 0)), constant_values=NONE)
        prefix_share = np.pad(self.prefix_share, (0, len(names)))
        share, case = np.concatenate([self.share, share]), np.concatenate([self.case, case])
        used = _insert(nodes, prefix_share, share, case, names, len(self.nodes), len(self.share))
        return Lexicon(nodes[:used].copy(), prefix_share[:used].copy(), share, case)

    def with_own(self, words: Iterable[str]) -> "Lexicon":
        own = [word for word in words if word and can_spell(word)]
        if not own:
            return self
        # Thousands of imported words must not crowd out the language.
        share = np.full(len(own), min(_OWN_WORD_SHARE, 0.1 / len(own)), np.float32)
        case = np.array([Case.of(word) for word in own], np.uint8)
        return self.extended(packed([word.lower() for word in own]), share, case)

    def entry(self, word: str) -> int:
        """The number of a word in any case, or NONE."""
        return _find(self.nodes, packed([word.lower()])) if can_spell(word.lower()) else NONE


def packed(words: Sequence[str]) -> Bytes:
    """The allograph names of words that can be spelt, each word followed by 0."""
    names = "".join(spelling(word) + "\0" for word in words).translate(_TO_NUMBERS)
    return np.frombuffer(names.encode("ascii"), np.uint8).copy()


@kernel
def _insert(
    nodes: Links, prefix: Singles, share: Singles, case: Bytes, names: Bytes, used: int, entry: int
) -> int:
    node = 0
    for name in names:
        prefix[node] += share[entry]
        if name == 0:
            known = nodes[node, ENTRY]
            if known == NONE:
                nodes[node, ENTRY] = entry
            else:
                share[known] += share[entry]
                if case[known] != case[entry]:
                    case[known] = case[entry] if case[entry] > Case.CAPITAL else Case.EITHER.value
            node, entry = 0, entry + 1
            continue
        child = nodes[node, CHILD]
        while child != NONE and nodes[child, NAME] != name:
            child = nodes[child, SIBLING]
        if child == NONE:
            child, used = used, used + 1
            nodes[child, NAME], nodes[child, SIBLING] = name, nodes[node, CHILD]
            nodes[node, CHILD] = child
        node = child
    return used


@kernel
def _find(nodes: Links, names: Bytes) -> int:
    node = 0
    for i in range(len(names) - 1):
        node = nodes[node, CHILD]
        while node != NONE and nodes[node, NAME] != names[i]:
            node = nodes[node, SIBLING]
        if node == NONE:
            return NONE
    return int(nodes[node, ENTRY])
