"""Finds how the lines of writing run in a picture: how they slope, and where they converge."""

from itertools import product

import numpy as np
from scipy import ndimage

from pend.scan.arcs import Floats

_MOST_POINTS = 6000
_SHORTEST = 10  # letters: less ink has no lines to go by
_STEEPEST_CONVERGENCE = 0.36  # the change in size from the middle of the writing to its end
_WORTHWHILE = 1.08


def levelling(points: Floats, letter: float) -> Floats:
    """The homography that makes the lines through the points level, or upright if they are nearer
    to that. `letter` is about the height of one, in pixels.
    """
    points = points[:: len(points) // _MOST_POINTS + 1]
    centre = np.median(points, axis=0)
    places = (points - centre) @ [1, 1j] / letter
    reach = float(np.percentile(np.abs(places), 98))
    if 2 * reach < _SHORTEST:
        return np.eye(3)

    def score(angle: float, convergence: float, fineness: float) -> float:
        turned = places * np.exp(-1j * angle)
        depth = (1 + convergence * turned.real / reach).clip(0.3)
        return _sharpness(turned.imag / depth, fineness)

    def refined(
        angle: float, convergence: float, step: float, fineness: float
    ) -> tuple[float, ...]:
        around = product(angle + step * np.arange(-2, 3), convergence + 2 * step * np.arange(-2, 3))
        return max((score(*pair, fineness), *pair) for pair in around)

    # Converging lines are sharpest at the slope of some of them, which need not be the middle one.
    angles = np.radians(np.arange(-90, 90, 1.5))
    rough = max(angles, key=lambda angle: score(angle, 0, 2) * (1 - 0.15 * abs(np.sin(2 * angle))))
    slopes = rough + np.radians(np.arange(-6, 6.1, 1.5))
    grid = product(slopes, np.linspace(-1, 1, 13) * _STEEPEST_CONVERGENCE)
    _, angle, convergence = max((score(*pair, 2), *pair) for pair in grid)
    for step in (0.012, 0.004):
        best, angle, convergence = refined(angle, convergence, step, 5)
    flat, slope = max((score(rough + d, 0, 5), rough + d) for d in np.arange(-8, 9) * 0.004)
    if best < _WORTHWHILE * flat:
        best, angle, convergence = flat, slope, 0.0
    quarter = np.round(angle / (np.pi / 2)) * np.pi / 2
    if best < _WORTHWHILE * score(quarter, 0, 5):
        return np.eye(3)

    cos, sin = np.cos(angle - quarter), np.sin(angle - quarter)
    vanishing = np.array([np.cos(angle), np.sin(angle)]) * convergence / (reach * letter)
    matrix = np.array([[cos, sin, 0], [-sin, cos, 0], [*vanishing, 1]])
    return np.asarray(matrix @ [[1, 0, -centre[0]], [0, 1, -centre[1]], [0, 0, 1]])


def runs_upright(points: Floats, letter: float) -> bool:
    """Whether the lines of a levelled page run up or down."""
    x, y = points[:: len(points) // _MOST_POINTS + 1].T / letter
    return bool(np.ptp(y) > 5 and _sharpness(x, 2) > 1.2 * _sharpness(y, 2))


def projected(points: Floats, matrix: Floats) -> Floats:
    moved = points @ matrix[:, :2].T + matrix[:, 2]
    return np.asarray(moved[:, :2] / moved[:, 2:].clip(1e-3))


def _sharpness(heights: Floats, fineness: float) -> float:
    """How strongly the ink gathers in lines, whatever the shape of the whole block."""
    rows = ((heights - heights.min()) * fineness).clip(0, 20_000)
    whole = rows.astype(np.intp)
    margin = int(4 * fineness)
    size = whole.max() + 2 * margin + 2
    profile = np.bincount(whole + margin, 1 - rows + whole, size)
    profile += np.bincount(whole + margin + 1, rows - whole, size)
    ripple = profile - ndimage.uniform_filter1d(profile, 2 * margin + 1, mode="constant")
    return float(ripple @ ripple)
