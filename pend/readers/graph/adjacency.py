"""The adjacency graph of Parizeau and Plamondon: which of the letters found may follow which.

Each letter says where its main body is. Two are adjacent as far as their bodies are level, and
neither far apart nor upon each other, so no baseline has to be found for the word.
"""

from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.readers.graph.letter_graph import SKIP, LetterGraph
from pend.readers.lattice.types import NEVER

BEFORE, AFTER, LEFT, RIGHT, HEAD, FOOT = range(6)
"""The columns of a table of nodes. The ink is in some order, and has a weight: BEFORE is that of
all the ink before the letter, and AFTER that with the letter. HEAD and FOOT bound the body."""

_LEAST_GRADE = 0.02  # a pair that breaks a constraint is unlikely, but the lexicon may know better
_LOWEST_BODY = 0.3


class Adjacency(NamedTuple):
    """The fuzzy thresholds, each as where it begins to fail and where it has failed."""

    gap: tuple[float, float] = (1.2, 3.0)
    """Over the height of the taller body."""
    overlap: tuple[float, float] = (0.35, 1.1)
    """Over the width of the narrower letter."""
    step: tuple[float, float] = (0.2, 0.9)
    """Between the heads, and between the feet, over the height of the taller body."""
    weight: float = 1.0
    """Of the logarithm of an edge's grade."""
    reach: float = 6.0
    shared: float = 0.0
    """The most ink that an edge may pass over, and that two letters may share."""


def bodies(boxes: Floats, zones: Floats, unit: float = 0.85) -> Floats:
    """LEFT, RIGHT, HEAD and FOOT, given how far each letter reaches below and above its baseline.

    A dot or a dash does not show how tall the letters beside it are, and takes them to be `unit`.
    """
    left, top, right, bottom = boxes.T
    low, high = zones.T
    height = np.where(high - low < 0.8, unit, (bottom - top) / np.maximum(high - low, 0.8))
    foot = (top + bottom + height * (low + high)) / 2
    return np.column_stack([left, right, foot - height, foot])


def adjacency_graph(
    names: tuple[str, ...], nodes: Floats, scores: Singles, ink: float, rules: Adjacency
) -> LetterGraph:
    """Row `i` of the graph is node `i`. `ink` is the weight of all; what no letter has is lost."""
    order = np.lexsort((nodes[:, AFTER], nodes[:, BEFORE]))
    arcs, weights = _edges(nodes[order], ink, rules)
    ending = np.full((1, len(names)), NEVER, np.float32)
    ending[0, SKIP] = 0.0
    rows = np.append(order, len(nodes))[arcs[:, 1] - 1]
    return LetterGraph(names, np.column_stack([arcs, rows]), weights, np.vstack([scores, ending]))


@kernel
def _holds(value: float, threshold: tuple[float, float]) -> float:
    return min(max((threshold[1] - value) / (threshold[1] - threshold[0]), _LEAST_GRADE), 1.0)


@kernel
def grade(one: Floats, other: Floats, rules: Adjacency) -> float:
    """How well one node is followed by another."""
    tallest = max(one[FOOT] - one[HEAD], other[FOOT] - other[HEAD], _LOWEST_BODY)
    narrowest = max(min(one[RIGHT] - one[LEFT], other[RIGHT] - other[LEFT]), tallest / 2)
    gap = other[LEFT] - one[RIGHT]
    across = min(_holds(gap / tallest, rules.gap), _holds(-gap / narrowest, rules.overlap))
    step = max(abs(one[HEAD] - other[HEAD]), abs(one[FOOT] - other[FOOT]))
    return min(across, _holds(step / tallest, rules.step))


@kernel
def _edges(nodes: Floats, ink: float, rules: Adjacency) -> tuple[Indices, Floats]:
    """State 0 is the start, state `i + 1` is after node `i`, and one more is the end."""
    count = len(nodes)
    arcs, weights = np.empty((0, 2), np.int64), np.empty(0)
    for fill in range(2):
        edges = 0
        for i in range(-1, count):
            done, nearest = nodes[i, AFTER] if i >= 0 else 0.0, np.inf
            for j in range(i + 1, count + 1):
                lost = (nodes[j, BEFORE] if j < count else ink) - done
                if j < count and i >= 0:
                    own = min(nodes[j, AFTER] - nodes[j, BEFORE], done - nodes[i, BEFORE])
                    if -lost > min(rules.shared, 0.4 * own) + 1e-9:
                        continue
                # However far the next letter is, there must be a way to it.
                nearest = min(nearest, max(lost, 0.0))
                if lost > nearest + rules.reach:
                    break
                if fill:
                    arcs[edges, 0], arcs[edges, 1], weights[edges] = i + 1, j + 1, -abs(lost)
                    if i >= 0 and j < count:
                        weights[edges] += rules.weight * np.log(grade(nodes[i], nodes[j], rules))
                edges += 1
        if not fill:
            arcs, weights = np.empty((edges, 2), np.int64), np.empty(edges)
    return arcs, weights
