"""Ink in zip files: Xournal++ packages, Office documents and reMarkable notebooks."""

import io
import json
import lzma
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator

from pend.core import limits
from pend.core.faults import CUT_OFF, InkFault, quoted, too_large
from pend.core.ink import MS, Ink, Trace
from pend.formats import inkml, markup, remarkable, xournal
from pend.formats.markup import Element
from pend.formats.streams import Stream
from pend.formats.traces import bounded, bounds

MAGIC = (b"PK\x03\x04", b"PK\x05\x06")

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)
_OFFICE_INK = re.compile(r"\w+/ink/ink(\d{1,9})\.xml")
_EMU = 360  # Office's drawing units in the hundredth of a mm that its ink uses


def read(content: bytes) -> Iterator[Ink]:
    archive = _Archive(content)
    ink_parts = sorted((int(m[1]), m[0]) for m in map(_OFFICE_INK.fullmatch, archive.names) if m)
    if "ppt/presentation.xml" in archive.names:
        yield from _slides(archive)
    elif ink_parts:
        for count, (_, name) in enumerate(ink_parts, 1):
            yield Ink(_office_ink(archive, name), extra={"page": count})
    elif "content.xml" in archive.names and (root := archive.xml("content.xml")).tag == "xournal":
        yield from xournal.read(root)
    elif pages := _notebook_pages(archive):
        for count, name in enumerate(pages, 1):
            yield remarkable.page(archive.member(name), count)
    else:
        raise InkFault("this zip file holds no ink; unpack it, or save a spreadsheet as CSV")


class _Archive:
    """A zip file whose members together may unpack to no more than the limit."""

    def __init__(self, content: bytes) -> None:
        self._room = limits.DOCUMENT_BYTES
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except (*_DAMAGE, NotImplementedError):
            raise InkFault(CUT_OFF) from None
        self.names = set(self._zip.namelist())

    def member(self, name: str) -> bytes:
        if name not in self.names:
            raise InkFault(f"{quoted(name)} is missing: {CUT_OFF}")
        entry = self._zip.getinfo(name)
        self._room -= entry.file_size
        if self._room < 0:
            raise too_large("the unpacked file", limits.DOCUMENT_BYTES, "bytes")
        # zipfile unpacks its other methods without bound.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InkFault("the zip file is packed in an unusual way; save it again")
        try:
            with self._zip.open(entry) as file:
                return file.read(entry.file_size + 1)
        except RuntimeError:
            raise InkFault("the zip file is encrypted; save it without a password") from None
        except _DAMAGE:
            raise InkFault(CUT_OFF) from None

    def xml(self, name: str) -> Element:
        return markup.parse(Stream(io.BytesIO(self.member(name))).text())

    def related(self, name: str) -> dict[str, str]:
        """The members that an Office part refers to, by id."""
        folder, file = posixpath.split(name)
        table = f"{folder}/_rels/{file}.rels"
        links = self.xml(table).all("Relationship") if table in self.names else []
        paths = {link.get("Id"): posixpath.join(folder, link.get("Target")) for link in links}
        members = {key: posixpath.normpath(path).lstrip("/") for key, path in paths.items()}
        return {key: member for key, member in members.items() if member in self.names}


def _slides(archive: _Archive) -> Iterator[Ink]:
    slides = archive.related("ppt/presentation.xml")
    for count, entry in enumerate(archive.xml("ppt/presentation.xml").descendants("sldId"), 1):
        name = slides.get(entry.get("r:id"), "a slide")
        frames, parts = archive.xml(name).descendants("contentPart"), archive.related(name)
        inks = [
            (f, _office_ink(archive, parts[f.get("id")])) for f in frames if f.get("id") in parts
        ]
        if len(inks) > 1:
            for frame, traces in inks:
                _place(traces, frame)
        yield Ink(bounded(trace for _, traces in inks for trace in traces), extra={"page": count})


def _office_ink(archive: _Archive, name: str) -> list[Trace]:
    return [trace for ink in inkml.read(archive.xml(name)) for trace in ink.traces]


def _place(traces: list[Trace], frame: Element) -> None:
    """Each part has an origin of its own; the slide says where it lies."""
    corner, extent = (next(frame.descendants(tag), None) for tag in ("off", "ext"))
    if corner and extent:
        left, top, right, bottom = bounds(traces)
        size = max(extent.number("cx", 0.0), extent.number("cy", 0.0))
        scale = size / _EMU / max(right - left, bottom - top, 1.0)
        origin = [corner.number("x", 0.0) / _EMU, corner.number("y", 0.0) / _EMU]
        for trace in traces:
            trace[:, :MS] = (trace[:, :MS] - [left, top]) * scale + origin


def _notebook_pages(archive: _Archive) -> list[str]:
    """The pages of an .rmdoc, in the order of its `.content` member."""
    pages = {posixpath.basename(n)[:-3]: n for n in sorted(archive.names) if n.endswith(".rm")}
    for name in sorted(archive.names):
        if pages and name.endswith(".content"):
            try:
                contents = json.loads(archive.member(name)[: limits.LINE_BYTES])
                listed = contents.get("pages") or [
                    page["id"] for page in contents["cPages"]["pages"] if "deleted" not in page
                ]
                return [pages[key] for key in listed if key in pages]
            except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
                raise InkFault(CUT_OFF) from None
    return list(pages.values())
