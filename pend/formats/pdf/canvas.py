"""Draws the items of one page, in points with y downward."""

import hashlib
import zlib
from collections.abc import Iterator
from itertools import pairwise
from math import hypot

import numpy as np
import pikepdf
from pikepdf import Dictionary, Name

from pend.core.arrays import Floats
from pend.core.faults import InkFault
from pend.formats.file_refs import FileRef
from pend.formats.page import (
    Bitmap,
    Color,
    EmbeddedPdf,
    Item,
    Matrix,
    Polyline,
    Ruling,
    SvgImage,
    TextBox,
    chained,
    filling,
    transformed,
)
from pend.formats.pdf import text_layer
from pend.formats.pdf.blank_font import BlankFont
from pend.formats.pdf.documents import DAMAGE, open_pdf, shown_frame, visible_box
from pend.formats.pdf.geometry import OWN_GLYPHS, operands
from pend.formats.pdf.images import image_object, rendered_svg

_CAPS = {"butt": 0, "round": 1, "square": 2}
_WIDTH_STEP = 0.05  # points
_FLIP: Matrix = (1, 0, 0, -1, 0, 1)
_SVG_DPI, _SVG_PIXELS = 250, 4000


class Volume:
    """Some pages of the output, with what they share."""

    def __init__(self) -> None:
        self.pdf = pikepdf.new()
        self.font = BlankFont(self.pdf)
        self.size = 0
        """Roughly, in bytes."""
        self.images: dict[object, tuple[pikepdf.Object, Matrix]] = {}
        self.sources: dict[FileRef, pikepdf.Pdf] = {}


