import numpy as np
import pytest

pytest.importorskip("skimage")

from pend.core.ink import Ink
from pend.scan.drawing import recovered


def line(*corners):
    return np.pad(np.array(corners, float), ((0, 0), (0, 2)))


def test_secondary_strokes_follow_the_main_stroke_that_they_stand_over():
    """Two mirrored subwords. The second one's dot lies further back than the first one's dash."""
    first = line((0, -12), (0, 0), (40, 0), (40, -10))
    dash = line((24, -16), (34, -16))
    second = line((52, -30), (52, 4), (90, 4), (90, -8))
    dot = line((56, 16), (58, 17))
    drawn = [dot, second, dash, first]
    found = recovered(Ink(drawn), np.random.default_rng(1), "arabic").traces
    centres = np.array([each[:, :2].mean(axis=0) for each in drawn])
    nearest = [np.hypot(*(centres - each[:, :2].mean(axis=0)).T).argmin() for each in found]
    assert list(dict.fromkeys(nearest)) == [3, 2, 1, 0]
