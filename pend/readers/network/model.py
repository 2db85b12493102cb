"""The trained stages, from smooth traces to the lattice."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from os import PathLike
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from pend.core.arrays import Arrays, Singles, array_text, load_arrays, save_arrays, text_array
from pend.core.errors import PendError
from pend.core.packs import how_to_install, model_file
from pend.motor.features import FEATURES, SIZED, features
from pend.motor.movement import Movement, analyse
from pend.motor.normalize import WriterState
from pend.motor.picture import with_pictures
from pend.motor.strokes import PEN_UP
from pend.motor.track import Track
from pend.motor.zones import ZONE_FEATURES
from pend.readers.kohonen.map import Activity, KohonenMap
from pend.readers.lattice.types import Lattice, lattice_of
from pend.readers.network.network import Network
from pend.text.script import Script, version_1_script

VERSION = 2
_CURE = "reinstall pend, or run `pend train`"
_UNTRAINED_BIAS = -30.0
_SCALE = "_scale"
# For rows of x and y: larger and wider, and smaller and narrower. Both lean a little to the left.
_OTHER_VIEWS = np.array([[[1.41, 0], [0.18, 1.18]], [[0.71, 0], [0.08, 0.83]]])


class Activations(NamedTuple):
    """What each stage made of some ink; all but the normalisation have one row a stroke."""

    movement: Movement
    activity: Activity
    hidden: Singles
    lattice: Lattice


@dataclass(frozen=True, eq=False)
class NetworkModel:
    script: Script
    """Its labels are the network's outputs."""
    kohonen: KohonenMap
    network: Network
    added: str = field(default="", kw_only=True)
    """The last labels, which a writer has taught."""

    @staticmethod
    @cache
    def shipped(script: str = "latin") -> "NetworkModel":
        if (path := model_file(f"{script}.npz")) is None:
            cure = how_to_install(script) or "use another reader"
            raise PendError(f"no network is installed for the script {script!r}; {cure}")
        return NetworkModel.load(path)

    @staticmethod
    def load(path: str | PathLike[str]) -> "NetworkModel":
        version, arrays = load_arrays(Path(path), VERSION, _CURE)
        try:
            if version == 1:
                del arrays["taps"]  # always those of `lowpass`
                script = version_1_script()
                arrays["residual"] = np.pad(arrays["residual"], ((0, ZONE_FEATURES), (0, 0)))
            else:
                script = Script.from_json(array_text(arrays.pop("script")))
            kohonen = KohonenMap(arrays.pop("prototypes"))
            network = Network(_unpacked(arrays))
        except (KeyError, TypeError, ValueError) as error:
            raise PendError(f"{path}: this is no model, or a damaged one; {_CURE}") from error
        return NetworkModel(script, kohonen, network)

    def save(self, path: Path) -> None:
        arrays = _packed(self.network.weights)
        arrays |= {"script": text_array(self.script.to_json())}
        save_arrays(path, VERSION, arrays | {"prototypes": self.kohonen.prototypes})

    def with_weights(self, weights: Mapping[str, Singles]) -> Self:
        return replace(self, network=Network(weights))

    def with_characters(self, characters: Iterable[str]) -> Self:
        """With labels for more characters, which the network never reads until it is fine-tuned."""
        script, weights = self.script.extended(characters), dict(self.network.weights)
        if not (more := len(script.labels) - len(self.script.labels)):
            return self
        weights["out"] = np.pad(weights["out"], ((0, 0), (0, more)))
        weights["out_bias"] = np.pad(
            weights["out_bias"], (0, more), constant_values=_UNTRAINED_BIAS
        )
        added = self.added + script.labels[-more:]
        return replace(self, script=script, network=Network(weights), added=added)

    @cached_property
    def untrained(self) -> list[int]:
        """The labels that were added and have not been fine-tuned."""
        return [*np.flatnonzero(self.network.weights["out_bias"] == _UNTRAINED_BIAS).tolist()]

    @cached_property
    def digest(self) -> str:
        """Differs between any two trained models."""
        parts = self.kohonen.prototypes.tobytes() + self.network.weights["out"].tobytes()
        return hashlib.sha256(parts).hexdigest()[:16]

    def inputs(self, movement: Movement) -> Singles:
        """The strokes' features, and their pictures if the network has learnt to see those."""
        if len(self.network.weights["residual"]) == FEATURES:
            return movement.features
        return with_pictures(movement.features, movement.strokes)

    def activate(self, smooth: Track, state: WriterState, fixed: int = 0) -> Activations:
        """Reads traces of one line; the first `fixed` of them keep their order."""
        return self._activate(analyse(smooth, state, fixed))

    def with_other_views(self, first: Activations) -> Activations:
        """With the mean of the lattices for three guesses at an unknown size, width and slant."""
        # A mean of roots: the plain mean blurs letters that the views put on different strokes.
        roots, (normalization, strokes, _) = np.exp(first.lattice / 2), first.movement
        sized = bool(first.movement.features[0, SIZED])  # by a profile; then the height stays
        for view in _OTHER_VIEWS:
            seen = strokes._replace(knots=strokes.knots @ (view / view[1, 1] if sized else view))
            movement = Movement(normalization, seen, features(seen, sized))
            roots += np.exp(self._activate(movement).lattice / 2)
        chances = roots * roots
        return first._replace(lattice=lattice_of(chances / chances.sum(axis=1, keepdims=True)))

    def _activate(self, movement: Movement) -> Activations:
        activity = self.kohonen.activate(self.inputs(movement))
        hidden = self.network.hidden(activity)
        lattice = self.network.lattice(hidden, movement.strokes.trace == PEN_UP)
        return Activations(movement, activity, hidden, lattice)


def _packed(weights: Mapping[str, Singles]) -> Arrays:
    """Matrices are rounded to int8 by column, as the layers would round them anyway."""
    arrays: Arrays = {}
    for name, array in weights.items():
        if array.ndim == 1:
            arrays[name] = array.astype(np.float16)
        else:
            scale = np.maximum(np.abs(array).max(axis=-2, keepdims=True), 1e-12) / 127
            arrays |= {name: np.rint(array / scale).astype(np.int8), name + _SCALE: scale}
    return arrays


def _unpacked(arrays: Arrays) -> dict[str, Singles]:
    return {
        name: array.astype(np.float32) * np.float32(arrays.get(name + _SCALE, 1))
        for name, array in arrays.items()
        if not name.endswith(_SCALE)
    }
