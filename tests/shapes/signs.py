"""Synthetic drawings of three signs."""

import numpy as np

from pend.core.ink import Ink
from pend.shapes.symbol import Symbol
from tests.shapes.pages import line

_OUTLINES = {
    "arrow": [[(0, 50), (140, 50)], [(95, 10), (140, 50), (95, 90)]],
    "house": [[(10, 40), (10, 100), (90, 100), (90, 40)], [(0, 45), (50, 0), (100, 45), (0, 45)]],
    "glass": [[(0, 0), (80, 0), (0, 100), (80, 100), (0, 0)], [(5, 50), (75, 50)]],
    "cross": [[(0, 0), (90, 100)], [(90, 0), (0, 100)]],
}


def drawing(name, seed=0):
    rng = np.random.default_rng(seed)
    outlines = [corners + rng.normal(0, 2, np.shape(corners)) for corners in _OUTLINES[name]]
    return Ink([line(*corners, ms=600 * i) for i, corners in enumerate(outlines)])


def symbol(name, **binding):
    return Symbol(name, tuple(drawing(name, seed) for seed in range(1, 4)), **binding)
