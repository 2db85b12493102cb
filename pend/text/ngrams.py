"""Letter n-grams, which spell the runs of letters that the lexicon lacks, without regard to case.

Only the n-grams that occur are kept, in a hash table, so the alphabet may have any size.
"""

import math
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Singles
from pend.core.jit import kernel
from pend.text.lexicon import Codes, Links

EDGE = 0
"""The code before the first letter and after the last."""

_SURPRISE = 0.002  # the share that is kept for any letter at all
_CONTEXT, _CODE, _SUFFIX, _NEXT = range(4)


class LetterModel(NamedTuple):
    """A state is the row of the longest n-gram that ends the letters so far; row 0 is empty."""

    slots: Links
    """The hash table: rows by their context and last code, and 0 where there is none."""
    grams: Links
    """For each row: the rows without its last code, that code, without its first, and its state."""
    weights: Singles
    """For each row: the probability of its last code, and its share for codes not seen after it."""
    start: int
    uniform: float


def letter_model(codes: Codes, letters: int, order: int) -> LetterModel:
    """Witten-Bell interpolation over `packed` words, in an alphabet of so many `letters`."""
    room = 1 << 12
    while not (counted := _count(codes, order, room))[0]:
        room *= 4
    rows, slots, grams, counts = counted
    grams = grams[:rows].copy()
    uniform = 1 / (letters + 1)
    return LetterModel(slots, grams, _smooth(grams, counts, uniform), order - 1, uniform)


@kernel
def next_letter(model: LetterModel, state: int | np.int64, code: int) -> tuple[float, int]:
    """The log-probability of a code in a state, and the state after it."""
    share = 1.0
    while True:
        row = model.slots[_slot(model.slots, model.grams, state, code)]
        if row or not state:
            break
        share *= model.weights[state, 1]
        state = np.int64(model.grams[state, _SUFFIX])
    chance = share * (model.weights[row, 0] if row else model.weights[0, 1] * model.uniform)
    return math.log((1 - _SURPRISE) * chance + _SURPRISE * model.uniform), int(
        model.grams[row, _NEXT]
    )


@kernel
def _slot(slots: Links, grams: Links, context: int | np.int64, code: int | np.int64) -> int:
    at = ((context * 1_000_003 + code) * 2_654_435_761 >> 13) & (len(slots) - 1)
    while slots[at] and (grams[slots[at], _CONTEXT] != context or grams[slots[at], _CODE] != code):
        at = (at + 1) & (len(slots) - 1)
    return int(at)


@kernel
def _count(codes: Codes, order: int, room: int) -> tuple[int, Links, Links, Links]:
    """The number of rows, which is 0 if they need more `room`; the table; the rows; their counts.

    Rows 1 to `order - 1` are runs of EDGE, the contexts of a word's first letter.
    """
    slots, grams = np.zeros(2 * room, np.int32), np.zeros((room, 4), np.int32)
    counts, contexts = np.zeros(room, np.int32), np.zeros(order + 1, np.int64)
    for row in range(1, order):
        grams[row, _CONTEXT] = grams[row, _SUFFIX] = row - 1
        slots[_slot(slots, grams, row - 1, EDGE)] = grams[row, _NEXT] = contexts[row] = row
    rows = order
    for code in codes:
        if rows + order > room:
            return 0, slots, grams, counts
        suffix = 0
        for length in range(order):
            context = contexts[length]
            at = _slot(slots, grams, context, np.int64(code))
            if not slots[at]:
                grams[rows, _CONTEXT], grams[rows, _CODE], grams[rows, _SUFFIX] = (
                    context,
                    code,
                    suffix,
                )
                grams[rows, _NEXT] = rows if length + 1 < order else suffix
                slots[at], rows = rows, rows + 1
            contexts[length] = length if code == EDGE else suffix
            suffix = slots[at]
            counts[suffix] += 1
    return rows, slots, grams, counts


@kernel
def _smooth(grams: Links, counts: Links, uniform: float) -> Singles:
    totals, kinds = np.zeros(len(grams)), np.zeros(len(grams))
    for row in range(1, len(grams)):
        totals[grams[row, _CONTEXT]] += counts[row]
        kinds[grams[row, _CONTEXT]] += 2 * (counts[row] > 0)
    weights = np.empty((len(grams), 2), np.float32)
    weights[0, 0] = uniform
    for row in range(len(grams)):
        weights[row, 1] = kinds[row] / (totals[row] + kinds[row]) if totals[row] else 1.0
        if row:  # its suffix is an earlier row
            context, shorter = grams[row, _CONTEXT], weights[grams[row, _SUFFIX], 0]
            seen = counts[row] / max(totals[context] + kinds[context], 1.0)
            weights[row, 0] = seen + weights[context, 1] * shorter
    return weights
