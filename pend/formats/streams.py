"""From a file's bytes to its text: compression, encodings and line ends, within the limits."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any, cast

from pend.core import limits
from pend.core.faults import CUT_OFF, InkFault, too_large

_CHUNK = 2**16
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"BZh": bz2.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZEROS = {
    (0, 1, 1, 1): "utf-32-le",
    (1, 1, 1, 0): "utf-32-be",
    (0, 1, 0, 1): "utf-16-le",
    (1, 0, 1, 0): "utf-16-be",
}
_NOT_WESTERN = re.compile(
    "[\udc80-\udcff]{3}|[\udc81\udc83\udc88\udc8d\udc8f\udc90\udc98\udc9d\udca6\udca8\udcaf\udcb8]"
)
_WHOLE_ROW = re.compile(rb"\{.*\}\r?\n")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


class Stream:
    """Bytes that are read once, so pipes work too. `head` tells what they are."""

    def __init__(self, file: IO[bytes]) -> None:
        # Whoever feeds rows through a pipe may wait for each answer before sending more.
        self._take = getattr(file, "read1", file.read)
        self._file, self.head = file, b""
        self.is_cut = False
        """Whether reading has failed. What came before the fault is still given."""
        try:
            while len(self.head) < _CHUNK and not _WHOLE_ROW.match(self.head):
                if not (more := self._read()):
                    break
                self.head += more
        except InkFault:
            if not self.head:
                raise

    def unpacked(self) -> "Stream":
        """The stream itself, or what it holds if it is compressed."""
        for magic, decompressor in _DECOMPRESSORS.items():
            if self.head.startswith(magic):
                return Stream(decompressor(_Rewound(self.head, self._file)))
        return self

    def chunks(self, limit: int) -> Iterator[bytes]:
        chunk, size = self.head, 0
        while chunk:
            size += len(chunk)
            if size > limit:
                raise too_large("the unpacked file", limit, "bytes")
            yield chunk
            chunk = self._read()

    def whole(self) -> bytes:
        content = io.BytesIO()
        content.writelines(self.chunks(limits.DOCUMENT_BYTES))
        return content.getvalue()

    def opening(self) -> str:
        """The first of the text, good enough to tell the format by."""
        return _tidied(self.head.decode(self._encoding(), "replace"))

    def text(self, legacy: str | None = None) -> str:
        """All of the text. `legacy` is the format's own encoding, for what is not UTF-8."""
        content = self.whole()
        encoding = self._encoding()
        try:
            text = content.decode(encoding)
        except UnicodeError as error:
            if legacy is None or encoding != "utf-8":
                raise _not_text(error, encoding, 0) from None
            text = _with_legacy(content, legacy)
        return _tidied(text)

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers, in bounded memory."""
        number, parts, size = 1, list[str](), 0
        for text in self.parts(limits.FILE_BYTES):
            first, *rest = text.split("\n") if text.strip("\n") else (text[:0], *text[:1])
            parts.append(first)
            size += len(first)
            if size > limits.LINE_BYTES:
                fault = too_large("a line", limits.LINE_BYTES, "bytes")
                raise InkFault(str(fault), number)
            if rest:
                for offset, line in enumerate(["".join(parts), *rest[:-1]]):
                    if line and not line.isspace():
                        yield number + offset, line.lstrip("\ufeff")
                parts, size = [rest[-1].strip("\n")], len(rest[-1])
                number += text.count("\n")

    def parts(self, limit: int) -> Iterator[str]:
        """The text bit by bit, with plain line ends, and one more at its end."""
        encoding = self._encoding()
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), True)
        lines = 0
        try:
            for chunk in self.chunks(limit):
                text = decoder.decode(chunk)
                lines += text.count("\n")
                yield text
            yield decoder.decode(b"", True) + "\n"
        except UnicodeError as error:
            raise _not_text(error, encoding, lines) from None

    def _encoding(self) -> str:
        for mark, encoding in _MARKS.items():
            if self.head.startswith(mark):
                return encoding
        if wide := _ZEROS.get(cast(Any, tuple(byte == 0 for byte in self.head[:4]))):
            return wide
        if declared := _DECLARED.match(self.head):
            name = declared[1].decode()
            try:
                # The declaration itself was read as ASCII, so one that says UTF-16 is wrong.
                if b"<?xml".decode(name, "replace") == "<?xml":
                    return codecs.lookup(name).name
            except (LookupError, UnicodeError):
                raise InkFault(f"the encoding {name} is unknown; save it as UTF-8", 1) from None
        return "utf-8"

    def _read(self) -> bytes:
        if self.is_cut:
            raise InkFault(CUT_OFF)
        try:
            return self._take(_CHUNK)
        except (EOFError, OSError, lzma.LZMAError, zlib.error, zipfile.BadZipFile) as error:
            if isinstance(error, OSError) and error.errno:
                raise
            self.is_cut = True
            raise InkFault(CUT_OFF) from None


class _Rewound:
    """A file with its head put back."""

    def __init__(self, head: bytes, file: IO[bytes]) -> None:
        self._head = io.BytesIO(head)
        self._file = file

    def read(self, size: int) -> bytes:
        return self._head.read(size) or self._file.read(size)


def _with_legacy(content: bytes, legacy: str) -> str:
    """UTF-8 where it is that, and the legacy encoding for each other byte."""
    text = content.decode(errors="surrogateescape")
    # Windows-1252 is only a guess, which a run of such bytes, or an odd sign, speaks against.
    if legacy == "cp1252" and (odd := _NOT_WESTERN.search(text)):
        cause = "the text is neither UTF-8 nor Windows-1252"
        raise InkFault(f"{cause}; save it as UTF-8", text.count("\n", 0, odd.start()) + 1)
    signs = bytes(range(128, 256)).decode(legacy, "replace")
    return text.translate(dict(enumerate(signs, 0xDC80)))


def _tidied(text: str) -> str:
    """With plain line ends, and without the marks that some programs put around a file."""
    return text.strip("\ufeff\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _not_text(error: UnicodeError, encoding: str, lines: int) -> InkFault:
    if isinstance(error, UnicodeDecodeError):
        lines += error.object[: error.start].count(b"\n")
    name = encoding.removesuffix("-sig").upper()
    return InkFault(f"the text is not valid {name}; save the file with UTF-8 encoding", lines + 1)
