"""Opens a PDF with PDFium. Each page gets a document of its own, so that nothing piles up."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from ctypes import POINTER, c_ulong, c_ushort, create_string_buffer
from ctypes import cast as c_cast
from typing import Any, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pend.core import limits
from pend.core.faults import CUT_OFF, LOCKED, InkFault
from pend.formats.file_refs import FileRef
from pend.formats.page import Matrix, chained
from pend.formats.pdf.geometry import OWN_GLYPHS, OWN_WORDS, as_shown


class PageObject(NamedTuple):
    handle: Any
    kind: int
    matrix: Matrix
    """From its own coordinates to the page as shown."""


@contextmanager
def opened_document(file: FileRef) -> Iterator[pdfium.PdfDocument]:
    try:
        with closing(pdfium.PdfDocument(file.located())) as document:
            yield document
    except pdfium.PdfiumError as error:
        locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        raise InkFault(LOCKED if locked else CUT_OFF) from None


def frame_of(page: pdfium.PdfPage) -> tuple[Matrix, float, float]:
    return as_shown(page.get_bbox(), page.get_rotation())


def size_of_page(file: FileRef, number: int) -> tuple[float, float] | None:
    """None if the page cannot be had."""
    try:
        with opened_document(file) as document:
            width, height = document.get_page_size(number)
    except (InkFault, OSError):
        return None
    return (width, height) if width > 0 and height > 0 else None


def page_objects(page: pdfium.PdfPage) -> list[PageObject]:
    """All but forms, whose content is listed instead. What pend added itself is switched off."""
    found: list[PageObject] = []
    own, handle = raw.FS_MATRIX(), page.raw

    def visit(each: Any, outer: Matrix, depth: int) -> None:
        if raw.FPDFPageObj_CountMarks(each) and _tags(each) & {OWN_WORDS, OWN_GLYPHS}:
            raw.FPDFPageObj_SetIsActive(each, False)
            return
        kind = raw.FPDFPageObj_GetType(each)
        given = raw.FPDFPageObj_GetMatrix(each, own)
        matrix = chained((own.a, own.b, own.c, own.d, own.e, own.f), outer) if given else outer
        if kind != raw.FPDF_PAGEOBJ_FORM:
            found.append(PageObject(each, kind, matrix))
        elif depth < limits.DEPTH:
            for n in range(raw.FPDFFormObj_CountObjects(each)):
                visit(raw.FPDFFormObj_GetObject(each, n), matrix, depth + 1)

    shown = frame_of(page)[0]
    for n in range(raw.FPDFPage_CountObjects(handle)):
        visit(raw.FPDFPage_GetObject(handle, n), shown, 0)
    return found


def _tags(handle: Any) -> set[str]:
    tags, size = set(), c_ulong()
    for n in range(raw.FPDFPageObj_CountMarks(handle)):
        buffer = create_string_buffer(64)
        mark = raw.FPDFPageObj_GetMark(handle, n)
        raw.FPDFPageObjMark_GetName(mark, c_cast(buffer, POINTER(c_ushort)), len(buffer), size)
        tags.add(buffer.raw.decode("utf-16-le", "replace").rstrip("\0"))
    return tags
