"""Words with their frequencies and usual case, in a trie of lower-case code points."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pend.core.arrays import Singles
from pend.core.jit import kernel
from pend.text.script import Script

Bytes = NDArray[np.uint8]
Links = NDArray[np.int32]
Codes = NDArray[np.int32]

CODE, CHILD, SIBLING, ENTRY = range(4)
NONE = -1
_OWN_WORD_SHARE = 1e-4  # a user's word counts as one of the language's thousand commonest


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
    """One row a prefix, the empty one first: CODE, first CHILD, next SIBLING, and ENTRY."""
    prefix_share: Singles
    """For each node, the frequency of all the words that begin so."""
    share: Singles
    """For each entry, its frequency."""
    case: Bytes

    @classmethod
    def empty(cls) -> "Lexicon":
        root = np.full((1, 4), NONE, np.int32)
        return cls(root, np.zeros(1, np.float32), np.zeros(0, np.float32), np.zeros(0, np.uint8))

    def extended(self, codes: Codes, share: Singles, case: Bytes) -> "Lexicon":
        """A copy with more entries, whose `codes` are as `packed` gives them."""
        nodes = np.pad(self.nodes, ((0, len(codes)), (0, 0)), constant_values=NONE)
        prefix_share = np.pad(self.prefix_share, (0, len(codes)))
        share, case = np.concatenate([self.share, share]), np.concatenate([self.case, case])
        used = _insert(nodes, prefix_share, share, case, codes, len(self.nodes), len(self.share))
        return Lexicon(nodes[:used].copy(), prefix_share[:used].copy(), share, case)

    def with_own(self, words: Iterable[str], script: Script) -> "Lexicon":
        own = [word for word in words if script.spelling(word)]
        if not own:
            return self
        # Thousands of imported words must not crowd out the language.
        share = np.full(len(own), min(_OWN_WORD_SHARE, 0.1 / len(own)), np.float32)
        case = np.array([Case.of(word) for word in own], np.uint8)
        return self.extended(packed([word.lower() for word in own], script), share, case)

    def entry(self, word: str, script: Script) -> int:
        """The number of a word in any case, or NONE."""
        return _find(self.nodes, packed([word.lower()], script))


def packed(words: Sequence[str], script: Script) -> Codes:
    """The code points of the words as the script spells them, each word followed by 0."""
    spelt = script.spelling("\0".join([*(word.replace("\0", "\ufffd") for word in words), ""]))
    return np.frombuffer(spelt.encode("utf-32-le", "replace"), "<i4").astype(np.int32)


@kernel
def _insert(
    nodes: Links, prefix: Singles, share: Singles, case: Bytes, codes: Codes, used: int, entry: int
) -> int:
    node = 0
    for code in codes:
        prefix[node] += share[entry]
        if code == 0:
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
        while child != NONE and nodes[child, CODE] != code:
            child = nodes[child, SIBLING]
        if child == NONE:
            child, used = used, used + 1
            nodes[child, CODE], nodes[child, SIBLING] = code, nodes[node, CHILD]
            nodes[node, CHILD] = child
        node = child
    return used


@kernel
def _find(nodes: Links, codes: Codes) -> int:
    node = 0
    for i in range(len(codes) - 1):
        node = nodes[node, CHILD]
        while node != NONE and nodes[node, CODE] != codes[i]:
            node = nodes[node, SIBLING]
        if node == NONE:
            return NONE
    return int(nodes[node, ENTRY])
