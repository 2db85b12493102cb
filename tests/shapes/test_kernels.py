"""Each kernel beside a plain twin that says what it computes."""

from itertools import pairwise, product

import numpy as np
import pytest

from pend.shapes import geometry, machine


@pytest.fixture(params=range(3))
def lines(request):
    rng = np.random.default_rng(request.param)
    return (rng.normal(size=(2, 40, 2)) @ [1, 1j]).cumsum(axis=1)


def test_sweep(lines):
    x, y = lines[0].real, lines[0].imag
    moved = np.abs(np.diff([x, y])).sum(axis=1)
    assert geometry.sweep(lines[0]) == pytest.approx((x.min(), y.min(), x.max(), y.max(), *moved))


def test_distance(lines):
    a, b = lines
    assert geometry.distance(a, b) == pytest.approx(np.abs(a[:, None] - b).min())


def test_crossings(lines):
    def cross(a, b, c, d):
        steps = np.array([b - a, c - d])
        along = np.linalg.solve([steps.real, steps.imag], [(c - a).real, (c - a).imag])
        return ((along > 0) & (along < 1)).all()

    a, b = lines[0], lines[1] - lines[1].mean() + lines[0].mean()
    count = sum(cross(*p, *q) for p, q in product(pairwise(a), pairwise(b)))
    assert geometry.crossings(a, b) == count > 0


def test_spaced(lines):
    line = np.repeat(lines[0], 2)  # a pen at rest reports the same point again
    lengths = np.append(0, np.abs(np.diff(line)).cumsum())
    stops = np.linspace(0, lengths[-1], int(lengths[-1] / 0.7 + 2))
    assert geometry.spaced(line, 0.7) == pytest.approx(np.interp(stops, lengths, line))
    assert geometry.spaced(line[:1], 0.0).tolist() == [line[0]] * 2


def test_corners(lines):
    def simplified(line):
        inner, chord = line - line[0], line[-1] - line[0]
        away = np.abs(inner - np.clip((inner / chord).real, 0, 1) * chord)
        far = away.argmax()
        if away[far] <= 1.5:
            return [line[0], line[-1]]
        return simplified(line[: far + 1]) + simplified(line[far:])[1:]

    assert geometry.corners(lines[0], 1.5).tolist() == simplified(lines[0])


def test_a_links_grade_falls_with_distance_and_angle_but_not_with_its_sense():
    places = np.array([0, 0, 0, 0.5, 1.0], complex)
    grades = np.empty((5, 1))
    angles = np.radians([10, -170, 45, 10, 10])
    machine.grade(places, angles, places[:1], angles[:1], 1.0, grades)
    assert grades.ravel() == pytest.approx([1, 1, 0.5, 0.5, 0])


def test_best_credit_is_the_best_of_all_paths():
    rng = np.random.default_rng(0)
    grades, shares = rng.random((4, 6)) ** 4, np.full(4, 0.25)
    lifted, line = np.array([1, 0, 1, 0], bool), [0, 0, 0, 0, 1, 1]

    def credit(path):
        leaps = sum(
            not lift and (line[a] != line[b] or abs(a - b) > 2)
            for lift, (a, b) in zip(lifted[1:], pairwise(path), strict=True)
        )
        return shares @ grades[range(4), path] - 0.05 * leaps

    found = machine.best_credit(grades, shares, lifted, np.diff(line, prepend=-1) > 0, 0.05)
    assert found == pytest.approx(max(map(credit, product(range(6), repeat=4))))
