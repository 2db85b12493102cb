"""Tells apart what comes in a zip file: Xournal++ packages, Office and reMarkable."""

from collections.abc import Iterator
from pathlib import Path

from pend.core.faults import InkFault, NoInk
from pend.core.ink import Ink
from pend.formats import office, remarkable, xournal
from pend.formats.file_refs import opened_member, opened_zip
from pend.formats.foreign import SABER
from pend.formats.page import Deferred
from pend.formats.streams import Stream

MAGIC = (b"PK\x03\x04", b"PK\x05\x06")


def read(source: Path | bytes, path: Path) -> Iterator[Ink | Deferred]:
    with opened_zip(source) as archive:
        names = archive.namelist()
        if office.has_ink(names):
            yield from office.read(archive)
            return
        if "content.xml" in names:
            with opened_member(archive, "content.xml") as member:
                if xournal.is_xournal((stream := Stream(member)).opening()):
                    yield from xournal.read(stream, path, source)
                    return
        if any(name.endswith((".rm", ".content")) for name in names):
            yield from remarkable.read_notebook(archive, source)
        elif any(name.endswith((".sbn", ".sbn2")) for name in names):
            raise InkFault(SABER)
        else:
            raise NoInk("this zip file holds no ink; unpack it, or save a spreadsheet as CSV")
