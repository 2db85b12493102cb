"""Characters that UNIPEN lacks: real samples where there are some, and others made of its ink."""

from collections.abc import Iterator
from pathlib import Path
from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.core.ink import MS
from pend.formats.files import read_ink
from pend.motor.track import Track
from pend.tools.training.accents import Borrow, sharp_s
from pend.tools.training.corpus import CorpusItem
from pend.tools.training.glyphs import Glyph, glyph
from pend.tools.training.script import LATIN

# A sign's parts: a real character, and the box that it is fitted into, as left, top, right and
# bottom in body heights from the baseline.
_Part = tuple[str, tuple[float, float, float, float]]
_MADE_OF: dict[str, tuple[_Part, ...]] = {
    "€": (("C", (0.2, -1.8, 1.3, 0)), ("=", (0, -1.1, 1.0, -0.7))),
    "¥": (("Y", (0, -1.8, 1.2, 0)), ("=", (0.15, -0.8, 1.05, -0.4))),
    "¢": (("c", (0, -1.2, 0.8, -0.2)), ("|", (0.35, -1.6, 0.5, 0.2))),
    "°": (("o", (0, -1.9, 0.5, -1.4)),),
    "²": (("2", (0, -2.1, 0.6, -1.25)),),
    "³": (("3", (0, -2.1, 0.55, -1.2)),),
    "½": (("1", (0.15, -1.9, 0.3, -1.1)), ("/", (0, -1.8, 1.1, 0)), ("2", (0.7, -0.75, 1.25, 0))),
    "×": (("x", (0, -1.2, 0.75, -0.45)),),
    "÷": (("-", (0, -0.9, 1, -0.8)), (".", (0.5, -1.3, 0.6, -1.2)), (".", (0.5, -0.4, 0.6, -0.3))),
    "±": (("+", (0, -1.5, 1.0, -0.45)), ("-", (0, -0.15, 1.0, -0.05))),
    "©": (("c", (0.45, -1.2, 1.05, -0.45)), ("O", (0, -1.65, 1.6, 0))),
    "®": (("R", (0.5, -1.25, 1.1, -0.4)), ("O", (0, -1.65, 1.6, 0))),
    "«": (("<", (0, -0.95, 0.45, -0.15)), ("<", (0.35, -0.95, 0.8, -0.15))),
    "»": ((">", (0, -0.95, 0.45, -0.15)), (">", (0.35, -0.95, 0.8, -0.15))),
    "„": (('"', (0, -0.15, 0.45, 0.4)),),
    "→": (("-", (0, -0.75, 1.7, -0.65)), (">", (1.25, -1.1, 1.75, -0.3))),
    "←": (("-", (0.05, -0.75, 1.75, -0.65)), ("<", (0, -1.1, 0.5, -0.3))),
    "ø": (("o", (0.1, -1, 0.95, 0)), ("/", (0, -1.25, 1.05, 0.25))),
    "Ø": (("O", (0.1, -1.8, 1.5, 0)), ("/", (0, -2, 1.6, 0.2))),
    "ł": (("l", (0.25, -1.8, 0.5, 0)), ("/", (0, -1.2, 0.8, -0.7))),
    "Ł": (("L", (0.3, -1.8, 1.3, 0)), ("/", (0, -1.2, 0.85, -0.7))),
    "đ": (("d", (0, -1.8, 0.95, 0)), ("-", (0.5, -1.5, 1.25, -1.4))),
    "Đ": (("D", (0.3, -1.8, 1.5, 0)), ("-", (0, -0.95, 0.8, -0.85))),
}  # fmt: skip
_TURNED = {"¿": "?", "¡": "!"}
SIGNS = "".join(c for c in LATIN.characters if not c.isascii() and c not in LATIN.marks)


def load_signs(data: Path) -> Iterator[CorpusItem]:
    """The `train` part of the sets of lone characters. Those of the kind `sign` have no size."""
    for folder, kind in (
        ("signs/pendigits", "letter"), ("signs/detexify-signs", "sign"),
        ("scripts/detexify-greek", "sign"),
    ):  # fmt: skip
        for ink in read_ink(data / folder / "train.jsonl.xz"):
            text = LATIN.spelling((ink.text or "").replace("μ", "µ"))
            if text and LATIN.can_spell(text):
                track = Track.of([trace[:, : MS + 1] for trace in ink.traces if len(trace)])
                yield CorpusItem(kind, ink.writer or folder, text, track)


def composed_sign(sign: str, borrow: Borrow, random: Random) -> Glyph | None:
    """None for a sign that is only known from real samples."""
    if sign == "ß":
        return sharp_s(borrow, random)
    if sign in _TURNED:
        traces = [trace * (-1, -1, 1) - (0, 1.2, 0) for trace in borrow(_TURNED[sign]).traces]
        return glyph(sign, traces[:: random.choice((1, -1))])
    if sign not in _MADE_OF:
        return None
    traces = []
    for character, box in _MADE_OF[sign]:
        traces += _fitted(borrow(character).traces, [edge + random.gauss(0, 0.05) for edge in box])
    return glyph(sign, traces)


def continental(letter: Glyph, borrow: Borrow, random: Random) -> Glyph:
    """A 1 with a long upstroke, a 7, z or q with a bar, or a t whose bar only goes to the right."""
    points = np.concatenate(letter.traces)
    top, bottom, width = points[:, 1].min(), points[:, 1].max(), letter.width
    bar = max(borrow("-").traces, key=len)
    if letter.text == "1" and len(letter.traces) == 1 and width < 0.5 and points[0, 1] < top + 0.3:
        start = points[0] + (-random.uniform(0.35, 0.9), random.uniform(0.5, 1.4), -100)
        upstroke = np.linspace(start, points[0], 12)[:-1]
        upstroke[:, 0] += random.uniform(0, 0.12) * np.sin(np.linspace(0, np.pi, 11))
        return glyph("1", [np.concatenate([upstroke, points])])
    if letter.text in "7zZq" and len(letter.traces) == 1:
        y = top + (bottom - top) * (0.8 if letter.text == "q" else 0.53) + random.gauss(0, 0.07)
        x = points[np.abs(points[:, 1] - y).argmin(), 0]
        half = random.uniform(0.25, 0.5)
        return glyph(
            letter.text, [*letter.traces, *_fitted([bar], [x - half, y - 0.05, x + half, y + 0.05])]
        )
    if letter.text == "t" and len(letter.traces) == 2:
        stem = max(letter.traces, key=lambda trace: np.ptp(trace[:, 1]))
        x, y, _ = stem[np.abs(stem[:, 1] + random.uniform(0.5, 1.2)).argmin()]
        return glyph(
            "t", [stem, *_fitted([bar], [x, y - 0.05, x + random.uniform(0.3, 0.7), y + 0.03])]
        )
    return letter


def _fitted(traces: list[Floats], box: list[float]) -> list[Floats]:
    points = np.concatenate(traces)[:, :2]
    low, high = points.min(axis=0), points.max(axis=0)
    corner, far = np.array(box[:2]), np.array(box[2:])
    # A straight stem or bar has next to no breadth, which must not be blown up.
    scale = np.minimum(np.abs(far - corner) / np.maximum(high - low, 1e-3), 2.5)
    shift = (corner + far) / 2 - scale * (low + high) / 2
    return [trace * (*scale, 1) + (*shift, 0) for trace in traces]
