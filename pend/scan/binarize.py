"""Tells ink from paper, with the lines level and the writing brought to one size."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage.filters import threshold_otsu

from pend.scan import ink_model
from pend.scan.arcs import Floats, Indices, Mask, typical_spread
from pend.scan.morphology import Grey, dilated, opened
from pend.scan.paper import Darkness, darkness_of
from pend.scan.perspective import levelling, projected, runs_upright
from pend.scan.rules import without_rules

_SMALLEST_SIZE = 5.0  # the spread of a blob, below which a reduced picture has lost detail
_FIRST_PIXELS = 2_500_000
_MOST_PIXELS = 16_000_000
_MARGIN = 8
_AROUND = np.ones((3, 3), bool)
_CERTAIN = 1.0  # log odds
# How much larger than usual the ink model sees the writing, and the log odds that count as ink.
_USUAL, _OTHERS = (1.0, -0.4), ((1.3, -0.4), (1.3, -2.2), (1.15, -1.3))
_BROADEST_PEN = 9  # that the ink model knows, in its pixels
_SMALLEST_DOT = 5
_JOIN = 7
_FEWEST_BLOBS = 12  # to level by: the slope of a word or two is the reader's to find


class BinaryPage(NamedTuple):
    mask: Mask
    """True for ink; only the written part of the picture."""
    matrix: Floats
    """The homography from the picture to the mask, with the corners of pixels at whole numbers."""
    turned: bool
    """Whether that includes a quarter turn."""
    others: Callable[[], Iterator["BinaryPage"]]
    """The same page at other sizes and thresholds."""


class _Pixels(NamedTuple):
    """Those of the ink."""

    rows: Indices
    columns: Indices
    blobs: Indices

    @property
    def points(self) -> Floats:
        return np.column_stack([self.columns, self.rows]).astype(np.float64) + 0.5


class _LevelPage(NamedTuple):
    levels: Grey
    matrix: Floats
    pixels: _Pixels
    """A first idea of the writing, by a threshold."""
    turned: bool


def binarize(grey: Grey, turn: bool | None = None, subwords: bool = False) -> BinaryPage | None:
    """None for a picture of blank paper.

    `turn` says whether to turn it by a quarter; by default, if its lines run up or down.
    With `subwords`, as in Arabic script, blobs are small, and those that nearly touch count as one.
    """
    factor = max(int(np.ceil((grey.size / _FIRST_PIXELS) ** 0.5)), 1)
    while True:
        darkness = darkness_of(np.asarray(Image.fromarray(grey).reduce(factor)))
        if not darkness or not (page := _levelled(darkness, turn, subwords)):
            return None
        size = max(typical_spread(page.pixels.rows, page.pixels.blobs), 1.5)
        if factor == 1 or size >= _SMALLEST_SIZE:
            break
        factor = max(min(int(factor * size / _SMALLEST_SIZE), factor - 1), 1)

    matrix = page.matrix @ np.diag([1 / factor, 1 / factor, 1])
    return _binary(page._replace(matrix=matrix), size, *_USUAL)


def _binary(page: _LevelPage, size: float, enlarged: float, likely: float) -> BinaryPage:
    scale, points = enlarged * ink_model.SIZE / size, page.pixels.points
    levels, onward = _warped(page.levels, np.diag([scale, scale, 1]), points, _MOST_PIXELS // 4)
    columns, rows = projected(points, onward).astype(np.intp).T
    mask = _lines(levels, max(float(np.percentile(levels[rows, columns], 80)), 4), likely)
    matrix = np.diag([2, 2, 1]) @ onward @ page.matrix
    return BinaryPage(mask, matrix, page.turned, partial(_others, page, size))


def _others(page: _LevelPage, size: float) -> Iterator[BinaryPage]:
    return (_binary(page, size, *setting) for setting in _OTHERS)


def _levelled(darkness: Darkness, turn: bool | None, subwords: bool) -> _LevelPage | None:
    levels, grain = darkness
    faint, sure = _thresholds(levels, grain)
    if not len((pixels := _ink(levels, faint, sure, subwords)).rows):
        return None
    has_lines = len(np.unique(pixels.blobs)) >= _FEWEST_BLOBS * (1 + subwords)
    matrix = levelling(_evenly(pixels), _letter(pixels)) if has_lines else np.eye(3)
    levels, matrix = _warped(levels, matrix, pixels.points, _MOST_PIXELS)
    writing = without_rules(levels, faint)
    if not len((pixels := _ink(writing, *_thresholds(writing, grain), subwords)).rows):
        return None
    if turn is None:
        turn = (has_lines or not subwords) and runs_upright(_evenly(pixels), _letter(pixels))
    if turn:
        width = levels.shape[1]
        pixels = _Pixels(width - 1 - pixels.columns, pixels.rows, pixels.blobs)
        matrix = np.array([[0, 1, 0], [-1, 0, width], [0, 0, 1]]) @ matrix
        levels = np.ascontiguousarray(np.rot90(levels))
    return _LevelPage(levels, matrix, pixels, turn)


def _lines(levels: Grey, ink: float, likely: float) -> Mask:
    """What the ink model takes for the pen's line, in pixels of half the size."""
    odds = ink_model.ink_odds(levels, ink)
    if (broad := opened(levels > 0.6 * ink, _BROADEST_PEN, _BROADEST_PEN)).any():
        odds[broad.repeat(2, 0).repeat(2, 1)] = 2 * _CERTAIN
    places = np.flatnonzero(mask := odds > likely)
    blobs = ndimage.label(mask, _AROUND)[0].ravel()[places]
    certain = np.bincount(blobs, odds.ravel()[places] > _CERTAIN) > 0
    mask.ravel()[places] = (certain & (np.bincount(blobs) >= _SMALLEST_DOT))[blobs]
    # Thinning would turn a pinhole into a loop.
    mask[1:-1, 1:-1] |= mask[:-2, 1:-1] & mask[2:, 1:-1] & mask[1:-1, :-2] & mask[1:-1, 2:]
    return mask


