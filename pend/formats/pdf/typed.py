"""The text that a PDF's page already has."""

from itertools import groupby

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pend.core.events import Box
from pend.core.faults import InkFault
from pend.formats.page import EmbeddedPdf, box_around, chained, filling, transformed
from pend.formats.pdf.opening import frame_of, opened_document, page_objects

_HYPHEN = {2: "-\n", 0xFFFE: "-\n"}  # PDFium's signs for one that ends a line


def typed_lines(page: pdfium.PdfPage) -> list[tuple[str, Box, bool]]:
    """Each line, its box on the page as shown, and whether it is invisible."""
    text = page.get_textpage()
    codes = [raw.FPDFText_GetUnicode(text, n) for n in range(text.count_chars())]
    shown, lines = frame_of(page)[0], []
    breaks = np.cumsum([0, *(code in (10, *_HYPHEN) for code in codes)]).tolist()
    for _, members in groupby(range(len(codes)), key=breaks.__getitem__):
        places = list(members)
        if not (marks := [n for n in places if codes[n] > 32 or codes[n] in _HYPHEN]):
            continue
        corners = np.reshape([text.get_charbox(n) for n in marks], (-1, 2))
        mode = raw.FPDFTextObj_GetTextRenderMode(raw.FPDFText_GetTextObject(text, marks[0]))
        letters = "".join(_HYPHEN.get(codes[n]) or chr(min(codes[n], 0x10FFFF)) for n in places)
        whole = letters.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        plain = " ".join("".join(c for c in whole if c >= " " or c.isspace()).split())
        hidden = mode == raw.FPDF_TEXTRENDERMODE_INVISIBLE
        lines.append((plain, box_around(transformed(corners, shown)), hidden))
    return lines


def text_of_background(background: EmbeddedPdf) -> list[tuple[str, Box]]:
    """Nothing if it cannot be opened, which is no reason to lose the ink on it."""
    try:
        with opened_document(background.file) as document:
            page = document[background.number]
            page_objects(page)
            lines, (_, width, height) = typed_lines(page), frame_of(page)
    except (InkFault, OSError):
        return []
    box = background.box or (0, 0, width, height)
    matrix = chained((1 / width, 0, 0, 1 / height, 0, 0), filling(box))
    return [
        (text, box_around(transformed(np.reshape(own, (2, 2)), matrix))) for text, own, _ in lines
    ]
