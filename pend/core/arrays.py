"""Array types, and versioned files of plain arrays: never pickles, and never half-written."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pend.core.errors import PendError
from pend.core.output import replacing

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Indices = NDArray[np.int64]
Arrays = dict[str, NDArray[Any]]


def save_arrays(path: Path, version: int, arrays: Mapping[str, NDArray[Any]]) -> None:
    named: dict[str, Any] = {"format_version": np.array(version), **arrays}
    with replacing(path) as file:
        np.savez_compressed(file, **named)


def load_arrays(path: Path, newest: int, cure: str) -> tuple[int, Arrays]:
    """The file's version, from 1 to `newest`, and its arrays."""
    try:
        with np.load(path, allow_pickle=False) as file:
            arrays = dict(file)
        found = int(arrays.pop("format_version"))
    except Exception as error:  # zipfile and numpy raise a dozen kinds, whichever byte is hit
        raise PendError(f"{path}: missing or damaged; {cure}") from error
    if not 1 <= found <= newest:
        raise PendError(f"{path}: format {found} is not one that this pend knows; upgrade pend")
    return found, arrays


def text_array(text: str) -> NDArray[np.uint8]:
    return np.frombuffer(text.encode(), np.uint8)


def array_text(array: NDArray[np.uint8]) -> str:
    return array.tobytes().decode()
