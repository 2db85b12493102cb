"""The letters that a word's ink may hold, as a graph, and the best paths through it."""

from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.readers.lattice.types import NEVER

FROM, TO, ROW = range(3)
SKIP = 0
"""The column for ink that belongs to no letter. Its name is empty."""


class LetterGraph(NamedTuple):
    """Each path from state 0 to the last state accounts for all the ink."""

    names: tuple[str, ...]
    """A letter, or several that are fused, for each column."""
    arcs: Indices
    """Rows of FROM, TO and ROW, by rising FROM. TO is greater than FROM."""
    weights: Floats
    """For each arc, what it adds to the score of its ROW."""
    scores: Singles
    """Row by column: the log-likelihood that some piece of the ink is that name, or NEVER."""

    @classmethod
    def of_spans(cls, names: tuple[str, ...], spans: Indices, scores: Singles) -> "LetterGraph":
        """For ink in one sequence: row `i` is the ink from `spans[i, 0]` to `spans[i, 1]`."""
        order = np.argsort(spans[:, 0], kind="stable")
        return cls(names, np.column_stack([spans[order], order]), np.zeros(len(order)), scores)


class Step(NamedTuple):
    """A letter on a path."""

    row: int
    column: int


class Route(NamedTuple):
    steps: list[Step]
    score: float


def best_route(graph: LetterGraph) -> Route:
    """What the ink says by itself."""
    columns = graph.scores.argmax(axis=1)
    gains = graph.weights + graph.scores.max(axis=1)[graph.arcs[:, ROW]]
    taken, score = _viterbi(graph.arcs, gains)
    rows = graph.arcs[taken, ROW].tolist()
    return Route([Step(row, int(columns[row])) for row in rows if columns[row] != SKIP], score)


def route_of(graph: LetterGraph, text: str) -> Route:
    """The best path that spells a text in either case. It has no steps if there is none."""
    lowered = text.lower() if len(text.lower()) == len(text) else text
    options = [
        (place, len(name), column, not text.startswith(name, place))
        for column, name in enumerate(graph.names)
        if name and name.lower() in lowered
        for place in range(len(text))
        if lowered.startswith(name.lower(), place)
    ]
    options += [(place, 0, SKIP, False) for place in range(len(text) + 1)]
    table = np.array(options, np.int64)
    taken, score = _align(graph.arcs, graph.weights, graph.scores, table, len(text))
    return Route([Step(row, column) for row, column in taken.tolist() if column != SKIP], score)


def chances(graph: LetterGraph) -> Floats:
    """Row by column: the share of all paths that read the row's ink as the column's name."""
    arcs, rows = graph.arcs, graph.arcs[:, ROW]
    totals = np.logaddexp.reduce(graph.scores.astype(np.float64), axis=1)
    before, after = reaches(arcs, graph.weights + totals[rows], True)
    around = np.full(len(totals), -np.inf)
    np.logaddexp.at(around, rows, before[arcs[:, FROM]] + graph.weights + after[arcs[:, TO]])
    shares: Floats = np.exp(np.minimum(around[:, None] + graph.scores - after[0], 0.0))
    return shares


@kernel
def reaches(arcs: Indices, gains: Floats, summed: bool) -> tuple[Floats, Floats]:
    """For each state, the best or the summed score from the start, and to the end."""
    last = 0
    for a in range(len(arcs)):
        last = max(last, arcs[a, TO])
    before, after = np.empty(last + 1), np.empty(last + 1)
    for state in range(last + 1):
        before[state] = after[state] = -np.inf
    before[0] = after[last] = 0.0
    for a in range(len(arcs)):
        old, new = before[arcs[a, TO]], before[arcs[a, FROM]] + gains[a]
        before[arcs[a, TO]] = np.logaddexp(old, new) if summed else max(old, new)
    for a in range(len(arcs) - 1, -1, -1):
        old, new = after[arcs[a, FROM]], after[arcs[a, TO]] + gains[a]
        after[arcs[a, FROM]] = np.logaddexp(old, new) if summed else max(old, new)
    return before, after


@kernel
def _viterbi(arcs: Indices, gains: Floats) -> tuple[Indices, float]:
    after = reaches(arcs, gains, False)[1]
    taken, count, state = np.empty(len(after), np.int64), 0, 0
    for a in range(len(arcs)):
        if arcs[a, FROM] == state and gains[a] + after[arcs[a, TO]] >= after[state] - 1e-7:
            taken[count], count, state = a, count + 1, arcs[a, TO]
    return taken[:count], after[0]


_OTHER_CASE = 3.0


@kernel
def _align(
    arcs: Indices, weights: Floats, scores: Singles, options: Indices, length: int
) -> tuple[Indices, float]:
    """An option is a place in the text, a length, a column, and whether its case differs."""
    last = 0
    for a in range(len(arcs)):
        last = max(last, arcs[a, TO])
    best = np.empty((last + 1, length + 1))
    came = np.zeros((last + 1, length + 1, 2), np.int64)
    for state in range(last + 1):
        for place in range(length + 1):
            best[state, place] = -np.inf
    best[0, 0] = 0.0
    for a in range(len(arcs)):
        for o in range(len(options)):
            own = scores[arcs[a, ROW], options[o, 2]]
            if own > NEVER / 2:
                score = best[arcs[a, FROM], options[o, 0]] + weights[a] + own
                score -= _OTHER_CASE * options[o, 3]
                state, place = arcs[a, TO], options[o, 0] + options[o, 1]
                if score > best[state, place]:
                    best[state, place], came[state, place, 0], came[state, place, 1] = score, a, o
    taken, first = np.empty((last + 1, 2), np.int64), last + 1
    state, place = last, length
    while state and best[last, length] > -np.inf:
        a, o, first = came[state, place, 0], came[state, place, 1], first - 1
        taken[first, 0], taken[first, 1] = arcs[a, ROW], options[o, 2]
        state, place = arcs[a, FROM], options[o, 0]
    return taken[first:], best[last, length]
