from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, log_softmax

from pend import Recognizer
from pend.core.arrays import save_arrays
from pend.core.errors import PendError
from pend.core.paths import MODELS
from pend.motor.features import SHAPE_FEATURES
from pend.motor.lowpass import TAPS
from pend.motor.movement import smooth
from pend.motor.normalize import WriterState
from pend.motor.strokes import PEN_UP
from pend.motor.synthesis import write
from pend.motor.track import Track
from pend.readers.lattice.align import align
from pend.readers.lattice.types import NEVER
from pend.readers.network.layers import Dense, Recurrence
from pend.readers.network.model import NetworkModel
from pend.text.script import SPACE, version_1_script
from tests.support.lattices import LATIN, lattice, paths, random_lattice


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
    for i in range(sum(name.startswith("recur") for name in w)):
        x = x + dense(f"merge{i}", plain_recurrence(dense(f"feed{i}", standard(x)), w[f"recur{i}"]))
    scores = dense("out", standard(x))
    scores[~lifted, SPACE] = scores[lifted, SPACE + 1 :] = NEVER
    return log_softmax(scores, axis=1)


def perceived(model, text):
    return model.activate(smooth(Track.of([t[:, :3] for t in write(text).traces])), WriterState())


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


@pytest.mark.parametrize("seed", range(3))
def test_alignment_finds_the_best_path(seed):
    frames = random_lattice(seed)
    for text, scores in paths(frames).items():
        assert align(frames, LATIN.encode(text))[1] == pytest.approx(max(scores), abs=1e-4)
    assert align(frames, LATIN.encode("aaaa"))[1] == -np.inf


def test_alignment_tells_where_each_name_is_read():
    assert align(lattice("all"), LATIN.encode("all"))[0].tolist() == [0, 2, 4]


def test_accented_letters_are_a_letter_and_a_mark():
    accented = "éèêëàâäçîïôöùûüßÉñåč"
    assert LATIN.can_spell(accented) and LATIN.composed(LATIN.spelling(accented)) == accented
    assert len(LATIN.encode("é")) == 2
    assert LATIN.composed("q\u0301") == "q"
    assert not LATIN.can_spell("λ")


def test_the_shipped_models_are_small():
    assert sum(path.stat().st_size for path in MODELS.rglob("*.npz")) < 24e6


def test_a_model_from_a_later_version_or_a_damaged_one_is_refused(tmp_path):
    save_arrays(tmp_path / "later.npz", 99, {})
    with pytest.raises(PendError, match="upgrade pend"):
        NetworkModel.load(tmp_path / "later.npz")
    (tmp_path / "cut.npz").write_bytes((MODELS / "latin.npz").read_bytes()[:9999])
    with pytest.raises(PendError, match=r"cut\.npz: missing or damaged"):
        NetworkModel.load(tmp_path / "cut.npz")


def test_a_model_of_version_1_still_reads(tmp_path):
    shipped, script = NetworkModel.shipped(), version_1_script()
    weights = dict(shipped.network.weights)
    kept = [shipped.script.labels.index(label) for label in script.labels]
    weights |= {"out": weights["out"][:, kept], "out_bias": weights["out_bias"][kept]}
    weights["residual"] = weights["residual"][:SHAPE_FEATURES]
    old = {**weights, "taps": TAPS, "prototypes": shipped.kohonen.prototypes}
    save_arrays(tmp_path / "old.npz", 1, old)
    recognizer = Recognizer(language="en", model=tmp_path / "old.npz")
    assert recognizer.recognize(write("the old man")).text == "the old man"


def test_a_model_reads_by_its_own_alphabet_in_any_order(tmp_path):
    shipped = NetworkModel.shipped()
    extra = "".join(map(chr, range(0x4E00, 0x4F00)))
    model = shipped.with_characters(extra)
    order = [0, 1, *reversed(range(2, len(model.script.labels)))]
    weights = dict(model.network.weights)
    weights |= {"out": weights["out"][:, order], "out_bias": weights["out_bias"][order]}
    script = replace(model.script, characters=model.script.characters[::-1])
    replace(model.with_weights(weights), script=script).save(tmp_path / "turned.npz")
    recognizer = Recognizer(language="fr", model=tmp_path / "turned.npz")
    assert recognizer.recognize(write("le grand arbre")).text == "le grand arbre"
