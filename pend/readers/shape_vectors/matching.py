"""Matches every form of every letter with every run of a word's vectors.

A word's matrix is its letters' vectors joined, so the best match of any word is the best path
through these runs. That way the work on a letter is done once for all the words that have it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.readers.attention import window
from pend.readers.graph.samples import LetterSample
from pend.readers.shape_vectors.vectors import DOWN, FINE, LIFTED, PEN, Grid, Vectors, vectors_of

MISMATCH = 1e3
_LONGEST_RUN = 64
_REGIONS = 4, 4


@dataclass(frozen=True)
class Costs:
    """Penalties, in the units of a `Grid`'s."""

    grid: Grid = FINE
    stay: float = 0.3
    leap: float = 0.3
    """For a vector that the ink has more than the form, and for one that it lacks."""
    across: float = 0.5
    """For each unit by which a vector lies left or right of its place in the letter."""
    join: float = 1.2
    stray: float = 2.2
    flight: float = 0.5
    """For a vector between letters: as a join would run, against that, and in the air."""
    trim: float = 0.4
    """The share of those that a form pays to lose a vector of its prefix or suffix."""
    scale: float = 1.25
    """A letter is also tried so much larger and smaller."""
    crowd: float = 0.05
    """For each vector, by the logarithm of the number of samples that its letter has."""
    letter: float = 3.0
    """For each letter, or several small ones would fit the ink of any large one."""
    mark: float = 1.5
    """For a late dot or bar that a form lacks, or that the ink does."""
    look: float = 0.7
    """For each vector, by how unlike the form the run looks through the fuzzy window."""
    reordered: float = 0.75
    """The most that a vector costs in a letter of whole traces, whose order may be another."""
    either_way: float = 0.5
    """How much a line looks like the same line drawn from its other end."""


class Form(NamedTuple):
    """One way to write a letter."""

    sample: LetterSample
    vectors: Vectors
    awaits_mark: bool = False
    """Its dots or bars are left off, as they are until the end of a word."""


class Forms:
    def __init__(self, forms: Sequence[Form], costs: Costs) -> None:
        self.forms, self.costs = forms, costs
        every = [form.vectors for form in forms]
        self._starts = np.cumsum([0, *(len(each.codes) for each in every)], dtype=np.int64)
        self._codes = np.concatenate([each.codes for each in every])
        self._x = np.concatenate([each.pieces[:, window.X] for each in every]).astype(np.float32)
        trims = [costs.trim * between_letters(each, costs) for each in every]
        self._enter = np.concatenate([each.cumsum() - each for each in trims], dtype=np.float32)
        self._leave = np.concatenate([t.sum() - t.cumsum() for t in trims], dtype=np.float32)
        self.longest = min(2 * int(np.diff(self._starts).max()), _LONGEST_RUN)

    @cached_property
    def _looks(self) -> Singles:
        pieces = np.concatenate([form.vectors.pieces for form in self.forms])
        return looks(pieces, np.column_stack([self._starts[:-1], self._starts[1:]]), self.costs)

    def in_order(self, ink: Vectors, longest: int) -> Singles:
        """Form by length less one by first vector: the penalty of the best alignment."""
        costs, x = self.costs, ink.pieces[:, window.X].astype(np.float32)
        forms = self._starts, self._codes, self._x, self._enter, self._leave
        moves = np.array([costs.stay, costs.leap, costs.across], np.float32)
        return _match(ink.codes, x, *forms, costs.grid.table, moves, longest)

    def unlikeness(self, pieces: Floats, spans: Indices) -> Singles:
        """Run by form: 0 for the same look, and 1 for nothing in common."""
        alike: Singles = looks(pieces, spans, self.costs) @ self._looks.T
        return 1 - alike


def form_of(sample: LetterSample, costs: Costs, awaits_mark: bool = False) -> Form:
    return Form(sample, vectors_of(sample.traces, costs.grid), awaits_mark)


