"""The allograph network forward and backward in numpy, so that adapting it needs no torch."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from pend.allographs.alphabet import BLANK, SPACE
from pend.jit import kernel
from pend.kohonen.map import CELLS, Activity
from pend.motor.track import Floats, Indices, Singles

Weights = dict[str, Singles]
Backward = Callable[[Singles], Singles]
"""Takes the gradient of a layer's output to that of its input."""

_NEVER = -1e4


class Example(NamedTuple):
    activity: Activity
    lifted: Indices
    """1 for each pen-up stroke."""
    label: Indices


class _Packing:
    """Lays out all first strokes, then all second ones, and so on, longest example first."""

    def __init__(self, lengths: Sequence[int]) -> None:
        order = np.argsort(lengths, kind="stable")[::-1]
        running = (np.arange(max(lengths))[:, None] < lengths).sum(axis=1)
        starts = np.cumsum(running) - running
        self.steps = list(zip(starts.tolist(), running.tolist(), strict=True))
        self.rows = [starts[:n] + k for n, k in zip(lengths, np.argsort(order), strict=True)]
        self.size = sum(lengths)
        # One past the last row stands for "none".
        self.before = self.pack([np.append(self.size, rows[:-1]) for rows in self.rows])
        self.after = self.pack([np.append(rows[1:], self.size) for rows in self.rows])
        self.mirrored = self.pack([rows[::-1] for rows in self.rows])

    def pack(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        joined = np.concatenate(parts)
        packed = np.empty_like(joined)
        packed[np.concatenate(self.rows)] = joined
        return packed


class Pass:
    """One batch through the network. `lattices` has a lattice for each example."""

    def __init__(
        self,
        weights: Weights,
        examples: Sequence[Example],
        tuned: Collection[str],
        dropout: float = 0.0,
        random: np.random.Generator | None = None,
    ) -> None:
        self._weights, self._tuned, self._examples = weights, tuned, examples
        self._dropout, self._random = dropout, random
        self._packing = packing = _Packing([len(example.lifted) for example in examples])
        self._gradients: Weights = {}
        self._blocks: list[Backward] = []
        x = self._input(*map(packing.pack, zip(*(e.activity for e in examples), strict=True)))
        x = x + self._mix(x)
        for layer in range(sum(name.startswith("recur") for name in weights)):
            x = x + self._recurrent(x, layer)
        x, self._back_norm = _norm(x)
        scores, self._back_out = self._linear(x, "out")
        lifted = packing.pack([example.lifted for example in examples]) > 0
        scores[~lifted, SPACE] += _NEVER
        scores[lifted, SPACE + 1 :] += _NEVER
        scores -= scores.max(axis=1, keepdims=True)
        scores -= np.log(np.exp(scores).sum(axis=1, keepdims=True))
        self.lattices: list[Singles] = [scores[rows] for rows in packing.rows]

    def gradients(self) -> tuple[float, Weights]:
        """The CTC loss of the labels, and its gradient for each tuned weight."""
        results = [
            _ctc(lattice, example.label)
            for lattice, example in zip(self.lattices, self._examples, strict=True)
        ]
        slope = self._back_norm(self._back_out(self._packing.pack([s for _, s in results])))
        for block in reversed(self._blocks):
            slope += block(slope)
        self._back_input(slope)
        return sum(loss for loss, _ in results), self._gradients

    def _linear(self, x: Singles, name: str) -> tuple[Singles, Backward]:
        def backward(slope: Singles) -> Singles:
            if name in self._tuned:
                self._gradients[name] = x.T @ slope
            if f"{name}_bias" in self._tuned:
                self._gradients[f"{name}_bias"] = slope.sum(axis=0)
            return slope @ self._weights[name].T

        y = x @ self._weights[name]
        y += self._weights[f"{name}_bias"]
        return y, backward

    def _input(self, cells: Indices, activations: Singles, residual: Singles) -> Singles:
        pattern = np.zeros((len(cells), CELLS), np.float32)
        np.put_along_axis(pattern, cells, activations, axis=1)
        y, back_linear = self._linear(residual, "residual")
        y += pattern @ self._weights["cells"]

        def backward(slope: Singles) -> Singles:
            slope = slope * (y > 0)
            if "cells" in self._tuned:
                self._gradients["cells"] = pattern.T @ slope
            return back_linear(slope)

        self._back_input = backward
        return np.maximum(y, 0)

    def _mix(self, x: Singles) -> Singles:
        before, after = self._packing.before, self._packing.after
        y, back_linear = self._linear(np.hstack([_take(x, before), x, _take(x, after)]), "mix")

        def backward(slope: Singles) -> Singles:
            left, middle, right = np.hsplit(back_linear(slope * (y > 0)), 3)
            return _take(left, after) + middle + _take(right, before)

        self._blocks.append(backward)
        return np.maximum(y, 0)

    def _recurrent(self, x: Singles, layer: int) -> Singles:
        mirrored = self._packing.mirrored

        def by_direction(both: Singles) -> Singles:
            onward, backward = np.hsplit(both, 2)
            return np.stack([onward, backward[mirrored]])

        def side_by_side(each: Singles) -> Singles:
            return np.hstack([each[0], each[1][mirrored]])

        x, back_norm = _norm(x)
        kept = self._kept(x.shape)
        fed, back_feed = self._linear(x * kept, f"feed{layer}")
        states, back_lstm = _lstm(by_direction(fed), self._weights[f"recur{layer}"], self._packing)
        y, back_merge = self._linear(side_by_side(states), f"merge{layer}")

        def backward(slope: Singles) -> Singles:
            slope = back_lstm(by_direction(back_merge(slope)))
            return back_norm(back_feed(side_by_side(slope)) * kept)

        self._blocks.append(backward)
        return y

    def _kept(self, shape: tuple[int, ...]) -> Singles:
        if self._random is None:
            return np.ones(shape, np.float32)
        kept = self._random.random(shape, np.float32) >= self._dropout
        return kept / np.float32(1 - self._dropout)


def _take(x: Singles, rows: Indices) -> Singles:
    return np.vstack([x, np.zeros_like(x[:1])])[rows]


def _norm(x: Singles) -> tuple[Singles, Backward]:
    spread = np.sqrt(x.var(axis=1, keepdims=True) + np.float32(1e-5))
    y = (x - x.mean(axis=1, keepdims=True)) / spread

    def backward(slope: Singles) -> Singles:
        along = (slope * y).mean(axis=1, keepdims=True)
        return np.asarray((slope - slope.mean(axis=1, keepdims=True) - y * along) / spread)

    return y, backward


def _lstm(gates: Singles, recur: Singles, packing: _Packing) -> tuple[Singles, Backward]:
    """Both directions at once. `gates` comes in as what the layer below feeds, and is used up."""
    width = recur.shape[1]
    # A sigmoid is a scaled tanh, so one call serves the input, forget, cell and output gates.
    scale = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), width)
    memory, squashed, states = np.zeros((3, 2, packing.size + 1, width), np.float32)
    i, f, g, o = np.split(gates, 4, axis=2)
    last = 0
    for start, count in packing.steps:
        now, then = np.s_[:, start : start + count], np.s_[:, last : last + count]
        step = gates[now]
        if start:
            step += states[then] @ recur
        np.tanh(step * scale, out=step)
        step *= scale
        step += 1 - scale
        memory[now] = f[now] * memory[then] + i[now] * g[now]
        np.tanh(memory[now], out=squashed[now])
        np.multiply(o[now], squashed[now], out=states[now])
        last = start

    def backward(slope: Singles) -> Singles:
        return _lstm_backward(slope, gates, memory, squashed, recur, packing)

    return states[:, :-1], backward


