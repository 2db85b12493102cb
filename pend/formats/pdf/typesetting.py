"""Typed text as outlines, shaped by HarfBuzz in the fonts that fontconfig finds."""

import re
import subprocess
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import uharfbuzz as hb

from pend.formats.page import TextBox
from pend.formats.pdf.bidi import visual_runs
from pend.formats.pdf.text_layer import Span

_EM = 1000
_WEIGHTS = {100: 0, 200: 40, 300: 50, 400: 80, 500: 100, 600: 180, 700: 200, 800: 205, 900: 210}
_TAB = 8  # spaces


class Glyph(NamedTuple):
    outline: str
    """Path operators, in thousandths of an em with y upward."""
    x: float
    y: float


class SetLine(NamedTuple):
    """In the units of the text box, from its top left corner."""

    glyphs: list[Glyph]
    spans: list[Span]
    base: float
    complete: bool
    """Whether the fonts had every character."""


def set_lines(box: TextBox) -> list[SetLine]:
    extents = _font(box.family, box.weight, box.italic).get_font_extents("ltr")
    scale = box.size / _EM
    texts = [
        part for line in box.text.expandtabs(_TAB).splitlines() for part in _wrapped(line, box)
    ]
    widths = [_width(text, box) for text in texts]
    room = box.wrap or max(widths, default=0.0)
    leading = (extents.ascender - extents.descender + extents.line_gap) * scale
    return [
        _set(text, box, (room - width) * box.align, extents.ascender * scale + n * leading)
        for n, (text, width) in enumerate(zip(texts, widths, strict=True))
    ]


def _wrapped(paragraph: str, box: TextBox) -> Iterator[str]:
    line = ""
    for word in re.findall(r"\S+\s*|\s+", paragraph) if box.wrap else [paragraph]:
        if box.wrap and line and _width((line + word).rstrip(), box) > box.wrap:
            yield line.rstrip()
            line = ""
        line += word
    yield line


def _width(text: str, box: TextBox) -> float:
    shaped = (_shaped(run, font, back) for run, font, back in _runs(text, box))
    return float(sum(p.x_advance for each in shaped for p in each.glyph_positions) * box.size / _EM)


def _set(text: str, box: TextBox, x: float, base: float) -> SetLine:
    scale, complete = box.size / _EM, True
    glyphs, spans = [], []
    for run, font, back in _runs(text, box):
        buffer = _shaped(run, font, back)
        words = [match.span() for match in re.finditer(r"\S+|\s+", run)]
        word_at = [word for word in words for _ in range(*word)]
        owners = [word_at[info.cluster] for info in buffer.glyph_infos]
        shaped = zip(owners, buffer.glyph_infos, buffer.glyph_positions, strict=True)
        for (start, end), members in groupby(shaped, lambda each: each[0]):
            left = x
            for _, info, place in members:
                complete &= bool(info.codepoint)
                if outline := _outline(font, info.codepoint):
                    glyphs.append(
                        Glyph(outline, x + place.x_offset * scale, base - place.y_offset * scale)
                    )
                x += place.x_advance * scale
            letters = run[start:end].strip() or " "
            spans.append(Span(letters[::-1] if back else letters, left, x))
    return SetLine(glyphs, spans, base, complete)


def _runs(text: str, box: TextBox) -> Iterator[tuple[str, Any, bool]]:
    """From left to right: text of one font and direction, the font, and whether it runs back."""
    for places, back in visual_runs(text):
        run, fonts = text[places.start : places.stop], list[Any]()
        for character in run:
            # Marks, joiners and spaces stay with their letter.
            follows = fonts and unicodedata.category(character)[0] in "MCZ"
            fonts.append(fonts[-1] if follows else _font_with(character, box))
        parts = [(font, list(ns)) for font, ns in groupby(range(len(run)), fonts.__getitem__)]
        for font, members in parts[:: -1 if back else 1]:
            yield run[members[0] : members[-1] + 1], font, back


def _shaped(text: str, font: Any, back: bool) -> Any:
    buffer = hb.Buffer()
    buffer.add_codepoints([ord(character) for character in text])
    buffer.guess_segment_properties()
    buffer.direction = "rtl" if back else "ltr"
    hb.shape(font, buffer)
    return buffer


def _font_with(character: str, box: TextBox) -> Any:
    font = _font(box.family, box.weight, box.italic)
    if font.get_nominal_glyph(ord(character)):
        return font
    return _font(box.family, box.weight, box.italic, ord(character))


@lru_cache(maxsize=4096)
def _font(family: str, weight: int, italic: bool, having: int | None = None) -> Any:
    nearest = min(_WEIGHTS, key=lambda each: abs(each - weight))
    name = re.sub(r"([\\\-:,])", r"\\\1", family.replace("\0", "")[:200])
    pattern = f"{name}:weight={_WEIGHTS[nearest]}:slant={100 * italic}:outline=true:color=false"
    pattern += f":charset={having:x}" if having else ""
    try:
        command = ["fc-match", "--format", "%{index} %{file}", pattern]
        found = subprocess.run(command, capture_output=True, text=True, timeout=60).stdout
    except (OSError, subprocess.TimeoutExpired):
        found = ""
    index, _, path = found.partition(" ")
    return _opened(path, int(index or 0))


@lru_cache(maxsize=256)
def _opened(path: str, index: int) -> Any:
    """On a machine without fonts, the small one that Pillow carries."""
    if path:
        blob = hb.Blob.from_file_path(path)
    else:
        from PIL import ImageFont

        blob = hb.Blob(getattr(ImageFont.load_default(10), "font_bytes", b""))
    font = hb.Font(hb.Face(blob, index & 0xFFFF))
    if instance := index >> 16:  # of a variable font
        font.var_named_instance = instance - 1
    font.scale = (_EM, _EM)
    return font


@lru_cache(maxsize=8192)
def _outline(font: Any, glyph: int) -> str:
    pen = _OperatorPen()
    font.draw_glyph_with_pen(glyph, pen)
    return " ".join(pen.operators)


class _OperatorPen:
    """The names of the methods are those of fontTools' pen protocol."""

    def __init__(self) -> None:
        self.operators: list[str] = []
        self._at = (0.0, 0.0)

    def moveTo(self, point: tuple[float, float]) -> None:
        self._add("m", point)

    def lineTo(self, point: tuple[float, float]) -> None:
        self._add("l", point)

    def curveTo(self, *points: tuple[float, float]) -> None:
        self._add("c", *points)

    def qCurveTo(self, control: tuple[float, float], end: tuple[float, float]) -> None:
        thirds = [((x + 2 * control[0]) / 3, (y + 2 * control[1]) / 3) for x, y in (self._at, end)]
        self._add("c", *thirds, end)

    def closePath(self) -> None:
        self.operators.append("h")

    def _add(self, operator: str, *points: tuple[float, float]) -> None:
        self.operators.append(" ".join([*(f"{x:.0f} {y:.0f}" for x, y in points), operator]))
        self._at = points[-1]
