"""Handwriting among a page's paths and annotations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from ctypes import POINTER, c_float, c_int, c_uint, c_ushort, create_string_buffer
from ctypes import cast as c_cast
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pend.core import limits
from pend.core.arrays import Floats
from pend.core.events import Box
from pend.core.faults import too_large
from pend.formats.page import Color, Matrix, bezier, box_around, is_highlight, transformed
from pend.formats.pdf.opening import PageObject, frame_of

_CURVE = bezier(np.eye(4), 6)
_JOINED = 0.02  # points between the end of one segment and the start of the next
_TYPED_NOTES = (raw.FPDF_ANNOT_FREETEXT, raw.FPDF_ANNOT_TEXT)


def color_of(handle: Any, stroke: bool) -> Color:
    parts = [c_uint(), c_uint(), c_uint(), c_uint(255)]
    (raw.FPDFPageObj_GetStrokeColor if stroke else raw.FPDFPageObj_GetFillColor)(handle, *parts)
    return parts[0].value / 255, parts[1].value / 255, parts[2].value / 255, parts[3].value / 255


def is_filled(handle: Any) -> bool:
    fill = c_int()
    raw.FPDFPath_GetDrawMode(handle, fill, c_int())
    return bool(fill.value)


def stroked_lines(paths: Iterable[PageObject], paper: Color) -> list[Floats]:
    """The pen's lines, whole again where each step has a width, and so a path, of its own."""
    runs: list[tuple[Color, list[tuple[float, float]]]] = []
    count, width = 0, c_float()
    for handle, _, matrix in paths:
        color = color_of(handle, stroke=True)
        raw.FPDFPageObj_GetStrokeWidth(handle, width)
        a, b, c, d, _, _ = matrix
        if is_highlight(color, width.value * abs(a * d - b * c) ** 0.5, paper) or color == paper:
            continue
        for points in _subpaths(handle, matrix):
            if (count := count + len(points)) > 2 * limits.PIECE_POINTS:
                raise too_large("a piece of ink", limits.PIECE_POINTS, "points")
            (x, y), (end_x, end_y) = points[0], runs[-1][1][-1] if runs else (np.inf, np.inf)
            if abs(x - end_x) + abs(y - end_y) < _JOINED and runs[-1][0] == color:
                runs[-1][1].extend(points[1:])
            else:
                runs.append((color, points))
    # Ruled, squared and dotted paper has a colour of its own, and never bends.
    bends: dict[Color, bool] = defaultdict(bool)
    for color, points in runs:
        bends[color] |= len(points) > 5
    return [np.array(points) for color, points in runs if bends[color]]


def _subpaths(handle: Any, matrix: Matrix) -> Iterator[list[tuple[float, float]]]:
    a, b, c, d, e, f = matrix
    x, y = c_float(), c_float()
    points: list[tuple[float, float]] = []
    controls = 0
    for n in range(raw.FPDFPath_CountSegments(handle)):
        segment = raw.FPDFPath_GetPathSegment(handle, n)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        kind = raw.FPDFPathSegment_GetType(segment)
        if kind == raw.FPDF_SEGMENT_MOVETO:
            if len(points) > 1:
                yield points
            points, controls = [], 0
        points.append((a * x.value + c * y.value + e, b * x.value + d * y.value + f))
        controls = controls + 1 if kind == raw.FPDF_SEGMENT_BEZIERTO else 0
        if controls == 3 and len(points) > 3:
            points[-3:], controls = map(tuple, (_CURVE @ points[-4:]).tolist()), 0
    if len(points) > 1:
        yield points


def take_annotations(page: pdfium.PdfPage) -> tuple[list[Floats], list[tuple[str, Box]]]:
    """The lines of ink annotations, and typed notes.

    Only those stay on the page whose writing, if any, is in how they look: stamps, which is what
    Apple's programs make of ink.
    """
    shown = frame_of(page)[0]
    lines: list[Floats] = []
    notes: list[tuple[str, Box]] = []
    taken = []
    for n in range(raw.FPDFPage_GetAnnotCount(page)):
        note = raw.FPDFPage_GetAnnot(page, n)
        kind = raw.FPDFAnnot_GetSubtype(note)
        visible = not raw.FPDFAnnot_GetFlags(note) & raw.FPDF_ANNOT_FLAG_HIDDEN
        listed = kind == raw.FPDF_ANNOT_INK and raw.FPDFAnnot_GetInkListCount(note)
        if visible and listed and not _highlights(note):
            lines += [transformed(points, shown) for points in _ink_list(note)]
        elif visible and kind in _TYPED_NOTES:
            raw.FPDFAnnot_GetRect(note, edges := raw.FS_RECTF())
            corners = np.array([[edges.left, edges.top], [edges.right, edges.bottom]])
            notes.append((_contents(note), box_around(transformed(corners, shown))))
        if listed or not visible or kind not in (raw.FPDF_ANNOT_STAMP, raw.FPDF_ANNOT_INK):
            taken.append(n)
        raw.FPDFPage_CloseAnnot(note)
    for n in reversed(taken):
        raw.FPDFPage_RemoveAnnot(page, n)
    return lines, notes


def _ink_list(note: Any) -> Iterator[Floats]:
    for n in range(raw.FPDFAnnot_GetInkListCount(note)):
        if count := raw.FPDFAnnot_GetInkListPath(note, n, None, 0):
            raw.FPDFAnnot_GetInkListPath(note, n, points := (raw.FS_POINTF * count)(), count)
            yield np.frombuffer(points, np.float32).reshape(-1, 2).astype(np.float64)


def _highlights(note: Any) -> bool:
    opacity, width = c_float(1.0), c_float(np.inf)
    raw.FPDFAnnot_GetNumberValue(note, b"CA", opacity)
    if raw.FPDFAnnot_GetObjectCount(note) > 0:
        first = raw.FPDFAnnot_GetObject(note, 0)
        if raw.FPDFPageObj_GetType(first) == raw.FPDF_PAGEOBJ_PATH and not is_filled(first):
            raw.FPDFPageObj_GetStrokeWidth(first, width)
            red, green, blue, alpha = color_of(first, stroke=True)
            return is_highlight((red, green, blue, min(alpha, opacity.value)), width.value)
    return opacity.value < 0.8


def _contents(note: Any) -> str:
    buffer = create_string_buffer(raw.FPDFAnnot_GetStringValue(note, b"Contents", None, 0))
    raw.FPDFAnnot_GetStringValue(note, b"Contents", c_cast(buffer, POINTER(c_ushort)), len(buffer))
    return "\n".join(buffer.raw.decode("utf-16-le", "replace").rstrip("\0").splitlines())
