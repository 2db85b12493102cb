from itertools import groupby, product

import numpy as np
import pytest

from pend.motor.strokes import PEN_UP
from pend.motor.synthesis import write
from pend.readers.network.ctc import ctc
from pend.readers.network.gradient import Example, Pass, Tunable
from pend.readers.network.marking import analyse_ink
from pend.readers.network.model import NetworkModel
from tests.support.lattices import LATIN


@pytest.fixture(scope="module")
def batch():
    """Of unequal lengths, longest first, and wrongly labelled so that there is much to learn."""
    texts = {"minimum wage": "maximum", "little": "title", "box": "fix", "to": "so", "c": "e"}
    analysed = [analyse_ink(NetworkModel.shipped(), write(text)).activations for text in texts]
    lifted = [(each.movement.strokes.trace == PEN_UP).astype(np.int64) for each in analysed]
    labels = map(LATIN.encode, texts.values())
    return analysed, list(map(Example, (each.activity for each in analysed), lifted, labels))


def test_the_pass_is_the_network_that_reads(batch):
    analysed, examples = batch
    lattices = Pass(Tunable(NetworkModel.shipped().network.weights), examples[::-1]).lattices
    for lattice, activations in zip(lattices, analysed, strict=True):
        # The reading network has its weights rounded to int8.
        np.testing.assert_allclose(np.exp(lattice), np.exp(activations.lattice), atol=0.08)


def test_each_gradient_is_the_slope_of_the_loss(batch):
    network = Tunable(NetworkModel.shipped().network.weights)
    _, gradients = Pass(network, batch[1]).gradients()
    assert gradients.keys() == network.tuned.keys()
    for name, gradient in gradients.items():
        step, losses = 0.1 * gradient / (gradient**2).sum(), []
        for times in (1, -2, 1):
            network.tuned[name] += times * step
            losses.append(Pass(network, batch[1]).gradients()[0])
        assert losses[0] - losses[1] == pytest.approx(0.2, rel=0.1), name


@pytest.mark.parametrize("label", [(1,), (1, 2), (2, 2), (1, 2, 1)])
def test_the_loss_sums_over_every_path_that_spells_the_label(label):
    chances = np.random.default_rng(0).dirichlet(np.ones(3), 5)
    total = sum(
        chances[range(5), path].prod()
        for path in product(range(3), repeat=5)
        if tuple(name for name, _ in groupby(path) if name) == label
    )
    loss, _ = ctc(np.log(chances).astype(np.float32), np.array(label))
    assert loss == pytest.approx(-np.log(total), rel=1e-4)


def test_a_label_too_long_for_its_strokes_teaches_nothing():
    loss, slope = ctc(np.full((2, 3), -1.1, np.float32), np.array([1, 2, 1]))
    assert loss == 0 and not slope.any()
