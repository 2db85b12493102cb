"""Tells which way up writing is.

Upright, the order model is surest of the pen's way, and ink ends more sharply below its lines than
above them. The first tells most about print, the second about cursive.
"""

import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.special import expit

from pend.scan import order_model
from pend.scan.arcs import Arcs, Mask, find_arcs

_CELL, _CELLS = 40, 15  # the sample is a square of some thirty words
_FEWEST_PASSES, _MOST_PASSES = 24, 5000
_BASELINE_WEIGHT = 0.7
_MARGIN = 4.0  # over the root of the passes: how much surer it must be to turn a picture


def likeliest_turn(
    mask: Mask, script: str, turned: bool, among: tuple[int, ...] = (0, 1, 2, 3)
) -> int:
    """The quarter turns, as of `np.rot90`, that make the ink upright.

    Little ink stays as it is, or as it was before it was `turned` by a quarter.
    """
    sample = _densest_part(mask)
    if not _FEWEST_PASSES <= (count := len(find_arcs(sample).first)) <= _MOST_PASSES:
        return 3 if turned and 3 in among else 0
    margin = _MARGIN / count**0.5
    # The lines' own direction speaks against a quarter turn as well.
    prior = margin * np.array([0, 1, 0, 0.5] if turned else [0, 1.5, 1, 1.5])
    level, upright = _baseline_sharpness(mask), _baseline_sharpness(np.rot90(mask))
    prior -= _BASELINE_WEIGHT * np.array([level, upright, -level, -upright])
    # The picture is turned, and not its arcs, whose own order the model also goes by.
    doubts = {turn: _doubt(find_arcs(np.rot90(sample, turn)), script) for turn in among}
    return min(among, key=lambda turn: doubts[turn] + prior[turn])


def _baseline_sharpness(mask: Mask) -> float:
    """From -1 to 1: the skew of the change in the ink's density, going up the page."""
    cells = Image.fromarray(mask.astype(np.uint8) * 255).reduce((16, 2))
    rise = -ndimage.gaussian_filter(np.asarray(cells, np.float32), (1, 2), (1, 0), mode="constant")
    cubes = rise * rise * rise
    return float(cubes.sum() / (np.abs(cubes).sum() + 1e-6))


def _densest_part(mask: Mask) -> Mask:
    rows, columns = np.nonzero(mask)
    cells = np.zeros(np.array(mask.shape) // _CELL + 1)
    cells[rows // _CELL, columns // _CELL] = 1
    around = ndimage.uniform_filter(cells, _CELLS, mode="constant") + 1e-6 * cells
    top, left = (np.array(np.unravel_index(around.argmax(), cells.shape)) - _CELLS // 2).clip(0)
    return mask[top * _CELL :, left * _CELL :][: _CELLS * _CELL, : _CELLS * _CELL]


def _doubt(arcs: Arcs, script: str) -> float:
    options = order_model.choices(arcs)
    passes, links = order_model.odds(options, script)
    chances, linked = expit(passes[:, : order_model.DELAY]), expit(links)
    weight = np.minimum(arcs.length, 2 * arcs.size) + 1
    # A pass that is walked must have been started, or reached from another.
    reached = chances[:, order_model.START] + np.bincount(options.after, linked, len(chances))
    unexplained = np.abs(chances[:, order_model.WALKED] - reached).sum()
    doubts = [*(weight @ (chances * (1 - chances))), linked @ (1 - linked), unexplained]
    return float(np.log(np.add(doubts, 1e-3)).mean())
