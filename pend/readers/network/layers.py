"""The network's two kinds of layer, with their weights rounded to int8.

In int8 the whole network stays in the processor's second-level cache. Inputs are rounded to int16,
since a processor multiplies twice as many of those at once as of float32.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pend.core.arrays import Singles
from pend.core.jit import kernel
from pend.core.simd import LANES, add_pairs, load, no_sums, store, tanh

_Bytes = NDArray[np.int8]
_Shorts = NDArray[np.int16]
_PANEL = 2 * LANES
_FULL = 32_000.0


class Dense:
    """`x @ matrix + bias`, for an even number of inputs."""

    def __init__(self, matrix: Singles, bias: Singles) -> None:
        self._outputs = len(bias)
        spare = -self._outputs % _PANEL
        rounded, self._scale = _rounded(np.pad(matrix, ((0, 0), (0, spare))))
        self._panels = _in_panels(rounded, _PANEL)
        self._bias = np.pad(bias, (0, spare)).astype(np.float32)

    def __call__(self, x: Singles) -> Singles:
        return _product(x, self._panels, self._scale, self._bias)[:, : self._outputs]


class Recurrence:
    """LSTM cells run forward and backward over the gates' inputs.

    A row of gates holds input, forget, candidate and output for each direction in turn.
    """

    def __init__(self, matrices: Singles) -> None:
        rounded, self._scale = _rounded(np.concatenate(list(matrices), axis=1))
        self._panels = _in_panels(rounded, 4 * LANES)

    def __call__(self, gates: Singles) -> Singles:
        return _recur(gates, self._panels, self._scale)


def _rounded(matrix: Singles) -> tuple[_Bytes, Singles]:
    scale = (np.maximum(np.abs(matrix).max(axis=0), 1e-12) / 127).astype(np.float32)
    return np.rint(matrix / scale).astype(np.int8), scale


def _in_panels(matrix: _Bytes, columns: int) -> _Bytes:
    """Panel by pair of rows by column by the two rows: the order in which weights are read."""
    pairs = matrix.reshape(len(matrix) // 2, 2, -1, columns)
    return np.ascontiguousarray(pairs.transpose(2, 0, 3, 1))


@kernel
def _in_shorts(x: Singles) -> tuple[_Shorts, Singles]:
    """Each row in units of its own, which are taken from its length so that no sum overflows."""
    shorts, units = np.empty(x.shape, np.int16), np.empty(len(x), np.float32)
    for row in range(len(x)):
        squares = np.float32(1e-12)
        for k in range(x.shape[1]):
            squares += x[row, k] * x[row, k]
        units[row] = math.sqrt(squares) / _FULL
        factor = np.float32(1) / units[row]
        for k in range(x.shape[1]):
            shorts[row, k] = np.int32(x[row, k] * factor)
    return shorts, units


@kernel
def _product(inputs: Singles, panels: _Bytes, scale: Singles, bias: Singles) -> Singles:
    x, units = _in_shorts(inputs)
    rows, depth = x.shape
    width = len(bias)
    out = np.empty((rows, width), np.float32)
    for panel in range(len(panels)):
        left, right = panel * _PANEL, panel * _PANEL + LANES
        for r0 in range(0, rows, 4):
            # Four rows by two vectors of sums; the last rows may be done twice.
            r1, r2, r3 = min(r0 + 1, rows - 1), min(r0 + 2, rows - 1), min(r0 + 3, rows - 1)
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = no_sums()
            for k in range(0, depth, 2):
                a = (panel * depth + k) * _PANEL
                b = a + 2 * LANES
                k0, k1, k2, k3 = r0 * depth + k, r1 * depth + k, r2 * depth + k, r3 * depth + k
                a0, b0 = add_pairs(a0, panels, a, x, k0), add_pairs(b0, panels, b, x, k0)
                a1, b1 = add_pairs(a1, panels, a, x, k1), add_pairs(b1, panels, b, x, k1)
                a2, b2 = add_pairs(a2, panels, a, x, k2), add_pairs(b2, panels, b, x, k2)
                a3, b3 = add_pairs(a3, panels, a, x, k3), add_pairs(b3, panels, b, x, k3)
            for row, one, other in ((r0, a0, b0), (r1, a1, b1), (r2, a2, b2), (r3, a3, b3)):
                at, unit = row * width, units[row]
                store(out, at + left, one * load(scale, left) * unit + load(bias, left))
                store(out, at + right, other * load(scale, right) * unit + load(bias, right))
    return out


@kernel
def _recur(gates: Singles, panels: _Bytes, scale: Singles) -> Singles:
    steps, n = len(gates), 2 * panels.shape[1]
    out = np.empty((steps, 2 * n), np.float32)
    total, memory = np.empty(4 * n, np.float32), np.empty(n, np.float32)
    shown = np.empty(n, np.int16)
    per_direction = len(panels) // 2
    for direction in range(2):
        for step in range(steps):
            t = steps - 1 - step if direction else step
            for turn in range(per_direction):
                # To and fro, so that each step begins with the weights that are nearest in cache.
                panel = per_direction - 1 - turn if step % 2 else turn
                a = b = c = d = no_sums()
                for k in range(0, n if step else 0, 2):
                    at = ((direction * per_direction + panel) * n + k) * 4 * LANES
                    a = add_pairs(a, panels, at, shown, k)
                    b = add_pairs(b, panels, at + 2 * LANES, shown, k)
                    c = add_pairs(c, panels, at + 4 * LANES, shown, k)
                    d = add_pairs(d, panels, at + 6 * LANES, shown, k)
                j = panel * 4 * LANES
                for sums in (a, b, c, d):
                    column = direction * 4 * n + j
                    echo = sums * load(scale, column) * (1 / _FULL)
                    store(total, j, load(gates, t * 8 * n + column) + echo)
                    j += LANES
            for j in range(0, n, LANES):
                cell = (0.5 + 0.5 * tanh(0.5 * load(total, j))) * tanh(load(total, 2 * n + j))
                if step:
                    cell = cell + (0.5 + 0.5 * tanh(0.5 * load(total, n + j))) * load(memory, j)
                store(memory, j, cell)
                show = 0.5 + 0.5 * tanh(0.5 * load(total, 3 * n + j))
                store(out, (t * 2 + direction) * n + j, show * tanh(cell))
            row = out[t, direction * n :]
            for j in range(n):
                shown[j] = np.int32(row[j] * np.float32(_FULL))
    return out
