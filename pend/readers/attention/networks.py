"""The detector, which names the letter in a window, and the locators, which say where to look."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pend.core.arrays import (
    Arrays,
    Floats,
    Indices,
    Singles,
    array_text,
    load_arrays,
    save_arrays,
    text_array,
)
from pend.core.errors import PendError
from pend.core.jit import kernel

VERSION = 1
NOTHING = 0
"""The detector's class for a window that holds no whole letter."""
LOCATOR_REGIONS = 3, 2
EAST, NORTH, WEST, SOUTH, WIDER, TALLER, NARROWER, LOWER = range(8)

_CURE = "reinstall pend"


class Detector(NamedTuple):
    """A KP network: each cell of a Kohonen map lets one hidden unit of a perceptron speak."""

    prototypes: Singles
    hidden: Singles
    hidden_bias: Singles
    out: Singles
    out_bias: Singles

    def gates(self, vectors: Singles) -> Singles:
        """1 for the winning cell, and less for those that are further from the vector."""
        apart = (self.prototypes**2).sum(axis=1) - 2 * vectors @ self.prototypes.T
        apart -= apart.min(axis=1, keepdims=True)
        gates: Singles = 1 / (1 + apart / (apart.mean(axis=1, keepdims=True) + np.float32(1e-6)))
        return gates

    def activity(self, vectors: Singles, gates: Singles) -> Singles:
        active: Singles = np.maximum(vectors @ self.hidden + self.hidden_bias, 0) * gates
        return active

    def verdict(self, activity: Singles) -> Singles:
        scores = activity @ self.out + self.out_bias
        scores -= scores.max(axis=1, keepdims=True)
        logs: Singles = scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))
        return logs

    def __call__(self, vectors: Singles) -> Singles:
        """The logarithm of each class's degree of detection."""
        return self.verdict(self.activity(vectors, self.gates(vectors)))


class Locators(NamedTuple):
    """A small perceptron for each class but NOTHING. The class is the first axis of each array."""

    hidden: Singles
    hidden_bias: Singles
    out: Singles
    out_bias: Singles

    def __call__(self, vectors: Singles, classes: Indices) -> Floats:
        """For each window, from 0 to 1: how much it should pan and zoom in each of eight ways."""
        return _locate(vectors, classes - 1, *self)


@dataclass(frozen=True, eq=False)
class AttentionModel:
    names: tuple[str, ...]
    """Of the classes. That of NOTHING is empty."""
    regions: tuple[int, int]
    """The rows and columns of the detector's window."""
    detector: Detector
    locators: Locators
    zones: Floats
    """How far each class reaches below and above the baseline, in heights of the body."""
    sizes: Floats
    """Its usual width and height, in units of the writing's size."""

    def save(self, path: Path) -> None:
        arrays: Arrays = {"names": text_array("\n".join(self.names)), "zones": self.zones}
        arrays |= {"regions": np.array(self.regions), "sizes": self.sizes}
        for prefix, network in (("detector", self.detector), ("locators", self.locators)):
            for name, weights in network._asdict().items():
                # Steps of 1/127 of the largest weight read no worse, and take a quarter the room.
                step = np.abs(weights).max() / 127 + 1e-12
                arrays[f"{prefix}_{name}"] = np.rint(weights / step).astype(np.int8)
                arrays[f"{prefix}_{name}_step"] = np.array(step, np.float32)
        save_arrays(path, VERSION, arrays)

    @staticmethod
    @cache
    def load(path: Path) -> "AttentionModel":
        arrays = load_arrays(path, VERSION, _CURE)[1]

        def weights(prefix: str, names: tuple[str, ...]) -> list[Singles]:
            return [arrays[f"{prefix}_{n}"] * arrays[f"{prefix}_{n}_step"] for n in names]

        try:
            rows, columns = arrays["regions"].tolist()
            return AttentionModel(
                tuple(array_text(arrays["names"]).split("\n")),
                (rows, columns),
                Detector(*weights("detector", Detector._fields)),
                Locators(*weights("locators", Locators._fields)),
                arrays["zones"],
                arrays["sizes"],
            )
        except (KeyError, ValueError) as error:
            raise PendError(f"{path}: this is no model for the reader attention") from error


@kernel
def _locate(
    vectors: Singles,
    which: Indices,
    hidden: Singles,
    hidden_bias: Singles,
    out: Singles,
    out_bias: Singles,
) -> Floats:
    moves, active = np.empty((len(vectors), 8)), np.empty(hidden.shape[2], np.float32)
    for w in range(len(vectors)):
        k = which[w]
        for h in range(len(active)):
            active[h] = hidden_bias[k, h]
        for f in range(vectors.shape[1]):
            for h in range(len(active)):
                active[h] += vectors[w, f] * hidden[k, f, h]
        for way in range(8):
            total = out_bias[k, way]
            for h in range(len(active)):
                total += max(active[h], np.float32(0)) * out[k, h, way]
            moves[w, way] = 1 / (1 + np.exp(-total))
    return moves
