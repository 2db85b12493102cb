"""A layer of LSTM cells forward and backward, for a batch. Its own weights stay as they are."""

from collections.abc import Callable

import numpy as np

from pend.core.arrays import Indices, Singles
from pend.core.jit import kernel
from pend.core.simd import LANES, load, pick, splat, store, tanh

Backward = Callable[[Singles], Singles]
"""Takes the gradient of a layer's output to that of its input."""

_PANEL = 2 * LANES


class TunableRecurrence:
    def __init__(self, matrices: Singles) -> None:
        self._onward = _in_panels(matrices)
        self._back = _in_panels(matrices.transpose(0, 2, 1))

    def __call__(self, gates: Singles, starts: Indices) -> tuple[Singles, Backward]:
        """`gates` is used up. Its examples begin at the rows in `starts`, the longest first."""
        memory, states = np.empty((2, len(gates), gates.shape[1] // 4), np.float32)
        _forward(starts, self._onward, gates, memory, states)

        def backward(slope: Singles) -> Singles:
            _backward(starts, self._back, gates, memory, slope)
            return gates

        return states, backward


def _in_panels(matrices: Singles) -> Singles:
    ways, depth, _ = matrices.shape
    return np.ascontiguousarray(matrices.reshape(ways, depth, -1, _PANEL).swapaxes(1, 2))


@kernel
def _forward(
    starts: Indices, panels: Singles, gates: Singles, memory: Singles, states: Singles
) -> None:
    """Leaves the gates' activations in `gates`."""
    n = states.shape[1] // 2
    places = np.empty(len(starts), np.int64)
    for way in range(2):
        earlier = 4 * way - 2
        for step in range(starts[1]):
            running = _running(starts, step, way, places)
            if step:
                _add_product(running + earlier, states, panels[way], running, gates)
            for place in running:
                for j in range(0, n, LANES):
                    at, gate = place * n + j, place * 4 * n + j
                    i = 0.5 + 0.5 * tanh(0.5 * load(gates, gate))
                    f = 0.5 + 0.5 * tanh(0.5 * load(gates, gate + n))
                    g = tanh(load(gates, gate + 2 * n))
                    o = 0.5 + 0.5 * tanh(0.5 * load(gates, gate + 3 * n))
                    cell = i * g + f * (load(memory, at + earlier * n) if step else splat(0.0))
                    store(memory, at, cell)
                    store(states, at, o * tanh(cell))
                    for each in (i, f, g, o):
                        store(gates, gate, each)
                        gate += n


@kernel
def _backward(
    starts: Indices, panels: Singles, gates: Singles, memory: Singles, slope: Singles
) -> None:
    """Leaves the gradient of the gates' inputs in `gates`, and uses up `slope`."""
    n = slope.shape[1] // 2
    places = np.empty(len(starts), np.int64)
    carried = np.zeros((2, len(starts), n), np.float32)
    for way in range(2):
        earlier = 4 * way - 2
        for step in range(starts[1] - 1, -1, -1):
            running = _running(starts, step, way, places)
            for k in range(len(running)):
                for j in range(0, n, LANES):
                    at, gate = running[k] * n + j, running[k] * 4 * n + j
                    own = (way * len(starts) + k) * n + j
                    i, f = load(gates, gate), load(gates, gate + n)
                    g, o = load(gates, gate + 2 * n), load(gates, gate + 3 * n)
                    state, squashed = load(slope, at), tanh(load(memory, at))
                    before = load(memory, at + earlier * n) if step else splat(0.0)
                    cell = load(carried, own) + state * o * (1.0 - squashed * squashed)
                    store(carried, own, cell * f)
                    store(gates, gate, cell * g * i * (1.0 - i))
                    store(gates, gate + n, cell * before * f * (1.0 - f))
                    store(gates, gate + 2 * n, cell * i * (1.0 - g * g))
                    store(gates, gate + 3 * n, state * squashed * o * (1.0 - o))
            if step:
                _add_product(running, gates, panels[way], running + earlier, slope)


@kernel
def _running(starts: Indices, step: int, way: int, places: Indices) -> Indices:
    """Where each example that is long enough stands at a step. A row has a place for each way."""
    count = 0
    while count + 1 < len(starts) and starts[count] + step < starts[count + 1]:
        places[count] = 2 * (starts[count + 1] - 1 - step if way else starts[count] + step) + way
        count += 1
    return places[:count]


@kernel
def _add_product(
    sources: Indices, x: Singles, panels: Singles, places: Indices, y: Singles
) -> None:
    """`y[places] += x[sources] @ matrix`. BLAS is slow for so few rows."""
    depth, width, last = x.shape[1] // 2, y.shape[1] // 2, len(places) - 1
    for panel in range(len(panels)):
        for r0 in range(0, len(places), 4):
            # Four rows by two vectors of sums. Those past the last row are thrown away.
            s0, s1 = sources[r0] * depth, sources[min(r0 + 1, last)] * depth
            s2, s3 = sources[min(r0 + 2, last)] * depth, sources[min(r0 + 3, last)] * depth
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = splat(0.0)
            for k in range(depth):
                at = (panel * depth + k) * _PANEL
                a, b = load(panels, at), load(panels, at + LANES)
                x0, x1, x2, x3 = pick(x, s0 + k), pick(x, s1 + k), pick(x, s2 + k), pick(x, s3 + k)
                a0, a1, a2, a3 = a0 + x0 * a, a1 + x1 * a, a2 + x2 * a, a3 + x3 * a
                b0, b1, b2, b3 = b0 + x0 * b, b1 + x1 * b, b2 + x2 * b, b3 + x3 * b
            for r, a, b in ((r0, a0, b0), (r0 + 1, a1, b1), (r0 + 2, a2, b2), (r0 + 3, a3, b3)):
                if r <= last:
                    at = places[r] * width + panel * _PANEL
                    store(y, at, load(y, at) + a)
                    store(y, at + LANES, load(y, at + LANES) + b)
