"""The best way through the candidate words of a line, and each candidate's chance over all ways."""

import math
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.text.logs import log_sum

FIRST, END, ENTRY, LAST_ENTRY, KIND, ROLE = range(6)
"""The columns of a candidate: its strokes, its entry in the lexicon as the second and as the first
word of a bigram (or a negative number), and its column and row in the table of cases."""


class Bigrams(NamedTuple):
    """How much likelier, as a logarithm, an entry is after another than anywhere."""

    starts: Indices
    """Entry `e` is followed by `following[starts[e] : starts[e + 1]]`, in rising order."""
    following: Indices
    bonus: Singles
    otherwise: Singles
    """For each entry, the bonus of any word not listed after it."""

    @classmethod
    def none(cls) -> "Bigrams":
        nothing = np.zeros(0, np.float32)
        return cls(np.zeros(1, np.int64), np.zeros(0, np.int64), nothing, nothing)


_Links = tuple[Indices, Indices, Singles, Singles, float, Floats]


def best_path(
    candidates: Indices, scores: Floats, bigrams: Bigrams, weight: float, cases: Floats, heat: float
) -> tuple[Indices, Floats]:
    """The rows of the best reading, and for every row its probability.

    Row 0 is the word before, which ends at -1; the others follow by rising END. A word can follow
    one that ends just before its FIRST, and gains `weight` times their bigram, and their `cases`.
    """
    return _best_path(candidates, scores, (*bigrams, weight, cases), heat)


@kernel
def _best_path(
    words: Indices, scores: Floats, links: _Links, heat: float
) -> tuple[Indices, Floats]:
    count, frames = len(words), words[-1, END]
    ending = np.zeros(frames + 3, np.int64)  # rows ending[e + 1] to ending[e + 2] end at e
    for j in range(count):
        ending[words[j, END] + 2] += 1
    for e in range(1, len(ending)):
        ending[e] += ending[e - 1]

    best, forward, backward = np.empty(count), np.empty(count), np.empty(count)
    came_from, last = np.zeros(count, np.int64), count - 1
    best[0] = forward[0] = 0.0
    backward[0] = -math.inf
    for j in range(1, count):
        top = total = -math.inf
        for i in range(ending[words[j, FIRST]], ending[words[j, FIRST] + 1]):
            step = _link(words, i, j, links) + scores[j]
            if best[i] + step > top:
                top, came_from[j] = best[i] + step, i
            total = log_sum(total, forward[i] + step / heat)
        best[j], forward[j] = top, total
        backward[j] = 0.0 if words[j, END] == frames else -math.inf
    for j in range(count - 1, 0, -1):
        if words[j, END] == frames and best[j] >= best[last]:
            last = j
        for i in range(ending[words[j, FIRST]], ending[words[j, FIRST] + 1]):
            step = _link(words, i, j, links) + scores[j]
            backward[i] = log_sum(backward[i], backward[j] + step / heat)

    chances, path, place = np.empty(count), np.empty(count, np.int64), count
    for j in range(count):
        chances[j] = math.exp(forward[j] + backward[j] - backward[0])
    while last:
        place -= 1
        path[place], last = last, came_from[last]
    return path[place:], chances


@kernel
def _link(words: Indices, i: int, j: int, links: _Links) -> float:
    starts, following, bonus, otherwise, weight, cases = links
    before, after, bigram = words[i, LAST_ENTRY], words[j, ENTRY], 0.0
    if 0 <= before < len(otherwise):
        low, high = starts[before], starts[before + 1]
        while low < high:
            middle = (low + high) // 2
            if following[middle] < after:
                low = middle + 1
            else:
                high = middle
        listed = low < starts[before + 1] and following[low] == after
        bigram = bonus[low] if listed else otherwise[before]
    return float(weight * bigram + cases[words[i, ROLE], words[j, KIND]])
