"""A page as its owner sees it: the ink to be read, and all that a PDF of it should show."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pend.core.arrays import Floats
from pend.core.events import Box
from pend.core.ink import Ink, Trace
from pend.formats.file_refs import FileRef

Color = tuple[float, float, float, float]
"""Red, green, blue and opacity, from 0 to 1."""

Matrix = tuple[float, float, float, float, float, float]
"""As in PDF and SVG: x and y become ax + cy + e and bx + dy + f."""

BLACK: Color = (0.0, 0.0, 0.0, 1.0)
WHITE: Color = (1.0, 1.0, 1.0, 1.0)

_ADVANCE, _LEADING = 0.52, 1.3  # of typed text in a font that is not known yet, in ems


class Polyline(NamedTuple):
    points: Floats
    width: float | Floats
    """One for the whole line, or one for each step."""
    color: Color | None = BLACK
    fill: Color | None = None
    dashes: tuple[float, ...] = ()
    cap: str = "round"
    multiply: bool = False
    """Whether it only darkens what lies under it, as a highlighter does."""


class Ruling(NamedTuple):
    """What is printed on the paper."""

    segments: Floats
    """Rows of x and y, then x and y again. A dot ends where it starts."""
    width: float
    color: Color


class Bitmap(NamedTuple):
    """A picture file. `matrix` takes the unit square, with y downward, to its place."""

    file: FileRef
    matrix: Matrix
    frame: int = 0


class SvgImage(NamedTuple):
    text: str
    matrix: Matrix


class EmbeddedPdf(NamedTuple):
    """A page of a PDF, counted from 0. Without a `box`, it lies at the origin in its own size."""

    file: FileRef
    number: int
    box: Box | None = None
    multiply: bool = False


class TextBox(NamedTuple):
    """Typed text, whose top left corner is the origin of `matrix`."""

    text: str
    matrix: Matrix
    size: float
    family: str = "sans-serif"
    weight: int = 400
    italic: bool = False
    color: Color = BLACK
    wrap: float | None = None
    align: float = 0.0
    """0 at the left, 1 at the right."""

    def box(self) -> Box:
        """Roughly, since the fonts are not looked at."""
        widths = [_ADVANCE * self.size * len(line) for line in self.text.split("\n")]
        rows = sum(width // self.wrap + 1 for width in widths) if self.wrap else len(widths)
        width = min(max(widths), self.wrap or np.inf)
        corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * [width, rows * _LEADING * self.size]
        return box_around(transformed(corners, self.matrix))


Item = Polyline | Ruling | Bitmap | SvgImage | EmbeddedPdf | TextBox


@dataclass(frozen=True, eq=False)
class Page(Ink):
    items: Sequence[Item] = field(default_factory=list)
    """From the bottom up, in the units of the ink."""
    lost: Sequence[str] = ()
    """What the page has that `items` do not show, each as a clause for a warning."""
    retrace: Callable[[], Iterable[list[Trace]]] | None = None
    """For ink from a picture: other ways in which the pen may have gone. It can be pickled."""


class Deferred(NamedTuple):
    """A piece that takes time to make, or may fail alone. `load` can be pickled."""

    page: int | None
    load: Callable[[], Ink]


def typed_text(blocks: Iterable[tuple[str, Box]]) -> dict[str, Any]:
    """The key `typed` of a piece's extras, if there is any such text."""
    tidied = ((unicodedata.normalize("NFC", text).strip(), box) for text, box in blocks)
    typed = [{"text": text, "box": [round(e, 2) for e in box]} for text, box in tidied if text]
    return {"typed": typed} if typed else {}


def typed_blocks(ink: Ink, key: str = "typed") -> list[tuple[str, Box]]:
    """The text and the box of each sound entry under that key of the extras."""
    blocks, given = [], ink.extra.get(key)
    for entry in given if isinstance(given, list) else []:
        with suppress(KeyError, OverflowError, TypeError, ValueError, AttributeError):
            left, top, right, bottom = box = [float(edge) for edge in entry["box"]]
            if (text := entry["text"].strip()) and all(abs(edge) < 1e15 for edge in box):
                blocks.append((text.encode(errors="replace").decode(), (left, top, right, bottom)))
    return blocks


def text_blocks(items: Iterable[Item]) -> list[tuple[str, Box]]:
    """The typed text among the items, from the top down."""
    blocks = [(item.text, item.box()) for item in items if isinstance(item, TextBox)]
    return sorted(blocks, key=lambda block: block[1][1::-1])


def rectangle(box: Box, fill: Color, multiply: bool = False) -> Polyline:
    left, top, right, bottom = box
    corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float64)
    return Polyline(corners, 0.0, None, fill, multiply=multiply)


def filling(box: Box) -> Matrix:
    """The matrix that stretches the unit square over a box."""
    left, top, right, bottom = box
    return right - left, 0.0, 0.0, bottom - top, left, top


def moved_to(x: float, y: float) -> Matrix:
    return 1.0, 0.0, 0.0, 1.0, x, y


def chained(first: Matrix, then: Matrix) -> Matrix:
    a, b, c, d, e, f = first
    g, h, i, j, k, m = then
    return (
        a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j,
        e * g + f * i + k, e * h + f * j + m,
    )  # fmt: skip


def transformed(points: Floats, matrix: Matrix) -> Floats:
    return np.asarray(points @ np.reshape(matrix[:4], (2, 2)) + matrix[4:])


def box_around(points: Floats) -> Box:
    (left, top), (right, bottom) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return left, top, right, bottom


def bezier(controls: Floats, steps: int) -> Floats:
    """Points along a curve of any degree, without its start."""
    along = np.linspace(0, 1, steps + 1)[1:, None, None]
    points = controls[None]
    while points.shape[1] > 1:
        points = points[:, :-1] * (1 - along) + points[:, 1:] * along
    return points[:, 0]


def lightness(color: Color) -> float:
    return 0.3 * color[0] + 0.59 * color[1] + 0.11 * color[2]


def is_highlight(color: Color, points: float, paper: Color = WHITE) -> bool:
    """Whether a line, so many points wide, is one that text is meant to show through."""
    pale = abs(lightness(color) - lightness(paper)) < 0.35
    return color[3] < 0.1 or (color[3] < 0.8 and points >= 4) or (pale and points >= 6)


def hex_color(text: str, default: Color = BLACK) -> Color:
    """From `#rrggbb` or `#rrggbbaa`."""
    try:
        red, green, blue, alpha = bytes.fromhex(text.strip().lstrip("#").ljust(8, "f"))
    except ValueError:
        return default
    return (red / 255, green / 255, blue / 255, alpha / 255) if len(text) >= 6 else default
