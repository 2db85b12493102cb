"""SVG for looking at. Times, pressure and labels ride along, so that pend can read it back."""

from collections.abc import Iterable, Iterator

import numpy as np

from pend.core.faults import NoInk, at_line
from pend.core.ink import MS, PRESSURE, Ink, Trace
from pend.formats.markup import Element, escaped
from pend.formats.traces import (
    bounded,
    bounds,
    decimal,
    drawn,
    numbers,
    pen_width,
    trace_of_columns,
)

_VERSION = "1"
_PEN_PIXELS = 2.5
_COLUMNS = {"data-ms": MS, "data-pressure": PRESSURE}


def write(pieces: Iterable[Ink]) -> Iterator[str]:
    """The pieces one below the other, each scaled to the same pen."""
    groups = []
    margin = 6 * _PEN_PIXELS
    width, height = 2 * margin, margin
    for ink in pieces:
        traces = drawn(ink)
        left, top, right, bottom = bounds(traces)
        pen = max(pen_width(traces), max(right - left, bottom - top) / 4000)
        scale = _PEN_PIXELS / pen
        shift = f"{margin - left * scale:.2f} {height - top * scale:.2f}"
        notes = {"data-writer": ink.writer, "data-page": ink.extra.get("page")}
        given = "".join(f' {k}="{escaped(str(v))}"' for k, v in notes.items() if v is not None)
        title = "" if ink.text is None else f"<title>{escaped(ink.text)}</title>\n"
        groups.append(
            f'<g transform="translate({shift}) scale({decimal(scale)})"'
            f' stroke-width="{decimal(pen)}"{given}>\n{title}{"".join(map(_path, traces))}</g>\n'
        )
        width = max(width, (right - left) * scale + 2 * margin)
        height += (bottom - top) * scale + margin
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" data-pend="{_VERSION}"'
        f' width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
        ' fill="none" stroke="black" stroke-linecap="round" stroke-linejoin="round">\n'
    )
    yield from groups
    yield "</svg>\n"


def _path(trace: Trace) -> str:
    course = " L ".join(" ".join(map(decimal, point)) for point in trace[:, :MS].tolist())
    dot = " h 0" if len(trace) == 1 else ""  # a move alone draws nothing
    data = "".join(
        f' {name}="{" ".join(map(decimal, trace[:, column].tolist()))}"'
        for name, column in _COLUMNS.items()
        if not np.isnan(trace[:, column]).all()
    )
    return f'<path d="M {course}{dot}" fill="none"{data}/>\n'


def read(root: Element) -> Iterator[Ink]:
    if root.get("data-pend") != _VERSION:
        raise NoInk("pend reads only the SVG that it wrote; export the drawing as PDF", root.line)
    for group in root.all("g"):
        title = group.first("title")
        extra = {"page": int(group.number("data-page", 1))} if group.get("data-page") else {}
        with at_line(group.line):
            traces = bounded(map(_trace, group.all("path")))
        yield Ink(traces, title.text if title else None, group.attributes.get("data-writer"), extra)


def _trace(path: Element) -> Trace:
    with at_line(path.line):
        course = numbers(path.get("d").removesuffix(" h 0").replace("M", " ").replace("L", " "))
        return trace_of_columns(
            course[::2], course[1::2], *(numbers(path.get(n)) for n in _COLUMNS)
        )
