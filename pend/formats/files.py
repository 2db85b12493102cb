"""Reading ink from a file of any format, and writing it in the one its name asks for."""

import gzip
import lzma
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple

from pend.core.errors import PendError
from pend.core.faults import CUT_OFF, InkFault, NoInk, in_file, quoted
from pend.core.ink import RECORDING_VERSION, Ink
from pend.core.output import replacing
from pend.formats import (
    archives,
    iam,
    inkml,
    json_files,
    markup,
    pictures,
    remarkable,
    rnote,
    rows,
    svg,
    table,
    unipen,
    xournal,
)
from pend.formats.file_refs import FileRef
from pend.formats.foreign import refuse_foreign
from pend.formats.page import Deferred
from pend.formats.streams import Stream

PDF = ".pdf"

_WRITERS: dict[str, Callable[[Iterable[Ink]], Iterator[str]]] = {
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
}
_COMPRESSORS: dict[str, Callable[..., Any]] = {".xz": lzma.open, ".gz": gzip.open}
_XML_READERS: dict[str, Callable[[markup.Element], Iterator[Ink]]] = {
    "ink": inkml.read,
    "WhiteboardCaptureSession": iam.read,
    "svg": svg.read,
}
_PDF = re.compile(rb"[^{<]{0,1024}?%PDF-\d", re.DOTALL)
_SEE_FORMATS = "docs/formats.md lists what pend reads"


class Piece(NamedTuple):
    """A piece of a file, which may be loaded in another process, and may fail alone."""

    path: Path
    number: int
    """Its place in the file, from 1."""
    content: Ink | Deferred
    pdf: FileRef | None = None
    """The file, if it is a PDF."""

    def load(self) -> Ink:
        ink = self.content
        with in_file(self.path, ink.page if isinstance(ink, Deferred) else None):
            ink = ink.load() if isinstance(ink, Deferred) else ink
            _check_recording(ink)
        return replace(ink, text=_composed(ink.text), writer=_composed(ink.writer))


def read_ink(path: str | os.PathLike[str], *, right_to_left: bool = False) -> Iterator[Ink]:
    """The pieces of ink in a file, whose content tells its format. `-` is standard input.

    `right_to_left` matters only for pictures, in which the pen's way has to be recovered.
    """
    return (piece.load() for piece in find_pieces(Path(path), right_to_left))


def find_pieces(path: Path, right_to_left: bool = False) -> Iterator[Piece]:
    """Raises where the rest of the file cannot be reached, after the pieces before that."""
    piped = str(path) == "-"
    with in_file(path), nullcontext(sys.stdin.buffer) if piped else path.open("rb") as file:
        stream = (stored := Stream(file)).unpacked()

        def source() -> Path | bytes:
            on_disk = stream is stored and not piped and path.resolve().is_file()
            return path.resolve() if on_disk else stream.whole()

        pdf = FileRef(source()) if _PDF.match(stream.head) else None
        found = _read_pdf(pdf, right_to_left) if pdf else _read(stream, path, source, right_to_left)
        for count, content in enumerate(found, 1):
            yield Piece(path, count, content, pdf)


def write_ink(path: str | os.PathLike[str], pieces: Iterable[Ink]) -> None:
    """Writes the format that the extension names. A failure leaves an existing file as it was."""
    path = Path(path)
    kind = output_format(path)
    with output_file(path) as file:
        if kind == PDF:
            from pend.formats.pdf.writer import write

            write(file, pieces, path)
        else:
            file.writelines(part.encode(errors="replace") for part in _WRITERS[kind](pieces))


@contextmanager
def output_file(path: Path) -> Iterator[IO[bytes]]:
    """It is compressed if its name says so, and takes the place of `path` once it is whole."""
    with in_file(path), ExitStack() as stack:
        file = stack.enter_context(replacing(path))
        if compressor := _COMPRESSORS.get(path.suffix.lower()):
            file = stack.enter_context(compressor(file, "wb"))
        yield file


def output_format(path: Path) -> str:
    """The extension that decides what `write_ink` writes, such as `.csv` for `a.csv.gz`."""
    suffix = (path.with_suffix("") if path.suffix.lower() in _COMPRESSORS else path).suffix.lower()
    if suffix not in (*_WRITERS, PDF):
        raise PendError(f"{path}: the extension names no format; use {', '.join(_WRITERS)}, {PDF}")
    return suffix


def _check_recording(ink: Ink) -> None:
    version = str(ink.extra.get("recording", ""))  # some formats keep it as text
    if re.fullmatch(r"[0-9]{1,9}", version) and int(version) > RECORDING_VERSION:
        raise InkFault(f"this recording has version {version}; upgrade pend to read it")


def _composed(label: str | None) -> str | None:
    """macOS stores an accent apart from its letter."""
    return label and unicodedata.normalize("NFC", label)


def _read_pdf(file: FileRef, right_to_left: bool) -> Iterator[Deferred]:
    from pend.formats.pdf.reader import read  # brings in PDFium

    return read(file, right_to_left)


def _read(
    stream: Stream, path: Path, source: Callable[[], Path | bytes], right_to_left: bool
) -> Iterator[Ink | Deferred]:
    if pictures.MAGIC.match(stream.head):
        return pictures.read(FileRef(source()), right_to_left)
    if stream.head.startswith(archives.MAGIC):
        return archives.read(source(), path)
    if stream.head.startswith(remarkable.MAGIC):
        return iter([remarkable.load_page(FileRef(source()))])
    if rnote.is_rnote(stream.head):
        return rnote.read(stream)
    refuse_foreign(stream.head, path.name)
    if xournal.is_xournal(stream.opening()):
        return xournal.read(stream, path)
    return _read_text(stream, path)


def _read_text(stream: Stream, path: Path) -> Iterator[Ink]:
    opening = stream.opening().lstrip()
    if not opening:
        raise NoInk("the file is empty; give one that holds ink", 1)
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
    if stream.is_cut:
        raise InkFault(CUT_OFF)
    if re.search(r'^\s*(\{"|\[\s*\{)', opening, re.MULTILINE):
        raise InkFault("other text comes before the JSON; remove it", 1)
    raise NoInk(f"this is no ink file, nor a table with columns x and y; {_SEE_FORMATS}", 1)


def _read_xml(text: str) -> Iterator[Ink]:
    root = markup.parse(text)
    if root.tag not in _XML_READERS:
        raise NoInk(f"XML of the kind {quoted(root.tag)} is no ink; {_SEE_FORMATS}", root.line)
    return _XML_READERS[root.tag](root)
