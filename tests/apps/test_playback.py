import numpy as np
import pytest

from pend.apps.playback import chunks
from pend.core.ink import MS, PRESSURE, Ink


def line(start_ms, step_ms=10.0):
    steps = np.arange(21.0)
    return np.column_stack([steps, steps, start_ms + step_ms * steps, np.ones(21)])


def played(traces, speed):
    parts = list(chunks(Ink(traces).samples(), speed))
    return np.array([part.due_s for part in parts]), np.concatenate([p.samples for p in parts])


@pytest.mark.parametrize("speed", [0.1, 1, 4])
def test_gaps_are_filled_with_lifted_samples_on_the_inks_own_clock(speed):
    traces = [line(1000), line(3200)]
    due, samples = played(traces, speed)
    assert due[-1] == pytest.approx(2.4 / speed)
    assert 0 <= np.diff(due).min() <= np.diff(due).max() < 0.07
    assert (np.diff(samples[:, MS]) >= 0).all()
    np.testing.assert_array_equal(samples[samples[:, PRESSURE] > 0], np.concatenate(traces))
    lifted = samples[samples[:, PRESSURE] == 0, MS]
    assert ((lifted > 1200) & (lifted < 3200)).sum() >= 2 / speed / 0.06


@pytest.mark.parametrize("step_ms", [np.nan, 0])
def test_ink_without_useful_times_is_paced_but_sent_as_it_is(step_ms):
    traces = [line(0, step_ms), line(0, step_ms)]
    due, samples = played(traces, 1)
    assert 0.4 < due[-1] < 1
    np.testing.assert_array_equal(samples, Ink(traces).samples())


def test_a_clock_that_jumps_is_not_waited_for():
    due, _ = played([line(0), line(1e12), line(-5000)], 1)
    assert due[-1] < 8


def test_speed_zero_adds_nothing_and_never_waits():
    traces = [line(1000 * i) for i in range(400)]
    due, samples = played(traces, 0)
    assert not due.any()
    np.testing.assert_array_equal(samples, Ink(traces).samples())
