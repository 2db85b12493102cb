"""The network's two kinds of layer, with their weights rounded to int8.

In int8 the whole network stays in the processor's second-level cache. Sums are float32.
"""

import numpy as np
from numpy.typing import NDArray

from pend.jit import kernel
from pend.motor.track import Singles
from pend.simd import LANES, load, pick, splat, store, tanh

_Bytes = NDArray[np.int8]
_PANEL = 2 * LANES


class Dense:
    """`x @ matrix + bias`."""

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
    return np.ascontiguousarray(matrix.reshape(len(matrix), -1, columns).swapaxes(0, 1))


@kernel
def _product(x: Singles, panels: _Bytes, scale: Singles, bias: Singles) -> Singles:
    rows, depth = x.shape
    width = len(bias)
    out = np.empty((rows, width), np.float32)
    room = np.empty(depth * _PANEL + LANES, np.float32)
    start = np.int64(room.ctypes.data) // -4 % LANES  # a load across cache lines costs double
    for panel in range(len(panels)):
        column = panel * _PANEL
        for k in range(depth):
            for half in range(0, _PANEL, LANES):
                weights = load(panels, (panel * depth + k) * _PANEL + half)
                store(room, start + k * _PANEL + half, weights * load(scale, column + half))
        for r0 in range(0, rows, 4):
            # Four rows by two vectors of sums; the last rows may be done twice.
            r1, r2, r3 = min(r0 + 1, rows - 1), min(r0 + 2, rows - 1), min(r0 + 3, rows - 1)
            a0 = a1 = a2 = a3 = load(bias, column)
            b0 = b1 = b2 = b3 = load(bias, column + LANES)
            for k in range(depth):
                a, b = load(room, start + k * _PANEL), load(room, start + k * _PANEL + LANES)
                x0, x1 = pick(x, r0 * depth + k), pick(x, r1 * depth + k)
                x2, x3 = pick(x, r2 * depth + k), pick(x, r3 * depth + k)
                a0, a1, a2, a3 = a0 + x0 * a, a1 + x1 * a, a2 + x2 * a, a3 + x3 * a
                b0, b1, b2, b3 = b0 + x0 * b, b1 + x1 * b, b2 + x2 * b, b3 + x3 * b
            for row, left, right in ((r0, a0, b0), (r1, a1, b1), (r2, a2, b2), (r3, a3, b3)):
                store(out, row * width + column, left)
                store(out, row * width + column + LANES, right)
    return out


@kernel
def _recur(gates: Singles, panels: _Bytes, scale: Singles) -> Singles:
    steps, n = len(gates), panels.shape[1]
    out = np.empty((steps, 2 * n), np.float32)
    total, memory = np.empty(4 * n, np.float32), np.empty(n, np.float32)
    per_direction = len(panels) // 2
    for direction in range(2):
        for step in range(steps):
            t = steps - 1 - step if direction else step
            last = ((t + 1 if direction else t - 1) * 2 + direction) * n
            for panel in range(per_direction):
                a = b = c = d = splat(0.0)
                for k in range(n if step else 0):
                    at = ((direction * per_direction + panel) * n + k) * 4 * LANES
                    h = pick(out, last + k)
                    a, b = a + h * load(panels, at), b + h * load(panels, at + LANES)
                    c = c + h * load(panels, at + 2 * LANES)
                    d = d + h * load(panels, at + 3 * LANES)
                j = panel * 4 * LANES
                for echo in (a, b, c, d):
                    column = direction * 4 * n + j
                    store(total, j, load(gates, t * 8 * n + column) + echo * load(scale, column))
                    j += LANES
            for j in range(0, n, LANES):
                cell = (0.5 + 0.5 * tanh(0.5 * load(total, j))) * tanh(load(total, 2 * n + j))
                if step:
                    cell = cell + (0.5 + 0.5 * tanh(0.5 * load(total, n + j))) * load(memory, j)
                store(memory, j, cell)
                show = 0.5 + 0.5 * tanh(0.5 * load(total, 3 * n + j))
                store(out, (t * 2 + direction) * n + j, show * tanh(cell))
    return out
