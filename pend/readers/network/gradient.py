"""The allograph network forward and backward in numpy, so that adapting it needs no torch."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Indices, Singles
from pend.readers.kohonen.map import Activity
from pend.readers.lattice.types import NEVER
from pend.readers.network.ctc import ctc
from pend.readers.network.recurrence import Backward, TunableRecurrence
from pend.text.script import SPACE

Weights = dict[str, Singles]

# Tuning the last layer gains nothing, and would talk it out of the letters that no lesson has.
_TUNED = ("residual", "mix", "feed", "merge")


class Example(NamedTuple):
    activity: Activity
    lifted: Indices
    """1 for each pen-up stroke."""
    label: Indices


class Tunable:
    """A network with its own copy of the weights in `tuned`, for the caller to change."""

    def __init__(self, weights: Mapping[str, Singles], new_labels: int = 0) -> None:
        """Of the last layer, only the columns of the last `new_labels` are tuned."""
        self.old_labels = len(weights["out_bias"]) - new_labels
        tuned = (*_TUNED, "out") if new_labels else _TUNED
        self.tuned = {name: w.copy() for name, w in weights.items() if name.startswith(tuned)}
        if new_labels:
            self.tuned["out_bias"][self.old_labels :] = 0.0
        self.weights = {**weights, **self.tuned}
        layers = sum(name.startswith("recur") for name in weights)
        self.recurrences = [TunableRecurrence(weights[f"recur{i}"]) for i in range(layers)]


class Pass:
    """One batch through the network, longest example first."""

    def __init__(
        self,
        network: Tunable,
        examples: Sequence[Example],
        dropout: float = 0.0,
        random: np.random.Generator | None = None,
    ) -> None:
        self._network, self._dropout, self._random = network, dropout, random
        self._examples = examples = sorted(examples, key=lambda example: -len(example.lifted))
        self._starts = np.cumsum([0, *(len(example.lifted) for example in examples)])
        self._gradients: Weights = {}
        self._blocks: list[Backward] = []
        x = self._input(*map(np.concatenate, zip(*(e.activity for e in examples), strict=True)))
        x += self._mix(x)
        for layer in range(len(network.recurrences)):
            x += self._recurrent(x, layer)
        x, self._back_norm = _norm(x)
        scores, self._back_out = self._linear(x, "out")
        lifted = np.concatenate([example.lifted for example in examples]) > 0
        scores[~lifted, SPACE] += NEVER
        scores[lifted, SPACE + 1 :] += NEVER
        scores -= scores.max(axis=1, keepdims=True)
        scores -= np.log(np.exp(scores).sum(axis=1, keepdims=True))
        self.lattices: list[Singles] = [scores[a:b] for a, b in pairwise(self._starts)]

    def gradients(self) -> tuple[float, Weights]:
        """The CTC loss of the labels, and its gradient for each tuned weight."""
        results = [
            ctc(lattice, example.label)
            for lattice, example in zip(self.lattices, self._examples, strict=True)
        ]
        slope = self._back_norm(self._back_out(np.concatenate([s for _, s in results])))
        for block in reversed(self._blocks):
            slope += block(slope)
        self._back_input(slope)
        for name in {"out", "out_bias"} & self._gradients.keys():
            self._gradients[name][..., : self._network.old_labels] = 0.0
        return sum(loss for loss, _ in results), self._gradients

    def _linear(self, x: Singles, name: str) -> tuple[Singles, Backward]:
        weights = self._network.weights

        def backward(slope: Singles) -> Singles:
            if name in self._network.tuned:
                self._gradients[name] = x.T @ slope
                self._gradients[f"{name}_bias"] = slope.sum(axis=0)
            return slope @ weights[name].T

        y = x @ weights[name]
        y += weights[f"{name}_bias"]
        return y, backward

    def _input(self, cells: Indices, activations: Singles, residual: Singles) -> Singles:
        y, back_linear = self._linear(residual, "residual")
        y += np.einsum("sk,skj->sj", activations, self._network.weights["cells"][cells])
        self._back_input: Backward = lambda slope: back_linear(slope * (y > 0))
        return np.maximum(y, 0)

    def _mix(self, x: Singles) -> Singles:
        def before(rows: Singles) -> Singles:
            shifted = np.roll(rows, 1, axis=0)
            shifted[self._starts[:-1]] = 0
            return shifted

        def after(rows: Singles) -> Singles:
            shifted = np.roll(rows, -1, axis=0)
            shifted[self._starts[1:] - 1] = 0
            return shifted

        y, back_linear = self._linear(np.hstack([before(x), x, after(x)]), "mix")

        def backward(slope: Singles) -> Singles:
            left, middle, right = np.hsplit(back_linear(slope * (y > 0)), 3)
            return after(left) + middle + before(right)

        self._blocks.append(backward)
        return np.maximum(y, 0)

    def _recurrent(self, x: Singles, layer: int) -> Singles:
        x, back_norm = _norm(x)
        kept = self._kept(x.shape)
        fed, back_feed = self._linear(x * kept, f"feed{layer}")
        states, back_cells = self._network.recurrences[layer](fed, self._starts)
        y, back_merge = self._linear(states, f"merge{layer}")
        self._blocks.append(
            lambda slope: back_norm(back_feed(back_cells(back_merge(slope))) * kept)
        )
        return y

    def _kept(self, shape: tuple[int, ...]) -> Singles:
        if self._random is None:
            return np.ones(shape, np.float32)
        kept = self._random.random(shape, np.float32) >= self._dropout
        return np.asarray(kept / np.float32(1 - self._dropout), np.float32)


def _norm(x: Singles) -> tuple[Singles, Backward]:
    y = x - x.mean(axis=1, keepdims=True)
    spread = np.sqrt((y * y).mean(axis=1, keepdims=True) + np.float32(1e-5))
    y /= spread

    def backward(slope: Singles) -> Singles:
        along = (slope * y).mean(axis=1, keepdims=True)
        return np.asarray((slope - slope.mean(axis=1, keepdims=True) - y * along) / spread)

    return y, backward
