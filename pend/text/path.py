"""The best way through the candidate words of a line, and each candidate's chance over all ways."""

import math
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel
from pend.text.logs import log_sum


class Ways(NamedTuple):
    best: Indices
    """The candidates of the best reading."""
    chances: Floats
    came_from: Indices
    """For each candidate, the one before it on the best way to it."""


@kernel
def links_of(firsts: Indices, ends: Indices) -> Indices:
    """Rows of two candidates, of which the second begins just after the first ends.

    Candidate 0 is the text before, which ends at -1; the others follow by rising end.
    """
    ending = np.zeros(ends[-1] + 3, np.int64)  # those from ending[e + 1] to ending[e + 2] end at e
    for end in ends:
        ending[end + 2] += 1
    for e in range(1, len(ending)):
        ending[e] += ending[e - 1]
    count = 0
    for j in range(1, len(ends)):
        count += ending[firsts[j] + 1] - ending[firsts[j]]
    links, count = np.empty((count, 2), np.int64), 0
    for j in range(1, len(ends)):
        for i in range(ending[firsts[j]], ending[firsts[j] + 1]):
            links[count, 0], links[count, 1] = i, j
            count += 1
    return links


def best_path(links: Indices, scores: Floats, ends: Indices, temperature: float) -> Ways:
    """A way gains the `scores` of its links, and leads to a candidate with the last end."""
    return Ways(*_best_path(links, scores, ends, temperature))


@kernel
def _best_path(
    links: Indices, scores: Floats, ends: Indices, temperature: float
) -> tuple[Indices, Floats, Indices]:
    count = len(ends)
    best, forward, backward = np.empty(count), np.empty(count), np.empty(count)
    came_from, last = np.zeros(count, np.int64), count - 1
    for j in range(count):
        best[j] = forward[j] = -math.inf if j else 0.0
        backward[j] = 0.0 if ends[j] == ends[-1] else -math.inf
    for k in range(len(links)):
        i, j = links[k, 0], links[k, 1]
        if best[i] + scores[k] > best[j]:
            best[j], came_from[j] = best[i] + scores[k], i
        forward[j] = log_sum(forward[j], forward[i] + scores[k] / temperature)
    for k in range(len(links) - 1, -1, -1):
        i, j = links[k, 0], links[k, 1]
        backward[i] = log_sum(backward[i], backward[j] + scores[k] / temperature)
    chances, path, place = np.empty(count), np.empty(count, np.int64), count
    for j in range(count - 1, -1, -1):
        chances[j] = math.exp(forward[j] + backward[j] - backward[0])
        if ends[j] == ends[-1] and best[j] >= best[last]:
            last = j
    while last:
        place -= 1
        path[place], last = last, came_from[last]
    return path[place:], chances, came_from
