"""Counts how a language uses capitals."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pend.text.context import kind_and_role
from pend.text.lexicon import Case
from pend.text.orthography import CAPITAL, INITIAL, LOWER, MIXED, UPPER, Orthography, Table

_RUN = re.compile(r"[^\W\d_]+")
_WRITTEN = {Case.LOWER: LOWER, Case.CAPITAL: CAPITAL, Case.UPPER: UPPER, Case.MIXED: MIXED}
# Notes are not books: so many of their words are in lower case, capitalised or in capitals,
# whatever the rules say.
_NOTES = {LOWER: 0.04, CAPITAL: 0.06, UPPER: 0.04}
_FEW = 20  # pairs of words
_ASTRAY = 1e-5  # the least share of any case


def counted_cases(
    orthography: Orthography, words: Mapping[str, tuple[float, Case]], lines: Sequence[str]
) -> Orthography:
    if not lines:
        return orthography
    return replace(
        orthography, cases=_after_words(orthography, lines), case_costs=_by_word(words, lines)
    )


def _after_words(orthography: Orthography, lines: Sequence[str]) -> Table:
    """Books have few numbers or runs of capitals, so the defaults hold where counts are small."""
    counts = np.zeros((7, 5))
    for one, other in pairwise(kind_and_role(word) for line in lines for word in line.split()):
        counts[one[1], other[0]] += 1
    by_chance = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(counts.sum(), 1)
    default = np.exp(orthography.cases)
    counted = (counts + _FEW * default) / (by_chance + _FEW)
    trust = np.array([0.8, 0.7, 0.2, 0.7, 0.5, 0.8, 0.0])[:, None]
    table: Table = np.log(trust * counted + (1 - trust) * default).round(2).tolist()
    return table


def _by_word(words: Mapping[str, tuple[float, Case]], lines: Sequence[str]) -> Table:
    counts = np.ones((len(Case) + 1, MIXED + 1)) * 0.01
    for run in (run for line in lines for run in _RUN.findall(line) if len(run) > 1):
        usual = words[run.lower()][1] if run.lower() in words else -1
        counts[usual, _WRITTEN[Case.of(run)]] += 1
    shares = (1 - sum(_NOTES.values())) * counts / counts.sum(axis=1, keepdims=True) + _ASTRAY
    for case, share in _NOTES.items():
        shares[:, case] += share
    shares[-1] = (shares[-1] + shares[Case.EITHER]) / 2  # in books an unknown word is a name
    shares[:, INITIAL] = shares[:, CAPITAL] + shares[:, UPPER]
    shares[:, 0] = 1.0
    table: Table = (-np.log(shares)).round(2).tolist()
    return table
