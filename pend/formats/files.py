"""Reading ink from a file of any format, and writing it in the one its name asks for."""

import gzip
import lzma
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from pend.core.errors import PendError
from pend.core.faults import InkFault, in_file, quoted
from pend.core.ink import RECORDING_VERSION, Ink
from pend.core.output import replacing
from pend.formats import (
    archives,
    iam,
    inkml,
    json_files,
    markup,
    pdf,
    remarkable,
    rows,
    svg,
    table,
    unipen,
    xournal,
)
from pend.formats.streams import Stream

_WRITERS: dict[str, Callable[[Iterable[Ink]], Iterator[str] | Iterator[bytes]]] = {
    ".jsonl": rows.write,
    ".ndjson": rows.write,
    ".json": rows.write,
    ".inkml": inkml.write,
    ".xml": inkml.write,
    ".unipen": unipen.write,
    ".unp": unipen.write,
    ".dat": unipen.write,
    ".csv": table.write,
    ".svg": svg.write,
    ".pdf": pdf.write,
}
_COMPRESSORS: dict[str, Callable[..., Any]] = {".xz": lzma.open, ".gz": gzip.open}
_XML_READERS = {
    "ink": inkml.read,
    "xournal": xournal.read,
    "WhiteboardCaptureSession": iam.read,
    "svg": svg.read,
}
_PICTURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|RIFF....WEBP|BM....\0\0\0\0|GIF8[79]a", re.DOTALL
)
_UNREADABLE = {
    rb"%PDF-": "pend reads no PDF; make pictures of its pages with `pdftoppm -r 300 -png`",
    rb"\xd0\xcf\x11\xe0": "pend reads no old or locked Office file; save it as .pptx or CSV",
    rb"\xe4\x52\x5c\x7b": "pend reads no OneNote section; paste the ink into a .pptx or .docx",
    rb"....ftyp(hei[cx]|mif1|avif)": "pend reads no HEIC or AVIF; save the photo as JPEG",
    rb'\{.*"(engine|store)_snapshot":': "pend reads no Rnote file; export the document as .xopp",
}
_SEE_FORMATS = "docs/formats.md lists what pend reads"


def read_ink(path: str | os.PathLike[str]) -> Iterator[Ink]:
    """The pieces of ink in a file, whose content tells its format. `-` is standard input."""
    path = Path(path)
    piped = str(path) == "-"
    with in_file(path), nullcontext(sys.stdin.buffer) if piped else path.open("rb") as file:
        for ink in _read(Stream(file).unpacked(), path):
            _check_recording(ink)
            yield replace(ink, text=_composed(ink.text), writer=_composed(ink.writer))


def write_ink(path: str | os.PathLike[str], pieces: Iterable[Ink]) -> None:
    """Writes the format that the extension names. A failure leaves an existing file as it was."""
    path = Path(path)
    writer = _WRITERS[output_format(path)]
    with in_file(path), ExitStack() as stack:
        file = stack.enter_context(replacing(path))
        if compressor := _COMPRESSORS.get(path.suffix.lower()):
            file = stack.enter_context(compressor(file, "wb"))
        for part in writer(pieces):
            file.write(part.encode(errors="replace") if isinstance(part, str) else part)


def output_format(path: Path) -> str:
    """The extension that decides what `write_ink` writes, such as `.csv` for `a.csv.gz`."""
    suffix = (path.with_suffix("") if path.suffix.lower() in _COMPRESSORS else path).suffix.lower()
    if suffix not in _WRITERS:
        raise PendError(f"{path}: the extension names no format; use {', '.join(_WRITERS)}")
    return suffix


def _check_recording(ink: Ink) -> None:
    version = str(ink.extra.get("recording", ""))  # some formats keep it as text
    if re.fullmatch(r"[0-9]{1,9}", version) and int(version) > RECORDING_VERSION:
        raise InkFault(f"this recording has version {version}; upgrade pend to read it")


def _composed(label: str | None) -> str | None:
    """macOS stores an accent apart from its letter."""
    return label and unicodedata.normalize("NFC", label)


def _read(stream: Stream, path: Path) -> Iterator[Ink]:
    if _PICTURE.match(stream.head):
        return _read_picture(stream)
    if stream.head.startswith(archives.MAGIC):
        return archives.read(stream.whole())
    if stream.head.startswith(remarkable.MAGIC):
        return iter([remarkable.page(stream.whole())])
    for magic, message in _UNREADABLE.items():
        if re.match(magic, stream.head, re.DOTALL):
            raise InkFault(message)
    return _read_text(stream, path)


def _read_text(stream: Stream, path: Path) -> Iterator[Ink]:
    opening = stream.opening().lstrip()
    if not opening:
        raise InkFault("the file is empty; give one that holds ink", 1)
    if re.match(r"\{|\[\s*([\[{\]]|$)", opening):
        return json_files.read(stream)
    if opening.startswith("<"):
        return _read_xml(stream.text())
    if "application/inkml+xml" in opening or re.match(r"--.+\nContent-", opening):
        return _read_xml(inkml.within_multipart(stream.text()))
    from pend.formats import captures  # brings in the drivers and the settings

    if captures.is_capture(opening, path.name):
        pieces = captures.read_capture(stream.lines())
        return (replace(ink, extra=ink.extra | {"recording": RECORDING_VERSION}) for ink in pieces)
    if unipen.SIGNATURE.search(opening):
        return unipen.read_text(stream.text("latin-1"), path)
    if layout := table.layout(stream.opening()):
        return table.read(stream.text("cp1252"), layout)
    if re.search(r'^\s*(\{"|\[\s*\{)', opening, re.MULTILINE):
        raise InkFault("other text comes before the JSON; remove it", 1)
    raise InkFault(f"this is no ink file, nor a table with columns x and y; {_SEE_FORMATS}", 1)


def _read_xml(text: str) -> Iterator[Ink]:
    root = markup.parse(text)
    if root.tag not in _XML_READERS:
        raise InkFault(f"XML of the kind {quoted(root.tag)} is no ink; {_SEE_FORMATS}", root.line)
    return _XML_READERS[root.tag](root)


def _read_picture(stream: Stream) -> Iterator[Ink]:
    try:
        from pend.scan.pictures import read_picture
    except ModuleNotFoundError:
        raise InkFault("pictures need an extra: pip install 'pend-daemon[scan]'") from None
    return read_picture(stream.whole())
