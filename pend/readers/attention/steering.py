"""Moves windows over ink whose letters are joined, until each holds a letter or gives up."""

from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.readers.attention import networks
from pend.readers.attention.networks import LOCATOR_REGIONS, NOTHING, AttentionModel
from pend.readers.attention.window import describe

MOST_STEPS = 12
_CONVERGED = 0.8
_FAINTEST = 0.02  # a window that never did better than this has found nothing
_CLASSES_A_START = 4
_APART, _MOST_STARTS = 0.35, 120  # in units of the writing's size
_FIRST_WINDOWS = ((0.0, 0.8, 1.0), (-0.4, 0.8, 1.8), (0.4, 0.8, 1.8), (0.0, 1.4, 1.0))
"""The height of the middle, the width and the height."""


class Sighting(NamedTuple):
    """The best window of each search that found something."""

    boxes: Floats
    detection: Singles
    """The detector's verdict on each."""
    trails: Floats
    """Search by step by (x, y): where the window's middle went."""


def search(model: AttentionModel, pieces: Floats, reaches: Floats) -> Sighting:
    """Starts windows all along the stretches from `reaches[i, 0]` to `reaches[i, 1]`."""
    apart = max(_APART, float(np.diff(reaches).sum()) / _MOST_STARTS)
    along = np.concatenate([np.arange(left + apart / 2, right, apart) for left, right in reaches])
    windows = np.array([(x, *rest) for x in along.tolist() for rest in _FIRST_WINDOWS]).reshape(
        -1, 4
    )
    # Of all the classes, those that the first look suggests are followed.
    first = _detect(model, pieces, windows)[:, NOTHING + 1 :]
    likeliest = np.argsort(-first, axis=1, kind="stable")[:, :_CLASSES_A_START] + 1
    windows, classes = np.repeat(windows, likeliest.shape[1], axis=0), likeliest.ravel()

    best, degrees = windows.copy(), np.zeros(len(windows))
    verdicts = np.zeros((len(windows), len(model.names)), np.float32)
    trails = np.zeros((len(windows), MOST_STEPS, 2))
    going, last = np.arange(len(windows)), np.zeros(len(windows))
    for step in range(MOST_STEPS):
        verdict = _detect(model, pieces, windows[going])
        degree = np.exp(verdict[np.arange(len(going)), classes[going]])
        better = degree > degrees[going]
        which = going[better]
        best[which], degrees[which], verdicts[which] = (
            windows[which],
            degree[better],
            verdict[better],
        )
        trails[going, step:] = windows[going, None, :2]
        goes_on = (degree < _CONVERGED) | (degree > last[going] + 0.01)
        goes_on &= (degrees[going] > _FAINTEST / 10) | (step < MOST_STEPS // 3)
        last[going] = degree
        going, degree = going[goes_on], degree[goes_on]
        if not len(going):
            break
        vectors = describe(pieces, _all(pieces, going), _boxes(windows[going]), *LOCATOR_REGIONS)
        moves = model.locators(vectors, classes[going])
        windows[going] = steered(windows[going], moves, degree, model.sizes[classes[going]])
    found = np.flatnonzero(degrees > _FAINTEST)
    found = found[np.argsort(-degrees[found], kind="stable")]
    # Many searches end on one letter.
    places = np.column_stack([classes[found], np.rint(_boxes(best[found])[:, ::2] / 0.25)])
    found = found[np.unique(places, axis=0, return_index=True)[1]]
    return Sighting(_boxes(best[found]), verdicts[found], trails[found])


def steered(windows: Floats, moves: Floats, degrees: Floats, expected: Floats) -> Floats:
    """The paper's equation 1, for rows of the middle's x and y, the width and the height."""
    size = windows[:, 2:]
    gain = (1 - degrees[:, None]) * np.exp(-size / expected) * size
    pan = moves[:, [networks.EAST, networks.SOUTH]] - moves[:, [networks.WEST, networks.NORTH]]
    zoom = (
        moves[:, [networks.WIDER, networks.TALLER]] - moves[:, [networks.NARROWER, networks.LOWER]]
    )
    return np.hstack([windows[:, :2] + 0.5 * pan * gain, size + zoom * gain])


def _detect(model: AttentionModel, pieces: Floats, windows: Floats) -> Singles:
    return model.detector(describe(pieces, _all(pieces, windows), _boxes(windows), *model.regions))


def _all(pieces: Floats, windows: Floats | Indices) -> Indices:
    return np.tile(np.array([0, len(pieces)]), (len(windows), 1))


def _boxes(windows: Floats) -> Floats:
    return np.hstack([windows[:, :2] - windows[:, 2:] / 2, windows[:, :2] + windows[:, 2:] / 2])
