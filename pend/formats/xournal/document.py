"""Cuts a notebook into pages as it is unpacked, so that its length costs no memory."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path, PureWindowsPath

from pend.core import limits
from pend.core.faults import InkFault, too_large
from pend.formats import markup
from pend.formats.file_refs import FileRef
from pend.formats.page import Deferred
from pend.formats.streams import Stream
from pend.formats.xournal.elements import Surroundings, load_page

_ROOT = re.compile(r"\s*(<[?!][^>]*>\s*)*<xournal[\s>/]")
_PAGE = re.compile(r"<page(?:\s[^<>]*?)?(/?)>")
_END = re.compile(r"</page\s*>")
_LAST = re.compile(r"</xournal\s*>|<xournal[^>]*/>")
_BACKGROUND = re.compile(r"""<background\s(?:[^<>"']|"[^"]*"|'[^']*')*>""")


def is_xournal(opening: str) -> bool:
    return bool(_ROOT.match(opening))


def read(stream: Stream, path: Path, package: Path | bytes | None = None) -> Iterator[Deferred]:
    """`package` is the zip file that holds the notebook and its attachments, if there is one."""
    pdf: tuple[FileRef | None, str] = None, ""
    pictures: dict[str, tuple[FileRef | None, str]] = {}
    for number, (line, text) in enumerate(_pages(stream.parts(limits.NOTEBOOK_BYTES)), 1):
        # Only the first page that uses a background names its file.
        kind, domain, name = _background(text)
        if kind == "pdf":
            background = pdf = (_found(domain, name, path, package), name) if name else pdf
        elif kind == "pixmap" and domain == "clone":
            background = pictures.get(name, (None, name))
        elif kind == "pixmap":
            background = pictures[str(number - 1)] = _found(domain, name, path, package), name
        else:
            background = None, ""
        around = Surroundings(number, line, *background, package)
        yield Deferred(number, partial(load_page, text, around))


def _pages(parts: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The XML of each page, and the line where it starts."""
    held: list[str] = []
    size, line, count, tail = 0, 1, 0, ""
    try:
        for part in parts:
            held.append(part)
            size += len(part)
            if size > limits.DOCUMENT_BYTES:
                raise too_large("a page", limits.DOCUMENT_BYTES, "bytes")
            seen, tail = tail + part, (tail + part)[-32:]
            if not (_END.search(seen) or _LAST.search(seen)):
                continue
            text, done = "".join(held), 0
            while (start := _PAGE.search(text, done)) and (
                end := start if start[1] else _END.search(text, start.end())
            ):
                line += text.count("\n", done, start.start())
                yield line, text[start.start() : end.end()]
                line += text.count("\n", start.start(), end.end())
                done, count = end.end(), count + 1
            held, size = [text[done:]], len(text) - done
    except InkFault as fault:
        raise InkFault(
            f"after page {count}, {fault}" if count else str(fault), fault.line
        ) from None
    rest = "".join(held)
    if _PAGE.search(rest) or not _LAST.search(rest):
        cause = f"the XML is broken or cut off{f' after page {count}' if count else ''}"
        raise InkFault(f"{cause}; save or copy it again", line + rest.rstrip().count("\n"))


def _background(page: str) -> tuple[str, str, str]:
    if tag := _BACKGROUND.search(page, 0, 10_000):
        try:
            element = markup.parse(tag[0].rstrip("/>") + "/>")
            return element.get("type"), element.get("domain"), element.get("filename")
        except InkFault:
            pass  # the page itself will report it
    return "", "", ""


def _found(domain: str, name: str, notebook: Path, package: Path | bytes | None) -> FileRef | None:
    """Where Xournal++ looks, and then beside the notebook, since folders get moved."""
    if domain == "attach" and package is not None:
        return FileRef(package, name)
    bare = PureWindowsPath(name).name
    if domain == "attach":
        places = [Path(f"{notebook}.{bare}")]
    else:
        places = [notebook.parent / name, notebook.parent / bare]
    for place in places:
        try:
            if place.is_file():
                return FileRef(place.absolute())
        except OSError:
            continue
    return None
