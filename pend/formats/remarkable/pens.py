"""The tools and colours that all versions share."""

from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats
from pend.core.events import Box
from pend.core.ink import MS, Trace
from pend.formats.page import BLACK, WHITE, Color, Item, Polyline, hex_color

WIDTH, HEIGHT, DPI = 1404, 1872, 226
HEADER_BYTES = 43
ERASER, AREA_ERASER = 6, 8
HIGHLIGHTERS = (5, 18)

_SHADER = 23
_YELLOW = hex_color("ffed75")
_COLORS = [
    *(BLACK, hex_color("909090"), WHITE, hex_color("fbf719"), hex_color("7ee87e")),
    *map(hex_color, ("ffc0cb", "4e69c9", "b33e39", "7d7d7d", "ffed75", "a1d87d", "8bd0e5")),
    *map(hex_color, ("b782cd", "f7e851")),
]


class Layers(NamedTuple):
    """What a page's file holds."""

    traces: list[Trace]
    items: list[Item]
    screen: Box


def color_of(tool: int, index: int, rgba: tuple[int, int, int, int] | None = None) -> Color:
    if rgba:
        red, green, blue, alpha = (part / 255 for part in rgba)
        return red, green, blue, alpha if tool == _SHADER else 1.0
    if tool in HIGHLIGHTERS and index < 3:
        return _YELLOW
    color = _COLORS[index] if 0 <= index < len(_COLORS) else BLACK
    return (*color[:3], 0.3) if tool == _SHADER else color


def drawn_with(tool: int, color: Color, trace: Trace, widths: Floats) -> Polyline:
    """`widths` has one for each point, in pixels."""
    widths = np.nan_to_num(widths).clip(0.5, 500)
    if tool == AREA_ERASER:
        return Polyline(trace[:, :MS], 0.0, None, WHITE)
    if tool in HIGHLIGHTERS:
        return Polyline(trace[:, :MS], float(widths.max(initial=1)), color, multiply=True)
    width = widths[1:] if len(widths) > 1 else float(widths.max(initial=1))
    return Polyline(trace[:, :MS], width, WHITE if tool == ERASER else color)