def _lstm_backward(
    slope: Singles,
    gates: Singles,
    memory: Singles,
    squashed: Singles,
    recur: Singles,
    packing: _Packing,
) -> Singles:
    """Leaves the gradient of the gates in `gates`."""
    carried = np.zeros((2, packing.steps[0][1], recur.shape[1]), np.float32)
    transposed = np.ascontiguousarray(recur.transpose(0, 2, 1))
    for number, (start, count) in reversed(list(enumerate(packing.steps))):
        _step_back(start, count, packing.before, slope, gates, memory, squashed, carried)
        if number:
            last = packing.steps[number - 1][0]
            slope[:, last : last + count] += gates[:, start : start + count] @ transposed
    return gates


@kernel
def _step_back(
    start: int,
    count: int,
    before: Indices,
    slope: Singles,
    gates: Singles,
    memory: Singles,
    squashed: Singles,
    carried: Singles,
) -> None:
    width, one = slope.shape[2], np.float32(1)
    for way in range(2):
        for k in range(count):
            row = start + k
            gate, earlier = gates[way, row], memory[way, before[row]]
            for j in range(width):
                i, f, g, o = gate[j], gate[width + j], gate[2 * width + j], gate[3 * width + j]
                state, tanh = slope[way, row, j], squashed[way, row, j]
                cell = carried[way, k, j] + state * o * (one - tanh * tanh)
                carried[way, k, j] = cell * f
                gate[j] = cell * g * i * (one - i)
                gate[width + j] = cell * earlier[j] * f * (one - f)
                gate[2 * width + j] = cell * i * (one - g * g)
                gate[3 * width + j] = state * tanh * o * (one - o)


@kernel
def _ctc(lattice: Singles, label: Indices) -> tuple[float, Singles]:
    """The loss, and its gradient for the scores. Both are 0 if the label cannot fit the strokes."""
    names = np.full(2 * len(label) + 1, BLANK)
    names[1::2] = label
    onward = _paths(lattice, names)
    back = _paths(lattice[::-1].copy(), names[::-1].copy())
    total = np.logaddexp(onward[-1, -1], onward[-1, -2])
    if total < _NEVER / 2:
        return 0.0, np.zeros_like(lattice)
    slope = np.exp(lattice)
    for t in range(len(lattice)):
        for s in range(len(names)):
            through = onward[t, s] + back[-1 - t, -1 - s] - lattice[t, names[s]]
            slope[t, names[s]] -= np.exp(through - total)
    return -total, slope


@kernel
def _paths(lattice: Singles, names: Indices) -> Floats:
    """The log-probability of all the ways to be at each name at each stroke."""
    reached = np.full((len(lattice), len(names)), -1e30)
    for s in range(2):
        reached[0, s] = lattice[0, names[s]]
    for t in range(1, len(lattice)):
        for s in range(min(len(names), 2 * t + 2)):
            ways = reached[t - 1, s]
            if s > 0:
                ways = np.logaddexp(ways, reached[t - 1, s - 1])
            if s > 1 and names[s] != names[s - 2]:
                ways = np.logaddexp(ways, reached[t - 1, s - 2])
            reached[t, s] = ways + lattice[t, names[s]]
    return reached
