"""Ink from a font: the text is drawn, and traced again as a scan would be."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from pend.core.arrays import Floats
from pend.core.ink import Trace
from pend.scan.arcs import Mask

_MARGIN = 8


def traced(
    text: str, font: Path, pixels: int, trace: Callable[[Mask], list[Trace]]
) -> list[Floats]:
    """Rows of x, y and an unknown time, in ems from the baseline."""
    face = _face(font, pixels)
    left, top, right, bottom = map(int, face.getbbox(text, anchor="ls"))
    image = Image.new("L", (right - left + 2 * _MARGIN, bottom - top + 2 * _MARGIN))
    ImageDraw.Draw(image).text((_MARGIN - left, _MARGIN - top), text, 255, face, anchor="ls")
    origin = np.array([0, _MARGIN - top, 0])
    return [(each[:, :3] - origin) / pixels for each in trace(np.asarray(image) > 70)]


@cache
def _face(font: Path, pixels: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font, pixels)
