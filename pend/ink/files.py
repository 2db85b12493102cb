"""Reading ink from a file of any format, and writing it in the one its name asks for."""

import gzip
import lzma
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from pend.errors import PendError
from pend.ink import json_files, rows
from pend.ink.faults import InkFault
from pend.ink.output import replacing
from pend.ink.streams import Stream
from pend.ink.types import Ink

WRITERS: dict[str, Callable[[Iterable[Ink]], Iterator[str]]] = {
    ".jsonl": rows.write,
    ".ndjson": rows.write,
    ".json": rows.write,
}
_COMPRESSORS: dict[str, Callable[..., Any]] = {".xz": lzma.open, ".gz": gzip.open}


def read_ink(path: str | os.PathLike[str]) -> Iterator[Ink]:
    """The pieces of ink in a file, whose content tells its format. `-` is standard input."""
    path = Path(path)
    with (
        _named(path),
        nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as file,
    ):
        yield from _read(Stream(file).unpacked(), path)


def write_ink(path: str | os.PathLike[str], pieces: Iterable[Ink]) -> None:
    """Writes the format that the extension names. A failure leaves an existing file as it was."""
    path = Path(path)
    compressor = _COMPRESSORS.get(path.suffix.lower())
    writer = WRITERS.get((path.with_suffix("") if compressor else path).suffix.lower())
    if writer is None:
        raise PendError(f"{path}: the extension names no format; use {', '.join(WRITERS)}")
    with _named(path), ExitStack() as stack:
        file = stack.enter_context(replacing(path))
        if compressor:
            file = stack.enter_context(compressor(file, "wb"))
        for text in writer(pieces):
            file.write(text.encode(errors="replace"))


def _read(stream: Stream, path: Path) -> Iterator[Ink]:
    opening = stream.opening()
    if not opening:
        raise InkFault("the file is empty; give one that holds ink", 1)
    if opening.startswith(("{", "[")):
        return json_files.read(stream)
    raise InkFault("this is not an ink file; docs/formats.md lists what pend reads", 1)


@contextmanager
def _named(path: Path) -> Iterator[None]:
    try:
        yield
    except InkFault as fault:
        place = f"{path}, line {fault.line}" if fault.line else path
        raise PendError(f"{place}: {fault}") from None
    except OSError as error:
        cause = error.strerror or error
        raise PendError(f"{path}: {cause}; check the path, its rights and free space") from None
