"""The trained stages, from smooth traces to the lattice."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Arrays, Floats, Singles, load_arrays, save_arrays
from pend.core.paths import MODELS
from pend.motor.movement import Movement, analyse
from pend.motor.normalize import WriterState
from pend.motor.strokes import PEN_UP
from pend.motor.track import Track
from pend.readers.kohonen.map import Activity, KohonenMap
from pend.readers.network.network import Lattice, Network

FORMAT_VERSION = 1


class Activations(NamedTuple):
    """What each stage made of some ink; all but the pose have one row a stroke."""

    movement: Movement
    activity: Activity
    hidden: Singles
    lattice: Lattice


@dataclass(frozen=True, eq=False)
class NetworkModel:
    taps: Floats
    kohonen: KohonenMap
    network: Network

    @staticmethod
    @cache
    def shipped() -> "NetworkModel":
        return NetworkModel.load(MODELS / "hand.npz")

    @staticmethod
    def load(path: str | PathLike[str]) -> "NetworkModel":
        arrays = load_arrays(Path(path), FORMAT_VERSION, "reinstall pend, or run `pend train`")
        taps, prototypes = arrays.pop("taps"), arrays.pop("prototypes")
        weights = {name: array.astype(np.float32) for name, array in arrays.items()}
        return NetworkModel(taps, KohonenMap(prototypes), Network(weights))

    def save(self, path: Path) -> None:
        weights = {name: array.astype(np.float16) for name, array in self.network.weights.items()}
        others: Arrays = {"taps": self.taps, "prototypes": self.kohonen.prototypes}
        save_arrays(path, FORMAT_VERSION, {**weights, **others})

    def with_weights(self, weights: Mapping[str, Singles]) -> "NetworkModel":
        return replace(self, network=Network(weights))

    @cached_property
    def digest(self) -> str:
        """Differs between any two trained models."""
        parts = self.kohonen.prototypes.tobytes() + self.network.weights["out"].tobytes()
        return hashlib.sha256(parts).hexdigest()[:16]

    def perceive(self, smooth: Track, hand: WriterState, fixed: int = 0) -> Activations:
        """Reads traces of one line; the first `fixed` of them keep their order."""
        movement = analyse(smooth, hand, fixed)
        activity = self.kohonen.activate(movement.features)
        hidden = self.network.hidden(activity)
        lattice = self.network.lattice(hidden, movement.strokes.trace == PEN_UP)
        return Activations(movement, activity, hidden, lattice)
