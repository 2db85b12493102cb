"""Ink in PowerPoint, Word and Excel files: InkML parts in a zip file."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Sequence

import numpy as np

from pend.core import limits
from pend.core.faults import too_large
from pend.core.ink import MS, Trace
from pend.formats import inkml, markup
from pend.formats.file_refs import read_member
from pend.formats.markup import Element
from pend.formats.page import Item, Page, Polyline, TextBox, moved_to, text_blocks, typed_text
from pend.formats.streams import Stream
from pend.formats.traces import bounded, bounds

_INK = re.compile(r"\w+/ink/ink(\d{1,9})\.xml")
_PRESENTATION = "ppt/presentation.xml"
_EMU = 360  # Office's drawing units in the hundredth of a mm that its ink uses
_DPI = 2540
_POINT = _DPI / 72


def has_ink(names: Sequence[str]) -> bool:
    return _PRESENTATION in names or any(map(_INK.fullmatch, names))


def read(archive: zipfile.ZipFile) -> Iterator[Page]:
    package = _Package(archive)
    if _PRESENTATION in package.names:
        yield from _slides(package)
        return
    parts = sorted((int(m[1]), m[0]) for m in map(_INK.fullmatch, package.names) if m)
    for count, (_, name) in enumerate(parts, 1):
        traces, lines = _ink(package, name)
        lost = ["only the ink is shown; to keep the rest, save it as PDF and convert that"]
        yield Page(traces, extra={"page": count}, items=lines, lost=lost)


class _Package:
    """A zip file whose members together may unpack to no more than the limit."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._room = archive, limits.DOCUMENT_BYTES
        self.names = set(archive.namelist())

    def xml(self, name: str) -> Element:
        content = read_member(self._archive, name)
        self._room -= len(content)
        if self._room < 0:
            raise too_large("the unpacked file", limits.DOCUMENT_BYTES, "bytes")
        return markup.parse(Stream(io.BytesIO(content)).text())

    def related(self, name: str) -> dict[str, str]:
        """The members that a part refers to, by id."""
        folder, file = posixpath.split(name)
        table = f"{folder}/_rels/{file}.rels"
        links = self.xml(table).all("Relationship") if table in self.names else []
        paths = {link.get("Id"): posixpath.join(folder, link.get("Target")) for link in links}
        members = {key: posixpath.normpath(path).lstrip("/") for key, path in paths.items()}
        return {key: member for key, member in members.items() if member in self.names}


def _slides(package: _Package) -> Iterator[Page]:
    slides, presentation = package.related(_PRESENTATION), package.xml(_PRESENTATION)
    size = next(presentation.descendants("sldSz"), None)
    for count, entry in enumerate(presentation.descendants("sldId"), 1):
        name = slides.get(entry.get("r:id"), "a slide")
        slide, parts = package.xml(name), package.related(name)
        frames = [f for f in slide.descendants("contentPart") if f.get("id") in parts]
        items: list[Item] = list(_text_boxes(slide))
        lost = ["the slide's design is left out; to keep it, save it as PDF and convert that"]
        # A lone part keeps the coordinates that the file has for it, and the slide is moved.
        traces, origin = list[Trace](), np.zeros(2)
        for frame in frames:
            own, lines = _ink(package, parts[frame.get("id")])
            if (place := _placing(own, frame)) and len(frames) > 1:
                scale, shift = place
                for trace in own:
                    trace[:, :MS] = trace[:, :MS] * scale + shift
                lines = [line._replace(points=line.points * scale + shift) for line in lines]
            elif place:
                origin = -np.array(place[1]) / place[0]
                items = list(_text_boxes(slide, *origin.tolist()))
            traces += own
            items += lines
        extra = {"page": count} | typed_text(text_blocks(items))
        if size:
            far = origin + np.array([size.number("cx", 0.0), size.number("cy", 0.0)]) / _EMU
            extra |= {"paper": [*origin.tolist(), *far.tolist()], "dpi": _DPI}
        yield Page(bounded(traces), extra=extra, items=items, lost=lost)


def _ink(package: _Package, name: str) -> tuple[list[Trace], list[Polyline]]:
    pieces = list(inkml.read(package.xml(name), units_in_cm=1000))
    items = [item for ink in pieces if isinstance(ink, Page) for item in ink.items]
    lines = [item for item in items if isinstance(item, Polyline)]
    return [trace for ink in pieces for trace in ink.traces], lines


def _frame(holder: Element) -> list[float] | None:
    """Left, top, width and height."""
    corner = next(holder.descendants("off"), None)
    extent = next((e for e in holder.descendants("ext") if e.get("cx")), None)
    if not (corner and extent):
        return None
    given = (corner, "x"), (corner, "y"), (extent, "cx"), (extent, "cy")
    return [element.number(key, 0.0) / _EMU for element, key in given]


def _placing(traces: list[Trace], holder: Element) -> tuple[float, tuple[float, float]] | None:
    """Each part has an origin of its own; the slide says where it lies."""
    if not (frame := _frame(holder)):
        return None
    left, top, right, bottom = bounds(traces)
    scale = max(*frame[2:], 1.0) / max(right - left, bottom - top, 1.0)
    return scale, (frame[0] - left * scale, frame[1] - top * scale)


def _text_boxes(slide: Element, x: float = 0.0, y: float = 0.0) -> Iterator[TextBox]:
    """Text whose place only the slide's layout knows goes down from the top."""
    below = 1000.0
    for shape in slide.descendants("sp"):
        lines = ("".join(run.text for run in p.descendants("t")) for p in shape.descendants("p"))
        if text := "\n".join(lines).strip():
            left, top, width, _ = _frame(shape) or (1000.0, below, 22_000.0, 0.0)
            sized = next((e for e in shape.descendants("rPr") if e.get("sz")), None)
            size = (sized.number("sz", 0.0) / 100 if sized else 18) * _POINT
            box = TextBox(text, moved_to(x + left, y + top), size, wrap=max(width, 10 * size))
            below = max(below, box.box()[3] - y + size)
            yield box
