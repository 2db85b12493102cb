"""The Chinese postman's problem for a pen: walk every arc, some of them back again, at least cost.

Unlike the postman, a pen minds direction and sharp turns, and may be lifted. So the tour is found
as an assignment, in which each pass gets a successor, and a pass that is its own is not walked.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from pend.scan.arcs import Floats, Indices, Mask

_NEVER = 1e4
_MOST_PASSES = 2000  # a tangle with more is hatching or a photograph


class Costs(NamedTuple):
    skip: Floats
    """For each pass, the cost of not walking it. Passes `2a` and `2a + 1` share an arc."""
    start: Floats
    lift: Floats
    needed: Mask
    """For each pass, whether its arc must be walked one way or the other."""
    before: Indices
    after: Indices
    link: Floats
    """The cost of going from pass `before` to pass `after` with the pen down."""


def cheapest_trails(costs: Costs) -> list[list[int]]:
    """The passes of each trace, from pen-down to pen-up."""
    count = len(costs.skip)
    graph = sparse.csr_array(
        (np.ones(len(costs.link)), (costs.before // 2, costs.after // 2)), (count // 2,) * 2
    )
    tangles = np.repeat(connected_components(graph, directed=False)[1], 2)
    place = np.zeros(count, np.intp)
    trails = []
    for tangle in range(tangles.max() + 1):
        passes = np.flatnonzero(tangles == tangle)
        if len(passes) > _MOST_PASSES:
            continue
        place[passes] = np.arange(len(passes))
        links = np.flatnonzero(tangles[costs.before] == tangle)
        own = Costs(
            costs.skip[passes],
            costs.start[passes],
            costs.lift[passes],
            costs.needed[passes],
            place[costs.before[links]],
            place[costs.after[links]],
            costs.link[links],
        )
        trails += [passes[trail].tolist() for trail in _trails(own)]
    return trails


def _trails(costs: Costs) -> Iterator[list[int]]:
    # The last row and column stand for the pen in the air, where the tour begins and ends.
    count = len(costs.skip)
    matrix = np.append(costs.lift, 0)[:, None] + np.append(costs.start, 0)
    cheaper = costs.link < matrix[costs.before, costs.after]
    linked = np.zeros(matrix.shape, bool)
    linked[costs.before[cheaper], costs.after[cheaper]] = True
    matrix[costs.before[cheaper], costs.after[cheaper]] = costs.link[cheaper]
    np.fill_diagonal(matrix, np.append(costs.skip, 0))

    following = _covering(matrix, costs)
    _open_rings(matrix, linked, following)
    down = linked[np.arange(count + 1), following]
    for first in np.sort(following[~down & (following != np.arange(count + 1))]).tolist():
        if first < count:
            trail = [first]
            while down[trail[-1]]:
                trail.append(int(following[trail[-1]]))
            yield trail


def _covering(matrix: Floats, costs: Costs) -> Indices:
    """The cheapest successors that leave no needed arc out."""
    passes = np.arange(len(costs.skip))
    likelier = 2 * (passes // 2) + np.repeat(costs.skip[1::2] > costs.skip[::2], 2)
    while True:
        following: Indices = linear_sum_assignment(matrix)[1]
        skipped = following[:-1] == passes
        missed = likelier[skipped & skipped[passes ^ 1] & costs.needed]
        if not len(missed):
            return following
        matrix[missed, missed] = _NEVER


def _open_rings(matrix: Floats, linked: Mask, following: Indices) -> None:
    """Splices each closed round into the rest, or gives it a start, where that costs least."""
    everything = np.arange(len(following))
    seen = following == everything
    for first in range(len(following)):
        if seen[first]:
            continue
        ring = [first]
        while following[ring[-1]] != first:
            ring.append(int(following[ring[-1]]))
        seen[ring] = True
        if linked[ring, following[ring]].all():
            outside = following != everything
            outside[-1], outside[ring] = True, False
            own, rest = np.array(ring), np.flatnonzero(outside)
            change = matrix[np.ix_(own, following[rest])] + matrix[np.ix_(rest, following[ring])].T
            change -= matrix[ring, following[ring]][:, None] + matrix[rest, following[rest]]
            row, column = np.unravel_index(change.argmin(), change.shape)
            one, other = ring[row], rest[column]
            following[one], following[other] = following[other], following[one]
            seen[ring] = False  # it may have joined another ring, which is still closed