def between_letters(vectors: Vectors, costs: Costs) -> Floats:
    """What each vector costs if it belongs to no letter. A join runs to the right and upward."""
    away = (1 - np.cos(vectors.pieces[:, window.HEADING] + 0.6)).clip(max=1.0)
    pens = vectors.codes[:, PEN]
    drawn = np.where(pens == DOWN, costs.join + (costs.stray - costs.join) * away, costs.stray)
    return np.where(pens == LIFTED, costs.flight, drawn)


def looks(pieces: Floats, spans: Indices, costs: Costs) -> Singles:
    """The runs as the fuzzy window sees them, as vectors of length 1."""
    seen = window.describe(pieces, spans, window.boxes_of(pieces, spans), *_REGIONS)
    regions, half = seen[:, :-2].reshape(len(spans), -1, window.SETS), window.DIRECTIONS // 2
    one, other = regions[..., :half], regions[..., half : 2 * half]
    parts = [
        costs.either_way * np.sqrt(one * one + other * other),
        (1 - costs.either_way) * regions[..., : 2 * half + 2],
        0.5 * regions[..., 2 * half + 2 :],
    ]
    flat = np.hstack([*(part.reshape(len(spans), -1) for part in parts), 0.5 * seen[:, -2:]])
    unit: Singles = flat / (np.linalg.norm(flat, axis=1, keepdims=True) + np.float32(1e-6))
    return unit


@kernel
def _match(
    codes: Indices,
    x: Singles,
    starts: Indices,
    form_codes: Indices,
    form_x: Singles,
    enter: Singles,
    leave: Singles,
    table: Singles,
    moves: Singles,
    longest: int,
) -> Singles:
    """Each vector of the ink meets one of the form's: the same as the last, the next, or the one
    after. The innermost loops run over all the places at which the letter may begin."""
    count, most = len(codes), 0
    stay, leap, across, mismatch = moves[0], moves[1], moves[2], np.float32(MISMATCH)
    for f in range(len(starts) - 1):
        most = max(most, starts[f + 1] - starts[f])
    found = np.full((len(starts) - 1, longest, count), mismatch, np.float32)
    local = np.empty((most, count), np.float32)
    # Two spare rows stand before the form's first vector. Beside each penalty is how far right
    # of the form the ink lay where that alignment began.
    totals = np.empty((2, most + 2, count), np.float32)
    shifts = np.zeros((2, most + 2, count), np.float32)
    for f in range(len(starts) - 1):
        first, size = starts[f], starts[f + 1] - starts[f]
        for k in range(size):
            for i in range(count):
                local[k, i] = 0.0
            for column in range(codes.shape[1]):
                penalties = table[column, form_codes[first + k, column]]
                for i in range(count):
                    local[k, i] += penalties[codes[i, column]]
        for i in range(count):
            totals[0, 0, i] = totals[0, 1, i] = totals[1, 0, i] = totals[1, 1, i] = mismatch
        for d in range(min(longest, 2 * size + 1, count)):
            now, places, best = d % 2, count - d, found[f, d]
            ink_x = x[d:]
            for k in range(size):
                total, shift = totals[now, k + 2], shifts[now, k + 2]
                own, own_x = local[k, d:], form_x[first + k]
                if d == 0:
                    for i in range(places):
                        total[i], shift[i] = enter[first + k] + own[i], ink_x[i] - own_x
                else:
                    same, last = totals[1 - now, k + 2], totals[1 - now, k + 1]
                    same_shift, last_shift = shifts[1 - now, k + 2], shifts[1 - now, k + 1]
                    earlier, earlier_shift = totals[1 - now, k], shifts[1 - now, k]
                    for i in range(places):
                        a, b, c = last[i], same[i] + stay, earlier[i] + leap
                        u, v, w = last_shift[i], same_shift[i], earlier_shift[i]
                        u, a = v if b < a else u, b if b < a else a
                        u, a = w if c < a else u, c if c < a else a
                        total[i] = a + own[i] + across * abs(ink_x[i] - own_x - u)
                        shift[i] = u
                ending = leave[first + k]
                for i in range(places):
                    a, b = best[i], total[i] + ending
                    best[i] = b if b < a else a
    return found
