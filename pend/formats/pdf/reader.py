"""A piece for each page of a PDF, in points. Lines are ink; scans and outlines are pictures."""

from collections.abc import Iterator
from ctypes import c_float, c_uint
from dataclasses import replace
from functools import partial
from math import hypot

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pend.core.faults import InkFault, NoInk
from pend.formats.file_refs import FileRef
from pend.formats.page import WHITE, Color, Deferred, EmbeddedPdf, Page, lightness, typed_text
from pend.formats.pdf.opening import PageObject, frame_of, opened_document, page_objects
from pend.formats.pdf.paths import color_of, is_filled, stroked_lines, take_annotations
from pend.formats.pdf.typed import typed_lines
from pend.formats.pictures import WORKING_PIXELS, recovered
from pend.formats.traces import bounded, trace_of_points

_SCAN_SHARE = 0.15  # of the page, that pictures must cover to be read
_OUTLINE_DPI = 400
_FEWEST_SEGMENTS = 60  # of outlines: less than a word takes
_RECTANGLE = 5  # segments


def read(file: FileRef, right_to_left: bool) -> Iterator[Deferred]:
    with opened_document(file) as document:
        count = len(document)
    return (Deferred(n + 1, partial(_load_page, file, n, right_to_left)) for n in range(count))


def _load_page(file: FileRef, index: int, right_to_left: bool) -> Page:
    with opened_document(file) as document:
        page = document[index]
        annotated, notes = take_annotations(page)
        if raw.FPDFPage_GetAnnotCount(page):
            raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY)
            page.close()
            page = document[index]
        _, width, height = frame_of(page)
        objects = page_objects(page)
        typed = typed_lines(page)
        paths = [each for each in objects if each.kind == raw.FPDF_PAGEOBJ_PATH]
        filled = [is_filled(each.handle) for each in paths]
        shapes = [each for each, fills in zip(paths, filled, strict=True) if fills]
        paper = _paper(shapes, width * height)
        lines = stroked_lines((p for p, f in zip(paths, filled, strict=True) if not f), paper)
        on_page = (p for p in lines + annotated if ((p >= 0) & (p <= (width, height))).all(1).any())
        traces = bounded(trace_of_points(points.round(3)) for points in on_page)
        try:
            scan = _from_picture(page, objects, _outlines(shapes, paper), right_to_left)
        except NoInk:
            scan = Page([])
        except InkFault:
            if not traces:
                raise
            scan = Page([])  # the extra for pictures is missing, but the lines can be read
    extra = scan.extra if scan.traces else {}
    if extra:
        extra["line_starts"] = [len(traces) + start for start in extra["line_starts"]]
    extra |= typed_text([(text, box) for text, box, hidden in typed if not hidden] + notes)
    if earlier := typed_text((text, box) for text, box, hidden in typed if hidden):
        extra["hidden_text"] = earlier["typed"]
    extra = {"page": index + 1, "paper": [0, 0, width, height], "dpi": 72} | extra
    return replace(scan, traces=traces + scan.traces, extra=extra, items=[EmbeddedPdf(file, index)])


def _paper(shapes: list[PageObject], area: float) -> Color:
    """The colour of the last rectangle that covers the page."""
    paper = WHITE
    for shape in shapes[:20]:
        if raw.FPDFPath_CountSegments(shape.handle) <= _RECTANGLE:
            edges = [c_float() for _ in range(4)]
            raw.FPDFPageObj_GetBounds(shape.handle, *edges)
            left, bottom, right, top = (edge.value for edge in edges)
            color = color_of(shape.handle, stroke=False)
            if (right - left) * (top - bottom) > 0.8 * area and color[3] == 1:
                paper = color
    return paper


def _outlines(shapes: list[PageObject], paper: Color) -> list[PageObject]:
    """Many programs export a pen's line as the area that it covers."""
    found, segments = [], 0
    for shape in shapes:
        color = color_of(shape.handle, stroke=False)
        if color[3] >= 0.8 and abs(lightness(color) - lightness(paper)) > 0.25:
            count = raw.FPDFPath_CountSegments(shape.handle)
            found += [shape] * (count > _RECTANGLE or not _is_upright(shape))
            segments += count * (count > _RECTANGLE)
    return found if max(segments, len(found)) >= _FEWEST_SEGMENTS else []


def _is_upright(shape: PageObject) -> bool:
    """Whether a shape of few corners is a bar or a box, and no step of a pen."""
    x, y, corners = c_float(), c_float(), []
    for n in range(raw.FPDFPath_CountSegments(shape.handle)):
        raw.FPDFPathSegment_GetPoint(raw.FPDFPath_GetPathSegment(shape.handle, n), x, y)
        corners.append((x.value, y.value))
    return all(len(set(axis)) <= 2 for axis in zip(*corners, strict=True))


def _from_picture(
    page: pdfium.PdfPage, objects: list[PageObject], outlines: list[PageObject], right_to_left: bool
) -> Page:
    """Draws the scan in its own resolution, or the outlines in black, and nothing else."""
    _, width, height = frame_of(page)
    images = [each for each in objects if each.kind == raw.FPDF_PAGEOBJ_IMAGE]
    areas = [abs(a * d - b * c) for _, _, (a, b, c, d, _, _) in images]
    scanned = sum(areas) > _SCAN_SHARE * width * height
    if not scanned and not outlines:
        return Page([])
    for each in objects:
        raw.FPDFPageObj_SetIsActive(each.handle, False)
    # Under outlines, a picture is the paper or a slide.
    for each in outlines or images:
        raw.FPDFPageObj_SetIsActive(each.handle, True)
        if outlines:
            raw.FPDFPageObj_SetFillColor(each.handle, 0, 0, 0, 255)
            raw.FPDFPageObj_SetStrokeColor(each.handle, 0, 0, 0, 255)
    scale = _OUTLINE_DPI / 72
    if not outlines:
        large = [each for each, area in zip(images, areas, strict=True) if area > max(areas) / 4]
        scale = max(map(_pixels_a_point, large))
    scale = min(scale, (WORKING_PIXELS / (width * height)) ** 0.5)
    # PDFium rounds the size up, and would then resample a scan that is just one pixel short.
    picture = page.render(scale * (1 - 1e-5), grayscale=True, draw_annots=False)
    return recovered(np.array(picture.to_numpy()), width / picture.width, right_to_left)


def _pixels_a_point(image: PageObject) -> float:
    across, down = c_uint(), c_uint()
    raw.FPDFImageObj_GetImagePixelSize(image.handle, across, down)
    a, b, c, d, _, _ = image.matrix
    return float(max(across.value / (hypot(a, b) or 1), down.value / (hypot(c, d) or 1), 0.5))
