"""Real words and synthetic gestures, laid out by a short script."""

import numpy as np

from pend.core.ink import Ink
from pend.shapes.primitives import Figure
from pend.shapes.synthetic import draw
from pend.tools.evaluation.shapes import in_a_row


def line(*corners, ms=0.0):
    steps = np.linspace(0, len(corners) - 1, 40)
    x, y = (np.interp(steps, range(len(corners)), axis) for axis in zip(*corners, strict=True))
    return np.column_stack([x, y, ms + 10.0 * np.arange(40), np.ones(40)])


def page(words, script):
    """A digit writes that word; `scratch@1` and `strike@1` cover it; others are drawn beside."""
    rng = np.random.default_rng(3)
    traces, boxes, x, ms = [], {}, 0.0, 0.0
    for step in script.split():
        name, _, aim = step.partition("@")
        if step.isdigit():
            new = [t + np.array([x, 0, ms, 0]) for t in in_a_row([(words[int(step)], 100)]).traces]
            boxes[step] = Figure(new).box
        elif aim:
            left, right = boxes[aim[0]][0], boxes[aim[-1]][2]
            swings = [((left, right)[i % 2], 8 * i - 25) for i in range(7)]
            level = np.median(np.concatenate(traces)[:, 1])
            through = [(left - 10, level), (right + 10, level)]
            new = [line(*(through if name == "strike" else swings), ms=ms)]
        else:
            new = [draw(name, rng, 250, (x + 20, -20), ms)]
        traces += new
        x = max(x, Figure(new).box[2] + 90)
        ms = np.nan_to_num(Figure(new).ended, nan=ms) + 300
    return Ink(traces)


def said(words, template):
    return template.format(*(w.text for w in words), cut=words[1].text[:-1]).lower()


def configure(home, settings="", grammar=""):
    (home / "config/pend").mkdir(exist_ok=True)
    (home / "config/pend/config.toml").write_text(f"[gestures]\n{settings}")
    (home / "config/pend/gestures.grammar").write_text(grammar)
