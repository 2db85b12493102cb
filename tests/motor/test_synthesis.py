import string

import numpy as np
import pytest

from pend.core.errors import PendError
from pend.motor.letters import Letter, evenly
from pend.motor.synthesis import X_HEIGHT_MM, write


def test_every_shape_is_written_forward_in_time():
    ink = write(" ".join(string.ascii_letters + string.digits + ".,:;!?'\"-()/@&éñç"))
    samples = np.concatenate(ink.traces)
    assert np.isfinite(samples).all() and (np.diff(samples[:, 2]) > 0).all()
    assert ((samples[:, 3] > 0) & (samples[:, 3] <= 1)).all()


def test_letters_are_joined_and_dots_wait_for_the_end_of_the_word():
    body, *dots = write("minimum").traces
    assert len(dots) == 2 and np.ptp(body[:, 1]) == pytest.approx(X_HEIGHT_MM, rel=0.3)
    assert np.hypot(*np.diff(body[:, :2], axis=0).T).max() < 1


def test_the_seed_decides():
    assert np.array_equal(write("pen", 1).samples(), write("pen", 1).samples())
    assert not np.array_equal(write("pen", 1).samples(), write("pen", 2).samples())


def test_a_writers_own_letters_are_used():
    spike = Letter((evenly(np.array([[0, 0], [0.5, 5], [1, 0]])),), enters=True, leaves=True)
    [trace] = write("aa", hand={"a": [spike]}).traces
    assert np.ptp(trace[:, 1]) > 4 * X_HEIGHT_MM


def test_an_unknown_character_is_named():
    with pytest.raises(PendError, match="λ"):
        write("λ")
