"""Where a file's bytes are, in a form that is cheap to hand to another process."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, NamedTuple

from pend.core import limits
from pend.core.faults import CUT_OFF, InkFault, quoted, too_large

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)


class FileRef(NamedTuple):
    source: Path | bytes
    """The bytes themselves if they came through a pipe, or lay within another file."""
    member: str | None = None
    """Of a zip file."""

    def located(self) -> Path | bytes:
        if self.member is None:
            return self.source
        changed = self.source.stat().st_mtime_ns if isinstance(self.source, Path) else 0
        return _unpacked(self.source, self.member, changed)

    def open(self) -> IO[bytes]:
        found = self.located()
        return found.open("rb") if isinstance(found, Path) else io.BytesIO(found)

    def read(self) -> bytes:
        with self.open() as file:
            content = file.read(limits.DOCUMENT_BYTES + 1)
        if len(content) > limits.DOCUMENT_BYTES:
            raise too_large("the file", limits.DOCUMENT_BYTES, "bytes")
        return content


@contextmanager
def opened_zip(source: Path | bytes) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(source if isinstance(source, Path) else io.BytesIO(source))
    except (*_DAMAGE, NotImplementedError):
        raise InkFault(CUT_OFF) from None
    with archive:
        yield archive


def opened_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    try:
        entry = archive.getinfo(name)
    except KeyError:
        raise InkFault(f"{quoted(name)} is missing: {CUT_OFF}") from None
    # zipfile unpacks its other methods without bound.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InkFault("the zip file is packed in an unusual way; save it again")
    try:
        return archive.open(entry)
    except RuntimeError:
        raise InkFault("the zip file is encrypted; save it without a password") from None
    except _DAMAGE:
        raise InkFault(CUT_OFF) from None


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    with opened_member(archive, name) as file:
        if (size := archive.getinfo(name).file_size) > limits.DOCUMENT_BYTES:
            raise too_large("the unpacked file", limits.DOCUMENT_BYTES, "bytes")
        try:
            return file.read(size + 1)
        except _DAMAGE:
            raise InkFault(CUT_OFF) from None


@lru_cache(maxsize=1)  # each page of a notebook asks for the same background
def _unpacked(source: Path | bytes, member: str, _changed: int) -> bytes:
    with opened_zip(source) as archive:
        return read_member(archive, member)
