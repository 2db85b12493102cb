"""A small recurrent language model over whole words, with their case and punctuation.

It is trained to tell the word that really follows from words drawn at random. So its score is the
logarithm of how much likelier a word is here than anywhere, and needs no sum over the vocabulary.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pend.core.arrays import Arrays, Floats, Indices, Singles, array_text
from pend.core.jit import kernel
from pend.core.simd import LANES, load, pick, store, tanh

PARTS = 4
"""A word is its core, its case, the signs before it and the signs after it."""

_WORD = re.compile(r"([\W_]*)(.*?)([\W_]*)", re.DOTALL)
_DIGITS = re.compile(r"\d")
_WORDS_BEFORE = 10


def names_of(word: str) -> list[tuple[str, ...]]:
    """For each part of a word, the names that it may have in a vocabulary, the best first."""
    match = _WORD.fullmatch(word)
    assert match
    before, core, after = match.groups()
    if not core:
        before, after = "", before
    lowered = _DIGITS.sub("9", core.lower())
    if core == core.lower():
        case = "a" if core != core.upper() else "-"
    else:
        case = (
            "A"
            if len(core) == 1
            else "AA"
            if core.isupper()
            else "Aa"
            if core[0].isupper()
            else "aA"
        )
    return [
        (f"w {lowered}", f"e {lowered[-3:]}", f"e {lowered[-1:]}", "e"),
        (f"c {case}", "c"),
        (f"b {before[:2]}", f"b {before[:1]}", "b"),
        (f"a {after[:3]}", f"a {after[:1]}", "a"),
    ]


def row_finder(vocabulary: Sequence[str]) -> Callable[[str], tuple[int, ...]]:
    rows = {name: row for row, name in enumerate(vocabulary)}
    return lambda word: tuple(next(rows[n] for n in names if n in rows) for names in names_of(word))


class SentenceModel:
    def __init__(self, arrays: Arrays) -> None:
        """`arrays` as `pend.tools.training.sentences` makes them."""
        self.arrays = arrays
        vocabulary = array_text(arrays["vocabulary"]).split("\n")
        self._rows = lru_cache(maxsize=2048)(row_finder(vocabulary))
        self._table = arrays["embeddings"], arrays["scales"].astype(np.float32)
        self._bias = arrays["bias"].astype(np.float32)
        self._cell = tuple(
            arrays[name].astype(np.float32) for name in ("feed", "recur", "gate_bias", "out")
        )
        self._start = arrays["start"].astype(np.float32)
        self.state_after = lru_cache(maxsize=16)(self._state_after)

    def scores(
        self, context: str, words: Sequence[str], came_from: Indices, links: Indices
    ) -> Floats:
        """For each row of `links`, the score of word `links[k, 1]` after word `links[k, 0]`.

        Word 0 is the end of the `context`. Word `i` itself follows word `came_from[i]`, which is an
        earlier one; if that is negative, what follows it is not scored and gets 0.
        """
        rows = np.array([self._rows(word) for word in words])
        state = self.state_after(context)
        return _scores(state, rows, came_from, links, *self._table, self._bias, self._cell)

    def _state_after(self, context: str) -> Singles:
        words = context.split()[-_WORDS_BEFORE:]
        if not words:
            return self._start
        rows = np.array([self._rows(word) for word in words])
        return _run(self._start, rows, *self._table, self._cell)


_Cell = tuple[Singles, ...]
_Bytes = NDArray[np.int8]


@kernel
def _run(start: Singles, rows: Indices, table: _Bytes, scales: Singles, cell: _Cell) -> Singles:
    state = start
    for i in range(len(rows)):
        state = _step(state, _embedded(rows[i], table, scales), cell)
    return state


@kernel
def _scores(
    state: Singles,
    rows: Indices,
    came_from: Indices,
    links: Indices,
    table: _Bytes,
    scales: Singles,
    bias: Singles,
    cell: _Cell,
) -> Floats:
    count, width = len(rows), table.shape[1]
    followed = np.zeros(count, np.bool_)
    for k in range(len(links)):
        followed[links[k, 0]] = links[k, 0] == 0 or came_from[links[k, 0]] >= 0
    for i in range(count - 1, 0, -1):  # the way to a word may lead through links not asked for
        if followed[i]:
            followed[came_from[i]] = True
    states, words = np.empty((count, len(state)), np.float32), np.empty((count, width), np.float32)
    expected, own = np.zeros((count, cell[3].shape[1]), np.float32), np.zeros(count)
    for i in range(count):
        word = _embedded(rows[i], table, scales)
        for j in range(width):
            words[i, j] = word[j]
        for part in range(PARTS):
            own[i] += bias[rows[i, part]]
        if followed[i]:
            after = _step(states[came_from[i]], word, cell) if i else state
            for j in range(len(state)):
                states[i, j] = after[j]
            _add_product(expected[i], after, cell[3])
    scores = np.zeros(len(links))
    for k in range(len(links)):
        before, word_index = links[k, 0], links[k, 1]
        if followed[before]:
            # The column after the embedding's is what keeps the scores normalised.
            scores[k] = own[word_index] + expected[before, width]
            for j in range(width):
                scores[k] += expected[before, j] * words[word_index, j]
    return scores


@kernel
def _embedded(rows: Indices, table: _Bytes, scales: Singles) -> Singles:
    word = np.zeros(table.shape[1], np.float32)
    for row in rows:
        for j in range(len(word)):
            word[j] += scales[row] * table[row, j]
    return word


@kernel
def _step(state: Singles, word: Singles, cell: _Cell) -> Singles:
    """One step of a gated recurrent unit, whose gates are reset, update and candidate."""
    n = len(state)
    fed, echoed = cell[2][0].copy(), cell[2][1].copy()
    _add_product(fed, word, cell[0])
    _add_product(echoed, state, cell[1])
    after = np.empty(n, np.float32)
    for j in range(0, n, LANES):
        reset = 0.5 + 0.5 * tanh(0.5 * (load(fed, j) + load(echoed, j)))
        keep = 0.5 + 0.5 * tanh(0.5 * (load(fed, n + j) + load(echoed, n + j)))
        new = tanh(load(fed, 2 * n + j) + reset * load(echoed, 2 * n + j))
        store(after, j, new + keep * (load(state, j) - new))
    return after


@kernel
def _add_product(total: Singles, vector: Singles, matrix: Singles) -> None:
    """For an even number of rows, and a multiple of 16 columns."""
    width = matrix.shape[1]
    for k in range(0, len(vector), 2):
        one, other = pick(vector, k), pick(vector, k + 1)
        for j in range(0, width, LANES):
            both = one * load(matrix, k * width + j) + other * load(matrix, (k + 1) * width + j)
            store(total, j, load(total, j) + both)
