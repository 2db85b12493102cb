"""Xournal's kinds of paper. The measures are those of Xournal++'s own PDF export."""

from contextlib import suppress

import numpy as np

from pend.core.arrays import Floats
from pend.formats.markup import Element
from pend.formats.page import WHITE, Color, Ruling, hex_color
from pend.formats.rulings import dots, level, steps, triangles, upright

_TINTS = {
    "blue": "a0e8ff", "pink": "ffc0d4", "green": "80ffc0", "orange": "ffc080", "yellow": "ffff80",
}  # fmt: skip
_GREY, _BLUE, _RED = "bdbdbd", "40a0ff", "ff0080"
_SQUARE = 14.17
_HEAD, _FOOT = 80.0, 60.0


def paper_color(background: Element) -> Color:
    name = background.get("color")
    return (*hex_color(_TINTS.get(name, name), WHITE)[:3], 1.0)


def rulings(background: Element, width: float, height: float) -> list[Ruling] | None:
    """None for a style that is not known."""
    config = dict(part.partition("=")[::2] for part in background.get("config").split(","))

    def setting(key: str, default: float) -> float:
        with suppress(KeyError, ValueError):
            if abs(value := float(config[key])) < 1e4:
                return value
        return default

    def ruling(segments: Floats, pen: float, color: str, key: str = "f1") -> Ruling:
        given = config.get(key, color).removeprefix("#").removeprefix("0x")[-6:].zfill(6)
        return Ruling(segments, abs(setting("lw", pen)), hex_color(given))

    style, size = background.get("style", "plain"), setting("r1", _SQUARE)
    if style in ("ruled", "lined"):
        lines = level(steps(_HEAD, height - _FOOT, setting("r1", 24.0)), 0, width)
        x = setting("m1", 72.0)
        margin = upright(np.array([x if x >= 0 else width + x]), 0, height)
        return [ruling(lines, 0.5, _BLUE), ruling(margin, 0.5, _RED, "f2")][
            : 1 + (style == "lined")
        ]
    if style == "staves":
        tops = steps(_HEAD, height - 40, 62.5)
        lines = level((tops[:, None] + np.arange(0, 25, 5)).ravel(), 50, width - 50)
        bars = [upright(np.array([50, width - 50]), top, top + 20) for top in tops]
        return [ruling(np.concatenate([lines, *bars]), 0.5, "000000")]
    if style in ("graph", "dotted"):
        edge = max(setting("m1", 0.0), 0.0) * (style == "graph")
        xs, ys = (steps(size, side - edge, size) for side in (width, height))
        xs, ys = xs[xs >= edge], ys[ys >= edge]
        if style == "dotted":
            return [ruling(dots(xs, ys), 1.5, _GREY)]
        left, top, right, bottom = edge, edge, width - edge, height - edge
        if edge and setting("rm", 0.0) and len(xs) and len(ys):
            left, top, right, bottom = xs[0], ys[0], xs[-1], ys[-1]
        lines = np.concatenate([upright(xs, top, bottom), level(ys, left, right)])
        return [ruling(lines, 0.5, _GREY)]
    if style in ("isodotted", "isograph"):
        xs, ys = _centred(width, size, size * 3**0.5 / 2), _centred(height, size, size / 2)
        if style == "isodotted":
            return [ruling(dots(xs, ys, staggered=True), 1.5, _GREY)]
        return [ruling(triangles(xs, ys), 1.0, _GREY)]
    return [] if style == "plain" else None


def _centred(side: float, margin: float, step: float) -> Floats:
    places = steps(0, side - 2 * margin, step)
    return places + (side - float(places.max(initial=0))) / 2
