"""Finds the middle of the pen's line in a grey picture: a small convolutional network.

A threshold fills small loops in a blurred photo, breaks hairlines, and cannot tell a ruled line
from the letters on it. The network is fitted to drawn ink that was spoilt in those ways
(`python -m pend.tools.training.ink`). It looks only at pixels near something dark.
"""

from functools import cache
from pathlib import Path

import numpy as np

from pend.core.arrays import Arrays, Singles, load_arrays
from pend.scan.arcs import Mask
from pend.scan.morphology import Grey, dilated, opened

WEIGHTS = Path(__file__).with_name("ink_model.npz")
VERSION = 1
SIZE = 6.0
"""The spread of a blob in the network's input, in pixels. Its output is twice as fine."""
LAYERS = ((5, 1), (3, 1), (3, 2), (3, 3), (3, 1), (1, 1))
"""The side of each kernel, and the step between its taps."""

_RULE = 45
_VISIBLE = 0.14  # of the ink's darkness
_AT_ONCE = 4096


def planes_of(levels: Grey, ink: float) -> tuple[Singles, Mask]:
    """The darkness, and how much of it runs straight across and down; and where to look."""
    across = opened(dilated(levels, 3, 1), 1, _RULE)
    down = opened(dilated(levels, 1, 3), _RULE, 1)
    planes = np.stack([levels, across, down], axis=2) * np.float32(1 / ink)
    return planes.clip(max=2), dilated(levels, 3, 3) > _VISIBLE * ink


def ink_odds(levels: Grey, ink: float) -> Singles:
    """The log odds that the pen passed, at twice the size. `ink` is its line's usual darkness."""
    planes, near = planes_of(levels, ink)
    margin = max(side // 2 * step for side, step in LAYERS)
    width = levels.shape[1] + 2 * margin
    places = np.flatnonzero(np.pad(near, margin))
    # Row 0 of `values` stands for every pixel that is not looked at.
    rows = np.zeros((levels.shape[0] + 2 * margin) * width, np.int32)
    rows[places] = np.arange(1, len(places) + 1)
    values, weights = np.pad(planes[near], ((1, 0), (0, 0))), _weights()
    for n, (side, step) in enumerate(LAYERS):
        taps = (np.arange(side) - side // 2) * step
        offsets = (taps[:, None] * width + taps).ravel()
        result = np.zeros((len(values), len(weights[f"{n}.bias"])), np.float32)
        for start in range(0, len(places), _AT_ONCE):
            around = values.take(rows.take(places[start : start + _AT_ONCE, None] + offsets), 0)
            result[start + 1 : start + _AT_ONCE + 1] = (
                around.reshape(len(around), -1) @ weights[f"{n}"]
            )
        result[1:] += weights[f"{n}.bias"]
        if n < len(LAYERS) - 1:
            np.maximum(result, 0, out=result)
            result += values if n else 0
        values = result
    odds = np.full((levels.shape[0], 2, levels.shape[1], 2), -10, np.float32)
    row, column = np.nonzero(near)
    odds[row, :, column, :] = values[1:].reshape(-1, 2, 2)
    return odds.reshape(2 * levels.shape[0], -1)


@cache
def _weights() -> Arrays:
    arrays = load_arrays(WEIGHTS, VERSION, "reinstall pend")[1]
    return {name: array.astype(np.float32) for name, array in arrays.items()}
