import numpy as np

from pend.core.arrays import load_arrays
from pend.motor.synthesis import write
from pend.scan import ink_model
from pend.tools.training.ink import _normalised, fit, sample


def test_what_is_fitted_in_torch_finds_the_lines_in_numpy(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    words = [_normalised(write(text).traces) for text in ("paper", "minutes", "ink")]
    samples = [sample(words, rng) for _ in range(12)]
    fit(samples, tmp_path / "model.npz", 80, rng)
    arrays = load_arrays(tmp_path / "model.npz", ink_model.VERSION, "")[1]
    weights = {name: array.astype(np.float32) for name, array in arrays.items()}
    monkeypatch.setattr(ink_model, "_weights", lambda: weights)
    found = np.array([ink_model.ink_odds(levels, ink) > 0 for levels, ink, _ in samples])
    true = np.array([lines > 127 for _, _, lines in samples])
    assert (found & true).sum() > 0.45 * (found | true).sum()
