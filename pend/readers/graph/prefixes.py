"""The beginnings of words and their priors: the lattice search's own, or those of a closed list."""

from collections.abc import Iterable

import numpy as np

from pend.core.arrays import Floats
from pend.core.jit import kernel
from pend.readers.lattice.search import (
    _BEFORE_WORD,
    _BONUS,
    _CASE,
    _CHILD,
    _FORM,
    _HISTORY,
    _LABEL,
    _LENGTH,
    _NODE,
    _PARENT,
    _PATHS,
    _PRIOR,
    _SIBLING,
    _SPELT,
    _WEIGHT,
    _constants,
    _end_run,
    _extend,
    _Tables,
)
from pend.readers.lattice.tuning import Tuning
from pend.text.forms import EDGE
from pend.text.language import Language
from pend.text.lexicon import CHILD, CODE, NONE, SIBLING, Lexicon, Links, packed
from pend.text.script import BLANK, Script

Tables = _Tables
LABEL, LENGTH, PARENT, PRIOR = _LABEL, _LENGTH, _PARENT, _PRIOR


class WordTrie:
    """The only words that may be read, each in the case that it is listed in."""

    def __init__(self, words: Iterable[str], script: Script) -> None:
        self.words = sorted({w for w in words if script.spelling(w) and script.can_spell(w)})
        count = len(self.words)
        codes = packed(self.words, script) if count else np.zeros(0, np.int32)
        share, case = np.ones(count, np.float32), np.zeros(count, np.uint8)
        self.nodes = Lexicon.empty().extended(codes, share, case).nodes


def tables_of(script: Script, language: Language, tuning: Tuning) -> Tables:
    constants = _constants(script, language.forms.signs, language.orthography, tuning)
    return *language.lexicon, language.letters, language.forms.table, *constants


@kernel
def empty_prefix(room: int) -> tuple[Links, Floats]:
    """Two tables with a row for each prefix. Row 0 is the empty one."""
    links = np.empty((room, _NODE + _PATHS), np.int32)
    priors = np.empty((room, _BEFORE_WORD + _PATHS))
    for column in range(links.shape[1]):
        links[0, column] = 0 if column in (_LABEL, _LENGTH, _HISTORY, _FORM, _CASE) else NONE
    priors[0, _SPELT] = priors[0, _BONUS] = priors[0, _PRIOR] = 0.0
    return links, priors


@kernel
def known_child(links: Links, prefix: int, label: int) -> int:
    """The prefix with one more label, or NONE if it has not been made yet."""
    child = links[prefix, _CHILD]
    while child != NONE and links[child, _LABEL] != label:
        child = links[child, _SIBLING]
    return int(child)


make_child = _extend


@kernel
def listed_child(nodes: Links, node: int, code: int) -> int:
    child = nodes[node, CHILD]
    while child != NONE and nodes[child, CODE] != code:
        child = nodes[child, SIBLING]
    return int(child)


@kernel
def as_word(links: Links, priors: Floats, prefix: int, tables: Tables) -> tuple[float, int]:
    """The prior of a prefix if the word ends there, and its entry in the lexicon."""
    prior, entry = _end_run(links, priors, prefix, tables)
    prior += tables[5][links[prefix, _FORM], EDGE]
    bonus = priors[prefix, _BONUS] + tables[9][links[prefix, _LABEL], BLANK]
    return tables[6][_WEIGHT] * prior + bonus, entry


@kernel
def per_letter(tables: Tables) -> float:
    """The bonus for a letter. Letter readers give the same for each."""
    return float(tables[9][BLANK, BLANK + 1])