class Canvas:
    def __init__(self, volume: Volume, size: tuple[float, float], to_page: Matrix) -> None:
        """`to_page` takes the units of the items to points."""
        self._volume, self._size, self._to_page = volume, size, to_page
        self._operators = [f"1 0 0 -1 0 {size[1]:.3f} cm 1 j"]
        self._states, self._objects = Dictionary(), Dictionary()
        self.lost: list[str] = []

    def draw(self, item: Item) -> None:
        try:
            operators = list(self._drawn(item))
        except InkFault as fault:
            kind = "a PDF under the ink" if isinstance(item, EmbeddedPdf) else "an image"
            self.lost.append(f"{kind} is left out: {fault}")
        else:
            self._operators += ["q", *operators, "Q"]

    def finish(self, words: list[dict[str, object]]) -> None:
        volume = self._volume
        content = zlib.compress("\n".join(["q", *self._operators, "Q\n"]).encode(), 3)
        streams = [volume.pdf.make_stream(content, Filter=Name.FlateDecode)]
        if layer := text_layer.written_words(words, self._to_page, self._size, volume.font):
            shown = (1, 0, 0, -1, 0, self._size[1])
            streams.append(text_layer.layer_stream(volume.pdf, layer, shown))
        names = (text_layer.WORDS_FONT, text_layer.TYPED_FONT)
        fonts = Dictionary(dict.fromkeys(names, volume.font.object))
        page = Dictionary(
            Type=Name.Page,
            MediaBox=[0, 0, *(round(side, 3) for side in self._size)],
            Resources=Dictionary(Font=fonts, ExtGState=self._states, XObject=self._objects),
            Contents=streams,
        )
        volume.pdf.pages.append(pikepdf.Page(volume.pdf.make_indirect(page)))
        volume.size += len(content) + len(layer) + 2000

    def _drawn(self, item: Item) -> Iterator[str]:
        match item:
            case Polyline() if len(item.points):
                yield from self._polyline(item)
            case Ruling(segments, width, color) if len(segments):
                points = transformed(segments.reshape(-1, 2), self._to_page).ravel().tolist()
                yield f"{self._paint(color, None)} {width * self._to_page[0]:.3f} w 1 J"
                yield ("{:.2f} {:.2f} m {:.2f} {:.2f} l\n" * len(segments)).format(*points) + "S"
            case Bitmap():
                yield self._bitmap(item)
            case SvgImage(text, matrix):
                a, b, c, d, _, _ = chained(matrix, self._to_page)
                shrunk = min(_SVG_DPI / 72, _SVG_PIXELS / max(hypot(a, b), hypot(c, d), 1))
                file = rendered_svg(text, max(round(hypot(a, b) * shrunk), 1))
                yield self._bitmap(Bitmap(file, matrix))
            case EmbeddedPdf():
                yield self._embedded(item)
            case TextBox() if item.size > 0:
                yield from self._text(item)

    def _paint(self, stroke: Color | None, fill: Color | None, multiply: bool = False) -> str:
        opacities = [round(color[3], 3) if color else 1.0 for color in (stroke, fill)]
        operators = [
            "{:.3f} {:.3f} {:.3f} ".format(*color[:3]) + operator
            for color, operator in ((stroke, "RG"), (fill, "rg"))
            if color
        ]
        if multiply or min(opacities) < 1:
            name = f"/G{opacities[0]}_{opacities[1]}_{int(multiply)}"
            blend = Name.Multiply if multiply else Name.Normal
            self._states[name] = Dictionary(CA=opacities[0], ca=opacities[1], BM=blend)
            operators.append(f"{name} gs")
        return " ".join(operators)

    def _polyline(self, line: Polyline) -> Iterator[str]:
        points, scale = transformed(line.points, self._to_page), self._to_page[0]
        yield f"{self._paint(line.color, line.fill, line.multiply)} {_CAPS.get(line.cap, 1)} J"
        if line.fill:
            yield _path(points) + "f*"
        if not line.color:
            return
        widths = np.atleast_1d(line.width) * scale
        if line.dashes:
            yield f"[{operands([dash * scale for dash in line.dashes])}] 0 d"
        # Parts would each start their dashes anew, and darken where they overlap.
        if len(widths) < 2 or line.dashes or line.color[3] < 1 or line.multiply:
            yield f"{widths.mean():.3f} w {_path(points)}S"
            return
        steps = np.rint(widths / _WIDTH_STEP)
        edges = [0, *(np.flatnonzero(np.diff(steps)) + 1).tolist(), len(steps)]
        spelled = [f"{x:.2f} {y:.2f}" for x, y in points.tolist()]
        for start, stop in pairwise(edges):
            course = " l ".join(spelled[start + 1 : stop + 1])
            yield f"{max(steps[start], 1) * _WIDTH_STEP:.2f} w {spelled[start]} m {course} l S"

    def _placed(self, xobject: pikepdf.Object, matrix: Matrix) -> str:
        self._objects[name := f"/X{len(self._objects.keys())}"] = xobject
        return f"{operands(chained(matrix, self._to_page))} cm {name} Do"

    def _bitmap(self, bitmap: Bitmap) -> str:
        volume, source = self._volume, bitmap.file.source
        known = hashlib.sha256(source).digest() if isinstance(source, bytes) else source
        if (key := (known, bitmap.file.member, bitmap.frame)) not in volume.images:
            volume.images[key] = image_object(volume.pdf, bitmap)
            volume.size += len(volume.images[key][0].read_raw_bytes())
        image, upright = volume.images[key]
        return self._placed(image, chained(chained(_FLIP, upright), bitmap.matrix))

    def _embedded(self, item: EmbeddedPdf) -> str:
        sources = self._volume.sources
        try:
            if item.file not in sources:
                sources[item.file] = open_pdf(item.file)
                sources[item.file].flatten_annotations("screen")
            if not 0 <= item.number < len(sources[item.file].pages):
                raise InkFault(f"it has no page {item.number + 1}")
            page = sources[item.file].pages[item.number]
            form = self._volume.pdf.copy_foreign(page.as_form_xobject(False))
            form.BBox = visible_box(page)
            matrix, width, height = shown_frame(page)
            if len(page.obj.get("/Annots", [])):
                self.lost.append("the links and notes of the PDF under the ink are left out")
        except (*DAMAGE, OSError):
            raise InkFault("it is damaged") from None
        if item.box:
            matrix = chained(
                matrix, chained((1 / width, 0, 0, 1 / height, 0, 0), filling(item.box))
            )
        if item.multiply:
            form.Group = Dictionary(S=Name.Transparency)
        return f"{self._paint(None, None, item.multiply)} {self._placed(form, matrix)}"

    def _text(self, box: TextBox) -> Iterator[str]:
        from pend.formats.pdf.typesetting import set_lines

        lines, em = set_lines(box), box.size / 1000
        yield f"{operands(chained(box.matrix, self._to_page))} cm {self._paint(None, box.color)}"
        yield f"/{OWN_GLYPHS} BMC"
        for outline, x, y in (glyph for line in lines for glyph in line.glyphs):
            yield f"q {em:.6f} 0 0 {-em:.6f} {x:.2f} {y:.2f} cm {outline} f Q"
        yield "EMC"
        for line in lines:
            font = self._volume.font
            yield text_layer.invisible(line.spans, line.base, box.size, font, text_layer.TYPED_FONT)
        if not all(line.complete for line in lines):
            self.lost.append("some typed characters show as boxes; install a font that has them")


def _path(points: Floats) -> str:
    """A dot needs a step of no length, as a move alone draws nothing."""
    points = points if len(points) > 1 else points[[0, 0]]
    pattern = "%.2f %.2f m\n" + "%.2f %.2f l\n" * (len(points) - 1)
    return pattern % tuple(points.ravel().tolist())
