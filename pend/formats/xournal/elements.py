"""What a Xournal page holds: strokes, text, images and LaTeX, on paper, a picture or a PDF."""

import binascii
import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np

from pend.core.events import Box
from pend.core.faults import InkFault, at_line, quoted
from pend.core.ink import MS, Trace
from pend.formats import markup
from pend.formats.file_refs import FileRef
from pend.formats.markup import Element
from pend.formats.page import (
    BLACK,
    WHITE,
    Bitmap,
    Color,
    EmbeddedPdf,
    Item,
    Page,
    Polyline,
    TextBox,
    filling,
    hex_color,
    is_highlight,
    moved_to,
    rectangle,
    text_blocks,
    typed_text,
)
from pend.formats.traces import bounded, left_out, numbers, trace_of_points
from pend.formats.white_out import erased
from pend.formats.xournal.paper import paper_color, rulings

_COLORS = {
    "blue": "3333cc", "red": "ff0000", "green": "008000", "gray": "808080", "white": "ffffff",
    "lightblue": "00c0ff", "lightgreen": "00ff00", "magenta": "ff00ff", "orange": "ff8000",
    "yellow": "ffff00",
}  # fmt: skip
_DASHES = {"dash": "6 3", "dashdot": "6 3 0.5 3", "dot": "0.5 3"}
_HIGHLIGHTER = 120 / 255
_WEIGHTS = {
    "thin": 100, "ultralight": 200, "extralight": 200, "light": 300, "semilight": 350,
    "book": 380, "regular": 400, "medium": 500, "semibold": 600, "demibold": 600, "bold": 700,
    "ultrabold": 800, "extrabold": 800, "heavy": 900, "black": 900,
}  # fmt: skip


class Surroundings(NamedTuple):
    """What a page needs to know of its notebook."""

    number: int
    line: int
    background: FileRef | None
    background_name: str
    package: Path | bytes | None


def load_page(text: str, around: Surroundings) -> Page:
    page = markup.parse(text, around.line)
    paper: Box = (0, 0, page.number("width", 0.0), page.number("height", 0.0))
    background = page.first("background") or Element("background", {}, page.line)
    tint, lost = paper_color(background), list[str]()
    items = list(_background(background, paper, around, lost))
    printed = [block for item in items if isinstance(item, EmbeddedPdf) for block in _text_of(item)]

    strokes = list(page.descendants("stroke"))
    with at_line(page.line):
        traces = bounded(map(_points, strokes))
    lines = {s: _polyline(s, trace, tint) for s, trace in zip(strokes, traces, strict=True)}
    for element in page.descendants():
        if element.tag == "stroke":
            items.append(lines[element])
        elif element.tag in ("text", "link"):
            items.append(_text_box(element))
        elif element.tag in ("image", "teximage"):
            items += _image(element, around.package, lost)
        if element.get("fn"):
            lost.append("the audio recording is left out")

    erasers = {
        n: float(np.mean(line.width))
        for n, line in enumerate(lines.values())
        if line.color == tint and background.get("type", "solid") == "solid"
    } | {n: _widths(s)[0] for n, s in enumerate(strokes) if s.get("tool") == "eraser"}
    gone = erased(traces, erasers)
    writing = [
        trace
        if _writes(stroke, lines[stroke], tint) and not (gone[n] or n in erasers)
        else left_out()
        for n, (stroke, trace) in enumerate(zip(strokes, traces, strict=True))
    ]
    extra = {"page": around.number, "paper": list(paper), "dpi": 72}
    typed = typed_text(printed + text_blocks(items))
    return Page(writing, extra=extra | typed, items=items, lost=list(dict.fromkeys(lost)))


def _background(
    element: Element, paper: Box, around: Surroundings, lost: list[str]
) -> Iterator[Item]:
    kind = element.get("type", "solid")
    if kind == "solid":
        if (tint := paper_color(element)) != WHITE:
            yield rectangle(paper, tint)
        if (found := rulings(element, paper[2], paper[3])) is None:
            lost.append(f"the paper {quoted(element.get('style'))} is left blank")
        yield from found or []
    elif around.background is None:
        name = quoted(PureWindowsPath(around.background_name).name)
        lost.append(f"the background {name} is not found; put it beside the notebook")
    elif kind == "pdf":
        number = re.match(r"\s*\d{1,9}", element.get("pageno"))  # old versions append `ll`
        yield EmbeddedPdf(around.background, int(number[0]) - 1 if number else 0)
    else:
        yield Bitmap(around.background, filling(paper))


