"""Pages of any version, in the order and on the backgrounds that a notebook lists."""

import json
import posixpath
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pend.core import limits
from pend.core.events import Box
from pend.core.faults import CUT_OFF, InkFault, quoted
from pend.formats.file_refs import FileRef, read_member
from pend.formats.page import (
    WHITE,
    Deferred,
    EmbeddedPdf,
    Page,
    Polyline,
    box_around,
    text_blocks,
    typed_text,
)
from pend.formats.remarkable import lines, pens, scene

MAGIC = b"reMarkable .lines file, version="

_MARGIN = 40  # pixels, below writing that has scrolled off the screen


class _Entry(NamedTuple):
    key: str
    pdf_page: int = -1
    template: str = ""


def read_notebook(archive: zipfile.ZipFile, source: Path | bytes) -> Iterator[Deferred]:
    """A page without ink has no file of its own."""
    names = sorted(archive.namelist())
    files = {posixpath.basename(name)[:-3]: name for name in names if name.endswith(".rm")}
    listing = next((name for name in names if name.endswith(".content")), None)
    entries = _entries(archive, listing) if listing else [_Entry(key) for key in files]
    pdf = f"{listing}".removesuffix(".content") + ".pdf"
    for number, (key, pdf_page, template) in enumerate(entries, 1):
        name = files.get(key) or files.get(str(number - 1))  # version 3 numbers its files
        under = EmbeddedPdf(FileRef(source, pdf), pdf_page)
        load = partial(
            load_page,
            FileRef(source, name) if name else None,
            number,
            under if pdf_page >= 0 and pdf in names else None,
            template,
        )
        yield Deferred(number, load)


def _entries(archive: zipfile.ZipFile, listing: str) -> list[_Entry]:
    try:
        contents = json.loads(read_member(archive, listing)[: limits.LINE_BYTES])
        if "cPages" in contents and not contents.get("pages"):
            pages = [page for page in contents["cPages"]["pages"] if "deleted" not in page]
            if all("idx" in page for page in pages):
                pages.sort(key=lambda page: str(_value(page, "idx", "")))
            return [
                _Entry(str(p["id"]), int(_value(p, "redir", -1)), str(_value(p, "template", "")))
                for p in pages
            ]
        keys = contents.get("pages") or range(min(int(contents["pageCount"]), limits.PARTS))
        sources = dict(enumerate(contents.get("redirectionPageMap") or range(len(keys))))
        data = listing.removesuffix(".content") + ".pagedata"
        listed = read_member(archive, data) if data in archive.namelist() else b""
        templates = dict(enumerate(listed.decode(errors="replace").splitlines()))
        return [
            _Entry(str(key), int(sources.get(n, -1)), templates.get(n, ""))
            for n, key in enumerate(keys)
        ]
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError, RecursionError):
        raise InkFault(CUT_OFF) from None


def _value(page: dict[str, Any], key: str, default: object) -> Any:
    return page[key]["value"] if key in page else default


def load_page(
    file: FileRef | None, number: int = 1, under: EmbeddedPdf | None = None, template: str = ""
) -> Page:
    traces, items, screen = _layers(file.read()) if file else _blank()
    blocks, paper = text_blocks(items), screen
    if under and (placed := _placed(under, screen)):
        from pend.formats.pdf.typed import text_of_background

        under, paper = under._replace(box=placed), placed
        blocks = text_of_background(under) + blocks
    shown = [item.points for item in items if isinstance(item, Polyline) and item.color != WHITE]
    reach = [np.reshape(box, (2, 2)) for _, box in text_blocks(items)]
    outer = box_around(np.concatenate([np.reshape(paper, (2, 2)), *shown, *reach]))
    sheet = [
        edge + _MARGIN * np.sign(edge - own).item() for edge, own in zip(outer, paper, strict=True)
    ]
    if under:
        # The old erasers paint white, which must not hide the print.
        whitened = any(isinstance(i, Polyline) and WHITE in (i.color, i.fill) for i in items)
        items = [*items, under._replace(multiply=True)] if whitened else [under, *items]
    lost = []
    if template not in ("", "Blank") and not under:
        lost.append(f"the template {quoted(template)} is on the tablet, and is left blank")
    extra = {"page": number, "paper": sheet, "dpi": pens.DPI} | typed_text(blocks)
    return Page(traces, extra=extra, items=items, lost=lost)


def _blank() -> pens.Layers:
    return pens.Layers([], [], (-pens.WIDTH / 2, 0, pens.WIDTH / 2, pens.HEIGHT))


def _layers(content: bytes) -> pens.Layers:
    version = content[len(MAGIC) : pens.HEADER_BYTES].strip() if content.startswith(MAGIC) else b""
    if version == b"6":
        return scene.read(content)
    if version in (b"3", b"5"):
        return lines.read(content, int(version))
    if version.isdigit():
        raise InkFault("pend reads versions 3, 5 and 6 of reMarkable's pages; export it as PDF")
    raise InkFault(CUT_OFF)


def _placed(under: EmbeddedPdf, screen: Box) -> Box | None:
    """Version 6 shows a PDF in its true size around x = 0; the others fit it to the screen."""
    from pend.formats.pdf.opening import size_of_page

    if not (size := size_of_page(under.file, under.number)):
        return None
    width, height = (side * pens.DPI / 72 for side in size)
    if screen[0] < 0:
        return -width / 2, 0, width / 2, height
    scale = min(pens.WIDTH / width, pens.HEIGHT / height)
    return 0, 0, width * scale, height * scale
