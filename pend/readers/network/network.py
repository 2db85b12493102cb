"""The allograph constructor: a recurrent network over the map's activation patterns."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from pend.core.arrays import Indices, Singles
from pend.core.jit import kernel
from pend.readers.kohonen.map import Activity
from pend.readers.lattice.types import NEVER, Lattice
from pend.readers.network.layers import Dense, Recurrence
from pend.text.script import BLANK, SPACE


class Network:
    def __init__(self, weights: Mapping[str, Singles]) -> None:
        """`weights` as `pend.tools.training.network.TorchNetwork.export` names them."""
        self.weights = weights

        def dense(name: str) -> Dense:
            return Dense(weights[name], weights[f"{name}_bias"])

        self._cells = np.ascontiguousarray(weights["cells"], np.float32)
        self._residual, self._mix, self._out = dense("residual"), dense("mix"), dense("out")
        self._layers = [
            (dense(f"feed{i}"), Recurrence(weights[f"recur{i}"]), dense(f"merge{i}"))
            for i in range(sum(name.startswith("recur") for name in weights))
        ]

    @property
    def size(self) -> tuple[int, int]:
        """The width, and the number of recurrent layers."""
        return len(self.weights["out"]), len(self._layers)

    def hidden(self, activity: Activity) -> Singles:
        """The last layer's view of each stroke."""
        x = self._residual(activity.residual)
        neighbours = _embed(x, self._cells, activity.cells, activity.weights)
        x += np.maximum(self._mix(neighbours), 0)
        for feed, recurrence, merge in self._layers:
            x += merge(recurrence(feed(_standardized(x))))
        return _standardized(x)

    def lattice(self, hidden: Singles, lifted: NDArray[np.bool_]) -> Lattice:
        return _log_softmax(np.ascontiguousarray(self._out(hidden)), lifted)


@kernel
def _embed(x: Singles, table: Singles, cells: Indices, weights: Singles) -> Singles:
    """Adds the active cells to `x` and rectifies it. Returns each row between its neighbours."""
    count, width = x.shape
    neighbours = np.zeros((count, 3 * width), np.float32)
    for s in range(count):
        for k in range(cells.shape[1]):
            cell, weight = cells[s, k], weights[s, k]
            for j in range(width):
                x[s, j] += weight * table[cell, j]
        for j in range(width):
            x[s, j] = max(x[s, j], np.float32(0.0))
        for row in range(max(s - 1, 0), min(s + 2, count)):
            for j in range(width):
                neighbours[row, (s - row + 1) * width + j] = x[s, j]
    return neighbours


@kernel
def _standardized(x: Singles) -> Singles:
    count, width = x.shape
    out = np.empty((count, width), np.float32)
    for s in range(count):
        total = squares = 0.0
        for j in range(width):
            total += x[s, j]
            squares += x[s, j] * x[s, j]
        mean = total / width
        scale = 1 / math.sqrt(max(squares / width - mean * mean, 0.0) + 1e-5)
        for j in range(width):
            out[s, j] = (x[s, j] - mean) * scale
    return out


@kernel
def _log_softmax(scores: Singles, lifted: NDArray[np.bool_]) -> Lattice:
    """In place. A space is read while the pen is up, and letters while it is down."""
    for s in range(len(scores)):
        best = scores[s, BLANK]
        for name in range(SPACE, scores.shape[1]):
            if (name == SPACE) != lifted[s]:
                scores[s, name] = NEVER
            best = max(best, scores[s, name])
        total = 0.0
        for name in range(scores.shape[1]):
            if scores[s, name] > best - 16:
                total += math.exp(scores[s, name] - best)
        shift = best + math.log(total)
        for name in range(scores.shape[1]):
            scores[s, name] -= shift
    return scores
