"""How runs of letters, digits and signs follow each other in a word: `W@W.W`, `(W),` or `9.99`."""

import string
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Indices, Singles
from pend.text.script import is_letter

EDGE, RUN, DIGIT = range(3)
"""The first symbols; each sign that the model knows has one after them."""

_ORDER = 3
_SIGNS = string.punctuation + "€£¥¢§°½×÷±¿¡©«»„²→"
_SURPRISE = 0.01  # the share that is kept for any symbol at all
_RARE_SIGN = "#"  # a sign that the model does not know is taken to behave like this one


class FormModel(NamedTuple):
    signs: str
    table: Singles
    """Log-probabilities by the two symbols before, as one number, and the next one."""

    @classmethod
    def of(cls, words: Iterable[str], signs: str = _SIGNS) -> "FormModel":
        """Counts running text. `signs` must include `#`."""
        symbols = []
        for word in words:
            for symbol, run in groupby(symbol_of(character, signs) for character in word):
                symbols += [symbol] if symbol == RUN else list(run)
            symbols.append(EDGE)
        table = _smoothed(np.array(symbols), DIGIT + 1 + len(signs))
        table[:, DIGIT] -= np.log(10)
        return cls(signs, table)


def symbol_of(character: str, signs: str) -> int:
    if is_letter(character):
        return RUN
    if character.isdecimal():
        return DIGIT
    return DIGIT + 1 + signs.index(character if character in signs else _RARE_SIGN)


def _smoothed(symbols: Indices, size: int) -> Singles:
    """Witten-Bell interpolation."""
    table = np.full((1, size), 1 / size, np.float32)
    grams, before = symbols, symbols
    inside = np.ones(len(symbols), bool)
    for length in range(_ORDER):
        if length:
            before = np.roll(before, 1)
            inside &= before != EDGE
            grams = grams + before * inside * size**length
            table = np.tile(table, (size, 1))
        counts = np.bincount(grams, minlength=table.size).reshape(table.shape)
        seen = np.flatnonzero(np.bincount(grams // size))
        kinds = 2 * np.count_nonzero(counts[seen], axis=1)[:, None]
        table[seen] = (counts[seen] + kinds * table[seen]) / (counts[seen].sum(1)[:, None] + kinds)
    table *= 1 - _SURPRISE
    table += _SURPRISE / size
    return np.log(table, out=table)
