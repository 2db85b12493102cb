import numpy as np
import pytest
from scipy.special import expit, log_softmax

from pend.core.arrays import save_arrays
from pend.core.errors import PendError
from pend.core.paths import MODELS
from pend.motor.movement import smooth
from pend.motor.normalize import WriterState
from pend.motor.strokes import PEN_UP
from pend.motor.synthesis import write
from pend.motor.track import Track
from pend.readers.lattice.align import align
from pend.readers.network.layers import Dense, Recurrence
from pend.readers.network.model import NetworkModel
from pend.readers.network.network import NEVER
from pend.text.script import SPACE, can_spell, composed, encode, spelling
from tests.support.lattices import lattice, paths, random_lattice


def plain_recurrence(gates, matrices):
    halves = []
    for way, (own, matrix) in enumerate(zip(np.hsplit(gates, 2), matrices, strict=True)):
        hidden = memory = np.zeros(len(matrix))
        out = np.empty((len(gates), len(matrix)))
        for t in range(len(gates))[:: 1 - 2 * way]:
            enter, keep, new, show = np.split(own[t] + hidden @ matrix, 4)
            memory = expit(keep) * memory + expit(enter) * np.tanh(new)
            out[t] = hidden = expit(show) * np.tanh(memory)
        halves.append(out)
    return np.hstack(halves)


def plain_network(w, activity, lifted):
    def dense(name, x):
        return x @ w[name] + w[f"{name}_bias"]

    def standard(x):
        return (x - x.mean(1, keepdims=True)) / np.sqrt(x.var(1, keepdims=True) + 1e-5)

    pattern = (activity.weights[..., None] * w["cells"][activity.cells]).sum(axis=1)
    x = np.maximum(pattern + dense("residual", activity.residual), 0)
    padded = np.pad(x, ((1, 1), (0, 0)))
    x = x + np.maximum(dense("mix", np.hstack([padded[:-2], x, padded[2:]])), 0)
    for i in range(3):
        x = x + dense(f"merge{i}", plain_recurrence(dense(f"feed{i}", standard(x)), w[f"recur{i}"]))
    scores = dense("out", standard(x))
    scores[~lifted, SPACE] = scores[lifted, SPACE + 1 :] = NEVER
    return log_softmax(scores, axis=1)


def perceived(model, text):
    return model.perceive(
        smooth(Track.of([t[:, :3] for t in write(text).traces]), model.taps), WriterState()
    )


@pytest.mark.parametrize("rows", [1, 3, 4, 9])
def test_a_dense_layer_is_a_product(rows):
    random = np.random.default_rng(rows)
    x, matrix, bias = (random.normal(size=s).astype("f4") for s in ((rows, 20), (20, 45), 45))
    assert Dense(matrix, bias)(x) == pytest.approx(x @ matrix + bias, abs=0.1)


@pytest.mark.parametrize("steps", [1, 12])
def test_the_recurrence_is_a_bidirectional_lstm(steps):
    random = np.random.default_rng(steps)
    gates = random.normal(0, 3, (steps, 8 * 32)).astype("f4")
    matrices = random.normal(0, 0.2, (2, 32, 4 * 32)).astype("f4")
    assert Recurrence(matrices)(gates) == pytest.approx(plain_recurrence(gates, matrices), abs=0.02)


def test_the_compiled_network_computes_what_its_weights_say():
    model = NetworkModel.shipped()
    movement, activity, _, got = perceived(model, "Quick fox, 42")
    plain = plain_network(model.network.weights, activity, movement.strokes.trace == PEN_UP)
    assert np.exp(got) == pytest.approx(np.exp(plain), abs=0.08)


def test_recognition_goes_through_the_map():
    model = NetworkModel.shipped()
    _, activity, hidden, _ = perceived(model, "window")
    elsewhere = model.network.hidden(activity._replace(cells=399 - activity.cells))
    assert abs(elsewhere - hidden).mean() > 0.3


@pytest.mark.parametrize("seed", range(3))
def test_alignment_finds_the_best_path(seed):
    frames = random_lattice(seed)
    for text, scores in paths(frames).items():
        assert align(frames, encode(text))[1] == pytest.approx(max(scores), abs=1e-4)
    assert align(frames, encode("aaaa"))[1] == -np.inf


def test_alignment_tells_where_each_name_is_read():
    assert align(lattice("all"), encode("all"))[0].tolist() == [0, 2, 4]


def test_accented_letters_are_a_letter_and_a_mark():
    accented = "éèêëàâäçîïôöùûüßÉñåč"
    assert can_spell(accented) and composed(spelling(accented)) == accented
    assert len(encode("é")) == 2
    assert composed("q\u0301") == "q"
    assert not can_spell("λ")


def test_the_shipped_models_are_small():
    assert sum(path.stat().st_size for path in MODELS.rglob("*.npz")) < 12e6


def test_a_model_from_a_later_version_or_a_damaged_one_is_refused(tmp_path):
    save_arrays(tmp_path / "later.npz", 99, {})
    with pytest.raises(PendError, match="upgrade pend"):
        NetworkModel.load(tmp_path / "later.npz")
    (tmp_path / "cut.npz").write_bytes((MODELS / "hand.npz").read_bytes()[:9999])
    with pytest.raises(PendError, match=r"cut\.npz: missing or damaged"):
        NetworkModel.load(tmp_path / "cut.npz")