def _text_of(background: EmbeddedPdf) -> list[tuple[str, Box]]:
    from pend.formats.pdf.typed import text_of_background

    return text_of_background(background)


def _points(stroke: Element) -> Trace:
    with at_line(stroke.line):
        values = numbers(stroke.text)
        return trace_of_points(values[: len(values) // 2 * 2].reshape(-1, 2))


def _widths(stroke: Element) -> list[float]:
    """The nominal width, then any for each step. A step that is not drawn has none."""
    with at_line(stroke.line):
        widths = np.nan_to_num(numbers(stroke.get("width").replace(",", "."))).clip(0, 1e4)
    return widths.tolist() or [1.0]


def _color(element: Element) -> Color:
    name = element.get("color")
    return hex_color(_COLORS.get(name, name), BLACK)


def _polyline(stroke: Element, trace: Trace, paper: Color) -> Polyline:
    tool, color = stroke.get("tool", "pen"), _color(stroke)
    nominal, *each = _widths(stroke)
    width = np.array((each + each[-1:] * len(trace))[: len(trace) - 1])
    fill = (*color[:3], min(stroke.number("fill", 0.0), 255) / 255)
    style = stroke.get("style")
    with at_line(stroke.line):
        dashes = numbers(style[5:] if style.startswith("cust:") else _DASHES.get(style, ""))
    if tool == "highlighter":
        color = fill if fill[3] > 0 else (*color[:3], _HIGHLIGHTER)
    return Polyline(
        trace[:, :MS],
        width if tool == "pen" and width.any() else nominal,
        color,
        fill if fill[3] > 0 else None,
        tuple(dashes.tolist()) if (dashes > 0).all() and dashes.sum() < 1e4 else (),
        stroke.get("capStyle", "round"),
        multiply=tool == "highlighter" or (tool == "pen" and _marks(color, nominal, paper)),
    )


def _marks(color: Color, width: float, paper: Color) -> bool:
    """Rnote exports its marker as a pen."""
    return color[3] < 1 and paper == WHITE and is_highlight(color, width)


def _writes(stroke: Element, line: Polyline, paper: Color) -> bool:
    is_pen = stroke.get("tool", "pen") == "pen"
    return is_pen and not is_highlight(line.color or BLACK, float(np.mean(line.width)), paper)


def _text_box(element: Element) -> TextBox:
    """The font is described as Pango does it: the family, then words for its style."""
    family, weight, italic = element.get("font", "Sans").split(), 400, False
    while len(family) > 1:
        word = family[-1].lower().replace("-", "")
        if word not in (*_WEIGHTS, "italic", "oblique"):
            break
        weight, italic = _WEIGHTS.get(word, weight), italic or word not in _WEIGHTS
        family.pop()
    return TextBox(
        element.text,
        moved_to(element.number("x", 0.0), element.number("y", 0.0)),
        element.number("size", 12.0),
        " ".join(family).rstrip(","),
        weight,
        italic,
        _color(element),
        max(element.number("wrap", 0.0), 0.0) or None,
        {"center": 0.5, "right": 1.0}.get(element.get("align"), 0.0),
    )


def _image(element: Element, package: Path | bytes | None, lost: list[str]) -> list[Item]:
    left, top, right, bottom = (element.number(e, 0.0) for e in ("left", "top", "right", "bottom"))
    try:
        attached = element.first("attachment")
        if attached and package is not None:
            content = FileRef(package, attached.get("path")).read()
        else:
            content = binascii.a2b_base64(element.text)
    except (InkFault, ValueError):
        lost.append("a damaged image is left out")
        return []
    if content.startswith(b"%PDF"):
        return [EmbeddedPdf(FileRef(content), 0, (left, top, right, bottom))]
    return [Bitmap(FileRef(content), filling((left, top, right, bottom)))]