def _warped(levels: Grey, matrix: Floats, points: Floats, most: int) -> tuple[Grey, Floats]:
    """The part around the points, and the homography that also crops it so."""
    places = projected(points, matrix)
    low, high = np.floor(places.min(axis=0)) - _MARGIN, places.max(axis=0) + _MARGIN
    shrunk = min((most / np.prod(high - low)) ** 0.5, 1.0)
    matrix = (
        np.array([[shrunk, 0, -low[0] * shrunk], [0, shrunk, -low[1] * shrunk], [0, 0, 1]]) @ matrix
    )
    width, height = np.maximum(np.ceil((high - low) * shrunk), 1).astype(int).tolist()
    back, picture = np.linalg.inv(matrix), Image.fromarray(levels)
    if matrix[0, 1] == 0 and not matrix[2, :2].any():  # resizing is quicker, and smooths
        corners = projected(np.array([[0, 0], [width, height]]), back)
        outer = np.array([np.floor(corners[0]), np.ceil(corners[1])])
        left, top, right, bottom = outer.ravel().tolist()
        box = tuple((corners - outer[0]).ravel().tolist())
        picture = picture.crop((left, top, right, bottom))
        return np.asarray(picture.resize((width, height), Image.Resampling.BICUBIC, box)), matrix
    terms = tuple((back / back[2, 2]).ravel()[:8].tolist())
    kind, filter_ = Image.Transform.PERSPECTIVE, Image.Resampling.BICUBIC
    return np.asarray(picture.transform((width, height), kind, terms, filter_)), matrix


def _thresholds(levels: Grey, grain: float) -> tuple[float, float]:
    """The darkness of the faintest ink, and that which some part of every blob must reach."""
    counts = np.array(Image.fromarray(levels).histogram())
    counts[: int(3 * grain)] = 0
    split = threshold_otsu(hist=counts) if np.count_nonzero(counts) > 1 else 0
    return max(0.4 * split, 2.5 * grain, 7), max(0.9 * split, 5.5 * grain, 14)


def _ink(levels: Grey, faint: float, sure: float, subwords: bool) -> _Pixels:
    """Each line at half of its own depth, if some part of its blob is surely ink."""
    places = np.flatnonzero(levels > faint)
    own = levels.ravel()[places]
    deep = own > dilated(levels, 7, 7).ravel()[places] // 2
    mask = np.zeros(levels.shape, bool)
    mask.ravel()[places := places[deep]] = True
    blobs = ndimage.label(dilated(mask, _JOIN, _JOIN) if subwords else mask, _AROUND)[0].ravel()[
        places
    ]
    kept = (np.bincount(blobs, own[deep] > sure) > 0) & (np.bincount(blobs) >= 4)
    rows, columns = np.divmod(places[kept[blobs]], levels.shape[1])
    return _Pixels(rows, columns, blobs[kept[blobs]].astype(np.intp))


def _evenly(pixels: _Pixels) -> Floats:
    """The points, of which a blot or a frame keeps no more than a long word has."""
    count = np.bincount(pixels.blobs)[pixels.blobs]
    sizes = np.sort(np.unique(pixels.blobs, return_counts=True)[1])
    most = 3 * sizes[int(0.9 * len(sizes))]
    return np.asarray(pixels.points[np.arange(len(count)) * 0.618034 % 1 * count < most])


def _letter(pixels: _Pixels) -> float:
    """About the height of a letter, whichever way the writing runs, and with rules in it or not."""
    count = np.maximum(np.bincount(pixels.blobs), 1)
    x, y = (v - (np.bincount(pixels.blobs, v) / count)[pixels.blobs] for v in pixels.points.T)
    xx, yy, xy = (np.bincount(pixels.blobs, product) / count for product in (x * x, y * y, x * y))
    narrow = np.sqrt(((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)).clip(0))
    weight = np.minimum(count, np.percentile(count[count > 1], 80) if count.max() > 1 else 1) - 1
    order = narrow.argsort()
    middle = np.searchsorted(weight[order].cumsum(), 0.6 * weight.sum())
    return float(max(3 * narrow[order[middle]], 6.0))
