"""Accented letters and ß, composed from real letters and real marks: the corpus has none."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.tools.training.glyphs import Glyph, glyph

Borrow = Callable[[str], Glyph]
"""Gives real ink for an ASCII character."""

_CEDILLA, _DIAERESIS = "\u0327", "\u0308"
# Mark: how common it is, the letters that take it, and the characters that look like it.
_MARKS = {
    "\u0301": (30, "eeeeeeaiouE", "/,"),
    "\u0300": (18, "eaauoAE", "\\`"),
    "\u0302": (15, "aeiou", "^"),
    _DIAERESIS: (26, "aouaoueiAOU", "."),
    _CEDILLA: (6, "ccccCs", ",5s"),
    "\u0303": (3, "nao", "~"),
    "\u030a": (2, "aAu", "o"),
    "\u030c": (2, "cszre", "v"),
}
_WIDTHS = dict.fromkeys("ijl.,'!:;I1", 0.55) | dict.fromkeys("mwMW", 1.45)


def accent_somewhere(word: Glyph, borrow: Borrow, random: Random) -> Glyph:
    """`word` with marks on one or two letters that can take them, if there are any."""
    marks = random.choices(list(_MARKS), [each[0] for each in _MARKS.values()], k=3)
    chosen: dict[int, str] = {}
    for mark in marks if word.text.isascii() else ():
        places = [i for i, letter in enumerate(word.text) if letter in _MARKS[mark][1]]
        if places and (not chosen or random.random() < 0.15):
            chosen[random.choice(places)] = mark
    text, traces = word.text, word.traces
    for letter in sorted(chosen, reverse=True):
        traces = accent(replace(word, traces=traces), letter, chosen[letter], borrow, random).traces
        text = text[: letter + 1] + chosen[letter] + text[letter + 1 :]
    return Glyph(text, traces, word.width) if chosen else word


def accent(word: Glyph, letter: int, mark: str, borrow: Borrow, random: Random) -> Glyph:
    x = _centre(word, letter)
    traces = word.traces
    if word.text[letter] == "i":
        dots = [t for t in traces if t[:, 1].max() < -0.95 and np.ptp(t[:, 0]) < 0.6]
        dot = min(dots, key=lambda t: abs(t[0, 0] - x), default=None)
        if dot is not None and abs(dot[0, 0] - x) < 0.9 and len(traces) > 1:
            x, traces = float(dot[0, 0] + x) / 2, [t for t in traces if t is not dot]
    tall = word.text[letter].isupper()
    y = 0.3 if mark == _CEDILLA else -random.uniform(1.25, 2.1) - 0.8 * tall
    x += random.gauss(0.0 if mark == _CEDILLA else 0.1, 0.18)
    marks = [trace + np.array([x, y, 0.0]) for trace in _mark(mark, borrow, random)]
    text = word.text[: letter + 1] + mark + word.text[letter + 1 :]
    return Glyph(text, [*traces, *marks], word.width)


def sharp_s(borrow: Borrow, random: Random) -> Glyph:
    """A stem that runs up into a 3."""
    stem = _fitted(max(borrow("1").traces, key=len), 0.12, random.uniform(1.7, 2.3))
    stem = stem[::-1] if stem[0, 1] < stem[-1, 1] else stem
    bows = _fitted(max(borrow("3").traces, key=len), random.uniform(0.7, 1.0), 1.8)
    bows += [0.5, -0.9, 0.0]
    stem += bows[0] - stem[-1] + [-0.1, 0.15, 0.0]
    down = stem[::-1] if random.random() < 0.35 else stem[:0]
    points = np.concatenate([down, stem, bows])
    points[:, 2] = 8.0 * np.arange(len(points))
    return glyph("ß", [points])


def _centre(word: Glyph, letter: int) -> float:
    widths = [_WIDTHS.get(each, 1.0) for each in word.text]
    even = word.width * (sum(widths[:letter]) + widths[letter] / 2) / sum(widths)
    if len(word.anchors) < 2:
        return even
    # Anchors follow the writer's real spacing, but lie off centre by about the same amount.
    if any(
        trace >= len(word.traces) or row >= len(word.traces[trace]) for trace, row in word.anchors
    ):
        return even  # a dot has made way for an accent
    xs = [word.traces[trace][row, 0] for trace, row in word.anchors]
    return float(0.4 * even + 0.6 * (xs[letter] + word.width / 2 - sum(xs) / len(xs)))


def _mark(mark: str, borrow: Borrow, random: Random) -> list[Floats]:
    shape = max(borrow(random.choice(_MARKS[mark][2])).traces, key=len)
    if mark == _DIAERESIS and random.random() < 0.12:  # in haste, two dots become a dash
        return [
            _fitted(
                max(borrow(random.choice("-~")).traces, key=len), random.uniform(0.4, 0.8), 0.12
            )
        ]
    if mark == _DIAERESIS:
        apart, tick = random.uniform(0.13, 0.35), random.uniform(0.02, 0.4)
        shape = max(borrow("'").traces, key=len) if tick > 0.15 else shape
        dot = _fitted(shape, min(tick, 0.08), tick)
        return [dot + np.array([side * apart, random.gauss(0, 0.05), 0.0]) for side in (-1, 1)]
    wide = 1.5 if mark in "\u0302\u0303\u030c" else 1.0
    fitted = _fitted(shape, wide * random.uniform(0.2, 0.7), random.uniform(0.2, 0.7))
    if mark in "\u0300\u0301" and random.random() < 0.4:
        fitted[:, :2] = fitted[::-1, :2].copy()
    return [fitted]


def _fitted(trace: Floats, width: float, height: float) -> Floats:
    """A copy of the given size, centred on the origin."""
    low, high = trace.min(axis=0), trace.max(axis=0)
    scale = np.array([width, height, 1.0]) / np.maximum(high - low, 0.05)
    scale[2] = 1.0
    return np.asarray((trace - (low + high) / 2) * scale)
