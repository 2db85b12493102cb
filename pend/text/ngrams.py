"""Character n-grams for what the lexicon lacks.

Two models share the work. One spells runs of letters, without regard to case. The other tells
how such runs, digits and punctuation follow each other in a word: `W@W.W`, `(W),` or `9.99`.
"""

import string

import numpy as np

from pend.core.arrays import Indices, Singles
from pend.text.lexicon import Bytes
from pend.text.script import CLASSES, MARKS, NAMES, NUMBER

EDGE = 0  # before the first symbol and after the last, in both models
_LETTERS = "\0" + string.ascii_lowercase + "ß" + MARKS
LETTERS = len(_LETTERS)
LETTER_ORDER = 4
LETTER = np.array([max(_LETTERS.find(name.lower()), EDGE) for name in NAMES])
"""For each allograph name, its symbol among the letters, or EDGE if it is no letter."""

RUN, DIGIT = 1, 2
FORMS = 3 + len(string.punctuation)
FORM_ORDER = 3
FORM = np.zeros(CLASSES, np.int64)
"""For each allograph name, its symbol in the form of a word."""
FORM[LETTER != EDGE] = RUN
FORM[[NUMBER[digit] for digit in string.digits]] = DIGIT
FORM[[NUMBER[sign] for sign in string.punctuation]] = range(DIGIT + 1, FORMS)


def letter_model(names: Bytes) -> Singles:
    """Log-probabilities by the three letters before and the next one, from packed words."""
    return _smoothed(LETTER[names], LETTERS, LETTER_ORDER, 0.002)


def form_model(names: Bytes) -> Singles:
    """Log-probabilities by the two symbols before and the next one, from packed running text."""
    forms = FORM[names]
    repeats = np.concatenate([[False], (forms[1:] == RUN) & (forms[:-1] == RUN)])
    table = _smoothed(forms[~repeats], FORMS, FORM_ORDER, 0.01)
    table[:, DIGIT] -= np.log(10)
    return table


def _smoothed(symbols: Indices, size: int, order: int, surprise: float) -> Singles:
    """Witten-Bell interpolation, with a share `surprise` kept for any symbol at all."""
    table = np.full((1, size), 1 / size, np.float32)
    grams, before = symbols, symbols
    inside = np.ones(len(symbols), bool)
    for length in range(order):
        if length:
            before = np.roll(before, 1)
            inside &= before != EDGE
            grams = grams + before * inside * size**length
            table = np.tile(table, (size, 1))
        counts = np.bincount(grams, minlength=table.size).reshape(table.shape)
        seen = np.flatnonzero(np.bincount(grams // size))
        kinds = 2 * np.count_nonzero(counts[seen], axis=1)[:, None]
        table[seen] = (counts[seen] + kinds * table[seen]) / (counts[seen].sum(1)[:, None] + kinds)
    table *= 1 - surprise
    table += surprise / size
    return np.log(table, out=table)
