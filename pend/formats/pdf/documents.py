"""Opens a PDF with pikepdf, to copy its pages or to add to them."""

import io
from pathlib import Path

import pikepdf

from pend.core.faults import CUT_OFF, LOCKED, InkFault
from pend.formats.file_refs import FileRef
from pend.formats.page import Matrix
from pend.formats.pdf.geometry import as_shown

DAMAGE = (pikepdf.PdfError, LookupError, TypeError, ValueError)


def open_pdf(file: FileRef) -> pikepdf.Pdf:
    found = file.located()
    try:
        return pikepdf.open(found if isinstance(found, Path) else io.BytesIO(found))
    except pikepdf.PasswordError:
        raise InkFault(LOCKED) from None
    except DAMAGE:
        raise InkFault(CUT_OFF) from None


def visible_box(page: pikepdf.Page) -> list[float]:
    """Viewers show what lies within both the crop box and the media box."""
    crop, media = pikepdf.Rectangle(page.cropbox), pikepdf.Rectangle(page.mediabox)
    left, bottom = max(crop.llx, media.llx), max(crop.lly, media.lly)
    right, top = min(crop.urx, media.urx), min(crop.ury, media.ury)
    return [left, bottom, right, top] if left < right and bottom < top else [0, 0, 612, 792]


def shown_frame(page: pikepdf.Page) -> tuple[Matrix, float, float]:
    return as_shown(visible_box(page), int(page.obj.get("/Rotate", 0)))
