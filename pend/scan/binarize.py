"""Tells ink from paper under uneven light, and brings the writing to one size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from skimage.filters import threshold_otsu

from pend.core.faults import NoInk
from pend.scan.arcs import Floats, Mask, typical_spread
from pend.scan.paper import NOT_WRITING, find_paper
from pend.scan.rules import find_rules

Grey = NDArray[np.uint8]

_SIZE = 12.0  # the spread of a blob, in pixels, that the habits were fitted at
_THINNEST_PEN = 2.5
_FAINTEST = 20  # of 255: less than this is the paper's own grain
_MOST_PIXELS = 16_000_000
_AROUND = np.ones((3, 3), bool)


class BinaryPage(NamedTuple):
    mask: Mask
    """True for ink; only the written part of the picture."""
    scale: tuple[float, float]
    origin: tuple[int, int]


def binarize(grey: Grey) -> BinaryPage | None:
    """None for a picture of blank paper."""
    darkness = _darkness(grey)
    on_paper = find_paper(darkness)
    if not on_paper.any():
        raise NoInk(NOT_WRITING)
    darkness *= on_paper
    if np.ptp(darkness) < _FAINTEST:
        return None
    stride = darkness.size // 400_000 | 1
    sample = darkness.ravel()[::stride][on_paper.ravel()[::stride]]
    paper, grain = np.percentile(sample, [50, 75]).tolist() if sample.size > 10_000 else (0, 0)
    grain = min(grain - paper, 12) if paper else 0
    darkness -= np.minimum(darkness, int(paper))
    split = threshold_otsu(hist=np.bincount(darkness.ravel()))
    if on_paper.mean() < 0.75 and not _has_two_tones(sample.clip(paper) - paper, split):
        raise NoInk(NOT_WRITING)
    faint = max(0.4 * split, 4 * grain, _FAINTEST / 2)
    sure = max(0.9 * split, 8 * grain, _FAINTEST)

    darkness[find_rules(darkness > faint)] = 0
    mask = _ink(darkness, faint, sure, 7)
    if not mask.any():
        return None
    pen, size = _measures(mask)
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    left, top = max(int(columns[0]) - 4, 0), max(int(rows[0]) - 4, 0)
    written = Image.fromarray(darkness[top : rows[-1] + 5, left : columns[-1] + 5])
    scale = min(max(_SIZE / size, _THINNEST_PEN / pen), 4.0)
    scale = min(scale, (_MOST_PIXELS / (written.width * written.height)) ** 0.5)
    width, height = (max(round(side * scale), 1) for side in written.size)
    resized = np.asarray(written.resize((width, height), Image.Resampling.BICUBIC))
    mask = _ink(resized, faint, sure * 0.8, 2 * round(pen * scale / 2) + 3)
    mask = _without_specks(mask, 0.25 * (pen * scale) ** 2)
    return BinaryPage(mask, (width / written.width, height / written.height), (left, top))


def _darkness(grey: Grey) -> Grey:
    """How much darker each pixel is than the paper around it, from 0 to 255."""
    window = max(41, max(grey.shape) // 50)
    if _is_light_on_dark(grey):
        grey = 255 - grey
    # A closing wipes out lines and keeps the edge of a shadow where it is.
    paper = ndimage.grey_closing(grey, size=(window, window))
    return np.asarray((paper - grey).astype(np.uint16) * 255 // np.maximum(paper, 48), np.uint8)


def _is_light_on_dark(grey: Grey) -> bool:
    """Ink is the rarer tone in most patches, whatever lies around the page."""
    side = min(48, *grey.shape)
    rows, columns = (extent // side for extent in grey.shape)
    patches = grey[: rows * side, : columns * side].reshape(rows, side, columns, side)[
        :, ::2, :, ::2
    ]
    low, middle, high = np.percentile(patches, [0, 50, 100], axis=(1, 3))
    return bool((high - middle).sum() > 1.2 * (middle - low).sum())


def _has_two_tones(darkness: Floats, split: float) -> bool:
    """Whether ink and paper explain the shades, as they do not in the calm parts of a scene."""
    ink = darkness > split
    left_over = sum(part.var() * len(part) for part in (darkness[ink], darkness[~ink]) if len(part))
    return bool(left_over <= 0.2 * darkness.var() * len(darkness))


def _ink(darkness: Grey, faint: float, sure: float, window: int) -> Mask:
    """Each line at half of its own depth, so that hairlines stay and small loops stay open."""
    mask = (darkness > faint) & (darkness > ndimage.maximum_filter(darkness, window) // 2)
    blobs, count = ndimage.label(mask, _AROUND)
    keep = np.zeros(count + 1, bool)
    keep[blobs[mask & (darkness > sure)]] = True
    return np.asarray(keep[blobs])


def _measures(mask: Mask) -> tuple[float, float]:
    """The pen's width and the spread of a typical blob."""
    rows, columns = np.nonzero(mask)
    padded = np.pad(mask, 1)
    edge = sum(np.count_nonzero(np.diff(padded, axis=axis)) for axis in (0, 1)) * np.pi / 4
    pen = max(2 * len(rows) / edge, 1.0)
    blobs = ndimage.label(mask, _AROUND)[0]
    return pen, max(typical_spread(rows, blobs[rows, columns]), pen)


def _without_specks(mask: Mask, smallest: float) -> Mask:
    """Without dust, and without pinholes, which thinning would turn into loops."""
    blobs = ndimage.label(mask, _AROUND)[0]
    mask = mask & (np.bincount(blobs.ravel()) >= smallest)[blobs]
    holes = ndimage.label(~mask)[0]
    return np.asarray(mask | (np.bincount(holes.ravel()) <= 1)[holes])
