"""Takes away the paper, its light and the desk around it, and leaves how dark the ink is."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from pend.core.faults import NoInk
from pend.scan.arcs import Floats, Mask
from pend.scan.morphology import Grey, blurred, dilated, eroded, resized

NOT_WRITING = "the picture does not look like writing on plain paper; crop it to the writing"

_TILES = 50  # along the longer side
_SMALLEST_TILE = 24
_FEWEST_TILES = 8
_GRAINIEST = 70  # darkness of blank paper in a dim, noisy photo
_CELLS = 200
_EDGE = 0.08  # the change in light across two cells
_WRITTEN = 11.0
_AROUND = np.ones((3, 3), bool)
_BLUR = 0.6
_NOISY = 2.0  # grain from which a picture is smoothed
_FAINTEST = 14  # of 255: less than this is never ink


class Darkness(NamedTuple):
    levels: Grey
    """From 0 for paper to 255 for black."""
    grain: float
    """About the standard deviation of blank paper."""


def darkness_of(grey: Grey) -> Darkness | None:
    """None for a picture of blank paper."""
    if _is_light_on_dark(grey):
        grey = 255 - grey
    levels, light = _below_paper(grey)
    side = max(_SMALLEST_TILE, max(grey.shape) // _TILES)
    if min(grey.shape) // side < _FEWEST_TILES:  # a bold word may fill a cropped picture
        low, floor = np.percentile(levels[::2, ::2], [16, 50]) if grey.size > 10_000 else (0, 0)
        floor, grain = min(floor, 40), min(floor - low, 8)
        levels = levels - np.minimum(levels, int(floor))
        return Darkness(levels, float(grain)) if levels.max() >= max(6 * grain, _FAINTEST) else None

    sheet = _sheet(levels, light)
    on_sheet = resized(sheet.astype(np.uint8) * 255, grey.shape) > 250
    low, floor = np.percentile(levels[::5, ::5][on_sheet[::5, ::5]], [12, 40])
    if floor - low > _NOISY:
        levels = _below_paper(blurred(grey, _BLUR))[0]
    low, floor = _by_tile(levels, side, [12, 40])
    tiles = resized(sheet.astype(np.uint8) * 255, floor.shape) > 127
    # Most pixels of paper are as light as the lightest near them; those of a texture are not.
    texture, plain = ndimage.median_filter(floor, 3), np.percentile(floor, 20)
    busy = texture > min(plain + 35, _GRAINIEST)
    # Less will do for a desk, which reaches the picture's edge as dense writing does not.
    grained = busy | (texture > 1.5 * plain + 9)
    desk = ndimage.binary_propagation(np.zeros_like(busy), mask=grained, border_value=1)
    tiles &= (calm := ~ndimage.binary_dilation(busy | desk, _AROUND))
    if not tiles.any():
        raise NoInk(NOT_WRITING)
    grain = float(np.median((floor - low)[tiles]))
    # In dense writing, the paper shows better in the next tile.
    ground = ndimage.minimum_filter(floor, 3) + grain
    row, column = ((np.arange(n) // side).clip(max=n // side - 1) for n in grey.shape)
    levels -= np.minimum(levels, resized(ground.clip(0, 255).astype(np.uint8), grey.shape))
    levels *= on_sheet & calm[row][:, column]
    has_ink = np.count_nonzero(levels > max(8 * grain, _FAINTEST)) > 10
    if ndimage.binary_dilation(busy, _AROUND).mean() > 0.25 and (
        not has_ink or grain > _GRAINIEST / 20
    ):
        raise NoInk(NOT_WRITING)
    return Darkness(levels, grain) if has_ink else None


def _below_paper(grey: Grey) -> tuple[Grey, Grey]:
    """How much darker each pixel is than the paper around it, and that paper."""
    window = max(41, max(grey.shape) // 50) | 1
    # A closing wipes out lines, and keeps the edge of a shadow where it is. The margin keeps a
    # strip of desk along the picture's edge from being taken for a line.
    wider = np.pad(grey, margin := window // 2, "edge")
    light = eroded(dilated(wider, window, window), window, window)[margin:-margin, margin:-margin]
    levels = (light - grey) * (np.float32(255) / np.maximum(light, 48))
    return levels.astype(np.uint8), light


def _sheet(levels: Grey, light: Grey) -> Mask:
    """A coarse map of the areas without an edge in them that are even, and have dark lines on them.

    A desk is even and blank, or uneven all over. The shaded part of a sheet is an area of its own.
    """
    cell = max(max(light.shape) // _CELLS, 4)
    (depth, peak), (shade,) = _by_tile(levels, cell, [30, 90]), _by_tile(light, cell, [50])
    step = ndimage.morphological_gradient(np.log(shade + 10), 3)
    areas = ndimage.label(step < _EDGE)[0]
    sizes = np.bincount(areas.ravel())
    scores = {}
    for number in np.flatnonzero(sizes[1:] > 0.004 * areas.size) + 1:
        own = areas == number
        low, middle = np.percentile(depth[own], [5, 35])
        darkest = np.percentile(peak[own], 99.5 if sizes[number] < 4000 else 99.8)
        contrast = (darkest - middle) / (middle - low + 1.5)
        if contrast > _WRITTEN:
            scores[number] = np.median(shade[own]), sizes[number] * contrast
    if not scores:
        return np.ones(areas.shape, bool)
    usual = max(scores.values(), key=lambda each: each[0] * each[1])[0]
    found = np.isin(areas, [number for number, (own, _) in scores.items() if own > 0.3 * usual])
    bridged = eroded(dilated(np.pad(found, 5, "edge"), 9, 9), 9, 9)[5:-5, 5:-5]
    return np.asarray(ndimage.binary_fill_holes(bridged))


def _by_tile(picture: Grey, side: int, shares: list[int]) -> Floats:
    rows, columns = (extent // side for extent in picture.shape)
    tiles = picture[: rows * side, : columns * side].reshape(rows, side, columns, side)
    values = np.sort(tiles[:, ::2, :, ::2].swapaxes(1, 2).reshape(rows, columns, -1), kind="stable")
    ranks = [values.shape[2] * share // 100 for share in shares]
    return np.moveaxis(values[:, :, ranks], 2, 0).astype(np.float64)


def _is_light_on_dark(grey: Grey) -> bool:
    """Ink is the rarer tone in most patches, whatever lies around the page."""
    side = min(48, *grey.shape)
    low, middle, high = _by_tile(grey, side, [0, 50, 99])
    # A patch across the edge of the sheet has both tones in plenty, and does not count.
    quarter, three = _by_tile(grey, side, [15, 85])
    plain = three - quarter <= 0.6 * (high - low)
    plain |= not plain.any()
    return bool((high - middle)[plain].sum() > 1.3 * (middle - low)[plain].sum() + plain.sum())
