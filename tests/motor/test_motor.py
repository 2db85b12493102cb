import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import freqz, remez

from pend.motor import features as f
from pend.motor.lowpass import PASS_HZ, STOP_HZ, TAPS, lowpass
from pend.motor.movement import analyse, smooth
from pend.motor.normalize import ANGLE, WriterState, measure
from pend.motor.resample import RATE_HZ, resample
from pend.motor.strokes import PEN_UP, cut
from pend.motor.synthesis import write
from pend.motor.track import Track


def track(*traces):
    return Track.of([np.array(trace, float) for trace in traces])


def line(*corners, steps=30):
    legs = [np.linspace(a, b, steps, endpoint=False) for a, b in pairwise(corners)]
    return np.concatenate([*legs, [corners[-1]]])


def smoothed(text, matrix=None):
    points = Track.of([trace[:, :3] for trace in write(text).traces])
    if matrix is not None:
        points.points[:, :2] = points.points[:, :2] @ matrix
    return smooth(points)


def test_resampling_is_interpolation_at_the_fixed_rate():
    ms = np.cumsum(np.random.default_rng(0).uniform(1, 15, 200))
    ms = (ms - ms[0]) * 1600 / (ms[-1] - ms[0])
    x, y = ms / 200, np.sin(ms / 300)
    even = resample(track(np.stack([x, y, ms], axis=1))).points
    clock = np.arange(0, 1601, 1000 / RATE_HZ)
    assert even == pytest.approx(np.stack([np.interp(clock, ms, x), np.interp(clock, ms, y)], 1))


@pytest.mark.parametrize("times", [np.nan, 0.0, np.arange(61)[::-1]], ids=str)
def test_useless_times_give_way_to_a_pen_that_slows_at_corners(times):
    corner = line((0, 0), (0, 3), (3, 3))
    even = resample(track(np.column_stack([corner, np.broadcast_to(times, 61)]))).points
    speed = np.linalg.norm(np.diff(even, axis=0), axis=1)
    assert even[speed.argmin()] == pytest.approx((0, 3), abs=0.2)
    assert even[[0, -1]] == pytest.approx(corner[[0, -1]])


def test_an_hour_of_rest_adds_no_samples():
    assert len(resample(track([[0, 0, 0], [0, 1, 50], [0, 2, 3.6e6]])).points) < 30


def test_the_filter_passes_writing_and_stops_tremor():
    designed = remez(15, [0, PASS_HZ, STOP_HZ, RATE_HZ / 2], [1, 0], fs=RATE_HZ)
    assert pytest.approx(designed / designed.sum()) == TAPS
    gain = abs(freqz(TAPS, worN=[1, 5, 10, 30, 45, 60], fs=RATE_HZ)[1])
    assert gain[:3] == pytest.approx(1, abs=0.02)
    assert gain[3:].max() < 0.02


def test_lowpass_is_a_convolution_with_mirrored_ends():
    traces = [np.random.default_rng(n).normal(size=(n, 2)) for n in (40, 9)]
    for got, trace in zip(lowpass(Track.of(traces)).traces(), traces, strict=True):
        padded = np.pad(trace, ((7, 7), (0, 0)), "reflect", reflect_type="odd")
        assert got == pytest.approx(np.array([np.convolve(c, TAPS, "valid") for c in padded.T]).T)


@pytest.mark.parametrize("angle", [-0.25, 0.25])
def test_the_normaliser_finds_the_angle_and_the_size(angle):
    cos, sin = math.cos(angle), math.sin(angle)
    plain = measure(smoothed("handwriting is fun"), WriterState())
    turned = measure(
        smoothed("handwriting is fun", 7 * np.array([[cos, sin], [-sin, cos]])), WriterState()
    )
    assert turned.angle - plain.angle == pytest.approx(angle, abs=0.03)
    assert turned.size / plain.size == pytest.approx(7, rel=0.1)


def test_the_normaliser_finds_the_slant():
    plain = measure(smoothed("little lamb"), WriterState())
    slanted = measure(smoothed("little lamb", np.array([[1, 0], [-0.3, 1]])), WriterState())
    assert slanted.slant - plain.slant == pytest.approx(0.3, abs=0.07)


def test_a_slash_is_neither_levelled_nor_set_upright():
    normalization = measure(track(line((1, 0), (0, 2))), WriterState())
    assert (normalization.angle, normalization.slant) == pytest.approx((0, 0), abs=0.02)


def test_the_size_carries_over_to_a_comma():
    normalization = measure(smoothed("several words"), WriterState())
    assert measure(smoothed(","), WriterState().after(normalization)).size == pytest.approx(
        normalization.size
    )


def test_an_estimator_that_keeps_erring_loses_its_say():
    normalization = measure(smoothed("several words"), WriterState())
    normalization.opinions[ANGLE, 1, 0] += 0.5
    state = WriterState().after(normalization).after(normalization)
    worse = state.record[ANGLE] / WriterState().record[ANGLE]
    assert worse[1] > 1.3 > worse[0]


def test_strokes_end_at_corners_and_the_lifted_pen_is_one_too():
    strokes = cut(track(line((0, 0), (0.5, 1), (1, 0)), line((2, 0), (2, 1))))
    assert strokes.trace.tolist() == [0, 0, PEN_UP, 1]
    assert strokes.knots[:, -1] == pytest.approx(
        np.array([(0.5, 1), (1, 0), (2, 0), (2, 1)]), abs=0.06
    )


def test_a_late_dot_is_moved_to_its_letter():
    stems = [line((x, 0), (x, 1)) for x in range(3)]
    late = track(*stems, [[0, -0.5]])
    assert cut(late).trace[::2].tolist() == [0, 3, 1, 2]
    assert cut(late, fixed=2).trace[::2].tolist() == [0, 1, 3, 2]


def test_features_of_a_stem_under_a_dot():
    stem, lifted, dot = f.features(cut(track(line((0, 0), (0, 1)), [[0, -0.9]])), sized=True)
    assert stem[: f.BEFORE] == pytest.approx([0, 1] * 5)
    assert np.sinh([stem[f.LENGTH], stem[f.DY], lifted[f.DY]]) == pytest.approx([1, 1, -1.9])
    assert np.sinh(stem[f.Y_END]) - np.sinh(stem[f.Y_BEGIN]) == pytest.approx(1)
    assert (stem[f.LIFTED], lifted[f.LIFTED], dot[f.SPECK]) == (0, 2, 1)
    assert stem[f.AROUND : f.SHAPE_FEATURES].reshape(5, 3).argmax() == 1


def test_a_loop_has_an_area_and_a_cusp_has_none():
    def area(*corners):
        return f.features(cut(track(line(*corners))), sized=False)[:, f.LOOP].max()

    turn = np.linspace(-2.5, 2.5, 80)
    assert area(*zip(0.25 * turn - 0.5 * np.sin(turn), -np.cos(turn), strict=True)) > 0.3
    assert area((0, 0), (0.3, -1), (0.6, 0)) == 0


def test_the_features_are_enough_to_draw_the_word_again():
    movement = analyse(smoothed("minimum"), WriterState())
    error = f.rebuild(movement.features) - movement.strokes.knots
    assert abs(error - error.mean(axis=(0, 1))).mean() < 0.15
