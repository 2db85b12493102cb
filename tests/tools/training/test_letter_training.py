"""Training for the readers `attention` and `grammar`, on synthetic letters."""

import subprocess
import sys

import numpy as np
import pytest

from pend import Recognizer
from pend.core.lesson import Lesson
from pend.motor.synthesis import write
from pend.readers.attention.training import Schedule, train
from pend.readers.grammar.outline import Outline
from pend.readers.graph.line import WordInk
from pend.readers.graph.samples import placed
from pend.tools.training.thresholds import Fit, thresholds_in

RULES = """\
down = ink
    strokes < 1.5
    dy > 0
shape c = a:down
    0.5 ~ 0.6 < a.bulge
shape l = a:down
    width / height < 0.2 ~ 1.5       # narrow
"""


def test_attention_learns_letters_and_its_file_is_a_model(tmp_path):
    samples = placed([Lesson(write(letter, seed), letter) for letter in "nos" for seed in (1, 2)])
    zones = dict.fromkeys("nos", (0.0, 1.0))
    train([samples], zones, Schedule(200, 8, (3, 2), 20)).save(path := tmp_path / "model.npz")
    recognizer = Recognizer(reader="attention", model=path, literal=True, gestures=False)
    assert [recognizer.recognize(write(c, 3), word=True).text for c in "nos"] == [*"nos"]


def test_neither_training_needs_torch():
    modules = "pend.tools.training.attention, pend.tools.training.thresholds"
    code = f"import sys, {modules}; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_thresholds_follow_the_slope_of_the_loss_and_are_written_back():
    texts = [(text, seed) for text in ("c", "l", "cl") for seed in range(3)]
    fit = Fit(RULES, [(Outline.of(WordInk.of(write(*each))), each[0]) for each in texts])
    limits, batch = np.array([each.limits for each in fit.thresholds]), np.arange(len(texts))
    loss, slopes = fit.gradient(batch, limits)
    for place in [(0, 0), (1, 1)]:
        for column in range(2):
            moved = limits.copy()
            moved[place][column] += 1e-6 * limits[place][1]
            plain = (fit.gradient(batch, moved)[0] - loss) / 1e-6
            assert abs(plain) > 0.01 and slopes[place][column] == pytest.approx(plain, rel=1e-2)

    assert fit.run(epochs=40) < loss / len(texts)
    written = thresholds_in(fit.text().splitlines())
    assert [(each.measure, each.comment) for each in written] == [
        ("a.bulge", ""),
        ("width / height", "# narrow"),
    ]
    for old, new in zip(fit.thresholds, written, strict=True):
        np.testing.assert_allclose(new.limits, old.limits, atol=0.006)
