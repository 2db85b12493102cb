import numpy as np
import pytest

from pend.readers.kohonen.map import ACTIVE, CELLS, KohonenMap, positions
from pend.readers.kohonen.organize import organize
from pend.readers.network.model import NetworkModel


def test_activation_is_the_nearest_cells_and_what_they_leave():
    random = np.random.default_rng(0)
    prototypes, strokes = (random.normal(size=(n, 48)).astype("f4") for n in (CELLS, 30))
    cells, weights, residual = KohonenMap(prototypes).activate(strokes)
    distance = ((strokes[:, None] - prototypes) ** 2).sum(axis=2)
    nearest = np.sort(distance)[:, : ACTIVE + 1]
    closeness = nearest[:, -1:] - nearest[:, :-1]
    assert (cells == distance.argsort()[:, :ACTIVE]).all()
    assert weights == pytest.approx(closeness / closeness.sum(1, keepdims=True), abs=1e-3)
    blend = (weights[..., None] * prototypes[cells]).sum(axis=1)
    assert residual == pytest.approx(strokes - blend, abs=1e-5)


def neighbours():
    return np.isclose(np.linalg.norm(positions()[:, None] - positions(), axis=2), 1)


def test_the_grid_is_hexagonal():
    assert np.bincount(neighbours().sum(axis=1))[6] == 18 * 18


def orderliness(kohonen):
    apart = np.linalg.norm(kohonen.prototypes[:, None] - kohonen.prototypes, axis=2)
    return apart.mean() / apart[neighbours()].mean()


def test_the_map_spreads_over_its_input_in_order():
    random = np.random.default_rng(0)
    square = random.random((20_000, 2), "f4")
    kohonen = organize(square, random)
    assert orderliness(kohonen) > 8
    assert abs(kohonen.activate(square).residual).mean() < 0.02


def test_neighbours_on_the_shipped_map_are_alike():
    assert orderliness(NetworkModel.shipped().kohonen) > 2.5
