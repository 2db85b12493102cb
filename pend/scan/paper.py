"""Tells plain paper from the desk around it, and from photographs."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from pend.scan.arcs import Mask

NOT_WRITING = "the picture does not look like writing on plain paper; crop it to the writing"

_TILES = 50  # along the longer side
_SMALLEST_TILE = 24
_FEWEST_TILES = 8
_GRAINIEST = 70  # darkness of blank paper in a dim, noisy photo


def find_paper(darkness: NDArray[np.uint8]) -> Mask:
    """Where most pixels are as light as the lightest around them. Texture has few of those."""
    side = max(_SMALLEST_TILE, max(darkness.shape) // _TILES)
    rows, columns = (extent // side for extent in darkness.shape)
    if min(rows, columns) < _FEWEST_TILES:  # a bold word may fill a cropped picture
        return np.ones(darkness.shape, bool)
    tiles = darkness[: rows * side, : columns * side].reshape(rows, side, columns, side)
    level = ndimage.median_filter(np.percentile(tiles[:, ::3, :, ::3], 40, axis=(1, 3)), 3)
    busy = level > min(np.percentile(level, 20) + 35, _GRAINIEST)
    busy = ndimage.binary_dilation(busy, np.ones((3, 3)))
    row, column = ((np.arange(n) // side).clip(max=n // side - 1) for n in darkness.shape)
    return np.asarray(~busy[row][:, column])
