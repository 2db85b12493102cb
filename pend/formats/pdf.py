"""PDF: a page for each piece, with the words of `extra["words"]` as invisible text on their ink."""

import zlib
from collections.abc import Iterable, Iterator
from itertools import groupby
from statistics import median
from typing import Any

from pend.core.ink import MS, Ink
from pend.formats.traces import bounds, drawn, pen_width

Box = tuple[float, float, float, float]

_CATALOG, _PAGES, _FONT = 1, 2, 3
_PEN_POINTS = 1.0
_LARGEST = 14400  # points: the largest page that PDF allows
_GLYPH = 0.6  # Courier's advance, in ems
_ASCENT, _DESCENT = 0.63, 0.16


def write(pieces: Iterable[Ink]) -> Iterator[bytes]:
    offsets: dict[int, int] = {}
    yield (header := b"%PDF-1.5\n%\xe2\xe3\xcf\xd3\n")
    size = len(header)
    for number, body in _objects(pieces):
        offsets[number] = size
        yield (entry := b"%d 0 obj\n%b\nendobj\n" % (number, body))
        size += len(entry)
    yield b"xref\n0 %d\n0000000000 65535 f \n" % (len(offsets) + 1)
    yield b"".join(b"%010d 00000 n \n" % offsets[number] for number in sorted(offsets))
    yield b"trailer\n<< /Size %d /Root %d 0 R >>\n" % (len(offsets) + 1, _CATALOG)
    yield b"startxref\n%d\n%%%%EOF\n" % size


def _objects(pieces: Iterable[Ink]) -> Iterator[tuple[int, bytes]]:
    yield _CATALOG, b"<< /Type /Catalog /Pages %d 0 R >>" % _PAGES
    yield _FONT, b"<< /Type /Font /Subtype /Type1 /BaseFont /Courier /Encoding /WinAnsiEncoding >>"
    pages: list[int] = []
    for ink in pieces:
        number = _FONT + 1 + 2 * len(pages)
        pages.append(number)
        width, height, commands = _page(ink)
        packed = zlib.compress(commands.encode("ascii"))
        yield number, (
            f"<< /Type /Page /Parent {_PAGES} 0 R /MediaBox [0 0 {width:.2f} {height:.2f}]"
            f" /Resources << /Font << /F {_FONT} 0 R >> >> /Contents {number + 1} 0 R >>"
        ).encode()  # fmt: skip
        opening = b"<< /Length %d /Filter /FlateDecode >>\nstream\n" % len(packed)
        yield number + 1, opening + packed + b"\nendstream"
    kids = " ".join(f"{number} 0 R" for number in pages)
    yield _PAGES, f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} >>".encode()


def _page(ink: Ink) -> tuple[float, float, str]:
    (left, top, right, bottom), scale = _paper(ink)
    commands = [f"{_PEN_POINTS} w 1 J 1 j"]
    for trace in drawn(ink):
        points = ((trace[:, :MS] - [left, bottom]) * [scale, -scale]).tolist()
        commands.append("{:.2f} {:.2f} m".format(*points[0]))
        commands += [f"{x:.2f} {y:.2f} l" for x, y in points[1:] or points]
        commands.append("S")
    commands.append("BT 3 Tr /F 1 Tf")
    for _, line in groupby(ink.extra.get("words", []), key=lambda word: word.get("line")):
        commands += _text(list(line), left, bottom, scale)
    return (right - left) * scale, (bottom - top) * scale, "\n".join([*commands, "ET"])


def _paper(ink: Ink) -> tuple[Box, float]:
    """The sheet in the ink's units, large enough for all of it, and the points in a unit."""
    traces = drawn(ink)
    try:
        scale = 72 / min(max(float(ink.extra["dpi"]), 1.0), 1e6)
        sheet = [float(edge) for edge in ink.extra["paper"]]
    except (KeyError, OverflowError, TypeError, ValueError):
        scale, sheet = _PEN_POINTS / pen_width(traces), []
    margin = (0 if traces and len(sheet) == 4 else 20) / scale
    left, top, right, bottom = bounds(traces)
    box = left - margin, top - margin, right + margin, bottom + margin
    if len(sheet) == 4 and sheet[2] > sheet[0] and sheet[3] > sheet[1]:
        left, top, right, bottom = box if traces else sheet
        box = min(left, sheet[0]), min(top, sheet[1]), max(right, sheet[2]), max(bottom, sheet[3])
    return box, min(scale, _LARGEST / max(box[2] - box[0], box[3] - box[1], 1e-9))


def _text(words: list[dict[str, Any]], left: float, bottom: float, scale: float) -> Iterator[str]:
    # One baseline and one size for the line, or viewers take its words for separate lines.
    top, base = (median(word["box"][edge] for word in words) for edge in (1, 3))
    size = max((base - top) * scale / (_ASCENT + _DESCENT), 1.0)
    y = (bottom - base) * scale + size * _DESCENT
    for word, following in zip(words, [*words[1:], None], strict=True):
        start, end = word["box"][0], word["box"][2]
        if following and following["box"][0] > start:
            gap = size / scale / 4 if following["space_before"] else 0.0
            end = following["box"][0] - gap if not gap else min(end, following["box"][0] - gap)
        text = " ".join(word["text"].split())
        stretch = max((end - start) * scale, 0.5) / (_GLYPH * max(len(text), 1))
        shown = f"<{text.encode('cp1252', 'replace').hex()}> Tj"
        if text.encode("cp1252", "replace").decode("cp1252") != text:
            shown = (
                f"/Span << /ActualText <feff{text.encode('utf-16-be').hex()}> >> BDC {shown} EMC"
            )
        yield f"{stretch:.3f} 0 0 {size:.2f} {(start - left) * scale:.2f} {y:.2f} Tm {shown}"
        if following and following["space_before"]:
            yield f"{size / 8:.3f} 0 0 {size:.2f} {(end - left) * scale:.2f} {y:.2f} Tm ( ) Tj"
