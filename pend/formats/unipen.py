"""UNIPEN 1.0: keywords, numbered components of points, and segments that label them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pend.core import limits
from pend.core.faults import InkFault, at_line, in_file, quoted, too_large
from pend.core.ink import MS, PRESSURE, Ink, Trace, X, Y
from pend.formats.streams import Stream
from pend.formats.traces import bounded, decimal, drawn, number, numbers, trace_of_columns

SIGNATURE = re.compile(r"^\.(VERSION|COORD|PEN_DOWN|SEGMENT|INCLUDE|HIERARCHY)\b", re.MULTILINE)

_KEYWORD = re.compile(r"^\.([A-Z_]+)", re.MULTILINE)
_SPAN = re.compile(r"(\d{1,9})(?::(\d{1,9}))?(?:-(\d{1,9})(?::(\d{1,9}))?)?")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_LIFT_MS = 150.0  # UNIPEN seldom records how long the pen was up
_RATES = (20, 2000)  # outside these, the stated rate is a slip such as a baud rate


class _Segment(NamedTuple):
    level: str
    delineation: str
    label: str | None
    writer: str | None
    extra: dict[str, Any]
    components: list[tuple[bool, Trace]]
    line: int | None


@dataclass
class _Sheet:
    """Everything a file and its includes have said so far."""

    roots: list[Path]
    columns: list[str] = field(default_factory=lambda: ["X", "Y"])
    per_mm: list[float] = field(default_factory=lambda: [1.0, 1.0])
    rate: float | None = None
    writer: str | None = None
    page: int | None = None
    hierarchy: list[str] = field(default_factory=list)
    components: list[tuple[bool, Trace]] = field(default_factory=list)
    segments: list[_Segment] = field(default_factory=list)
    peak_pressure: float = 0.0
    characters: int = 0
    statements: int = 0


def read(path: Path, root: Path) -> Iterator[Ink]:
    """Every segment of a corpus file, whose includes lie under `root`."""
    sheet = _Sheet([root.resolve()])
    with in_file(path):
        _load(_text(path), path, sheet, ())
        yield from (_piece(segment, sheet) for segment in sheet.segments)


def read_text(text: str, path: Path) -> Iterator[Ink]:
    """The segments of the highest level, or all of the ink if there are none."""
    sheet = _Sheet(_corpus_folders(path.resolve()))
    _load(text, path, sheet, ())
    levels = [segment.level for segment in sheet.segments]
    if not levels:
        if not sheet.components:
            raise InkFault("there is no .PEN_DOWN with points; the file is cut off or a header", 1)
        everything = f"0-{len(sheet.components) - 1}"
        yield _piece(_Segment("", everything, None, sheet.writer, {}, sheet.components, 1), sheet)
        return
    present = set(levels)
    top = next((level for level in sheet.hierarchy if level in present), levels[0])
    for segment in sheet.segments:
        if segment.level == top:
            with at_line(segment.line):
                _check_complete(segment)
            yield _piece(segment, sheet)


def _corpus_folders(path: Path) -> list[Path]:
    """Where includes may lie: the corpus's `include` folder, and the file's own."""
    trees = (p.parent / "include" for p in path.parents if p.name in ("data", "include"))
    return [*(tree.resolve() for tree in trees if tree.is_dir()), path.parent]


def _text(path: Path) -> str:
    with path.open("rb") as file:
        return Stream(file).text("latin-1")


def _load(text: str, path: Path, sheet: _Sheet, parents: tuple[Path, ...]) -> None:
    parts = _KEYWORD.split(text, limits.PARTS)
    sheet.characters += len(text)
    sheet.statements += len(parts) // 2 + 10  # an empty file costs something too
    if sheet.characters > limits.DOCUMENT_BYTES:
        raise too_large("the file with its includes", limits.DOCUMENT_BYTES, "bytes")
    if sheet.statements > limits.PARTS:
        raise too_large("the file with its includes", limits.PARTS, "statements")
    line = 1 + parts[0].count("\n")
    try:
        for keyword, body in zip(parts[1::2], parts[2::2], strict=True):
            if body and not body.isspace():
                if keyword == "INCLUDE":
                    _include(body.split(None, 1)[0], path, sheet, (*parents, path.resolve()))
                else:
                    _take(keyword, body.strip(), sheet, None if parents else line)
            elif keyword == "WRITER_ID":
                sheet.writer = None
            if keyword == "START_SET":
                sheet.components = []
            line += body.count("\n")
    except InkFault as fault:
        raise InkFault(str(fault), line) from None


def _take(keyword: str, body: str, sheet: _Sheet, line: int | None) -> None:
    if keyword in ("PEN_DOWN", "PEN_UP"):
        sheet.components.append((keyword == "PEN_DOWN", _points(body, sheet)))
    elif keyword == "SEGMENT":
        sheet.segments.append(_segment(body, sheet, line))
        sheet.page = None
    elif keyword == "COORD":
        sheet.columns = body.split()
    elif keyword == "HIERARCHY":
        sheet.hierarchy = body.split()
    elif keyword == "WRITER_ID":
        sheet.writer = " ".join(body.split())
    elif keyword == "PEND_PAGE" and re.fullmatch("[0-9]{1,9}", body):
        sheet.page = int(body)
    elif keyword == "POINTS_PER_SECOND":
        rate = number(body.split()[0])
        sheet.rate = rate if _RATES[0] <= rate <= _RATES[1] else None
    elif keyword[1:] in ("_POINTS_PER_MM", "_POINTS_PER_INCH") and keyword[0] in "XY":
        per_mm = number(body.split()[0]) / (25.4 if keyword.endswith("INCH") else 1.0)
        sheet.per_mm["XY".index(keyword[0])] = per_mm if 1e-6 < per_mm < 1e9 else 1.0


def _include(name: str, path: Path, sheet: _Sheet, parents: tuple[Path, ...]) -> None:
    try:
        places = [(folder / name).resolve() for folder in (path.parent, *sheet.roots)]
        inside = [p for p in places if any(map(p.is_relative_to, sheet.roots)) and p.is_file()]
    except (OSError, RuntimeError, ValueError):
        inside = []
    if not inside:
        cure = "put it beside this file, or under the corpus's include folder"
        raise InkFault(f"cannot include {quoted(name)}; {cure}")
    if inside[0] in parents or len(parents) > limits.DEPTH:
        raise InkFault(f"{quoted(name)} includes itself; remove that .INCLUDE")
    try:
        _load(_text(inside[0]), inside[0], sheet, parents)
    except InkFault as fault:
        raise InkFault(f"in {quoted(name)}, line {fault.line or 1}: {fault}") from None


def _points(body: str, sheet: _Sheet) -> Trace:
    values = numbers(body)
    width = len(sheet.columns)
    if len(values) % width:
        raise InkFault("the points do not fit .COORD; the file is cut off, or a number is missing")
    columns = dict(zip(sheet.columns, values.reshape(-1, width).T, strict=True))
    points = trace_of_columns(*map(columns.get, "XYTP"))
    points[:, X] /= sheet.per_mm[X]
    points[:, Y] = 0 - points[:, Y] / sheet.per_mm[Y]
    if "P" in columns:
        sheet.peak_pressure = max(sheet.peak_pressure, float(np.fmax.reduce(columns["P"])))
    return points


def _segment(body: str, sheet: _Sheet, line: int | None) -> _Segment:
    head, opened, rest = body.partition('"')
    level, delineation, quality = [*head.split(), "?", "?", "?"][:3]
    label = None
    if opened:
        label = rest[: rest.rfind('"')] if '"' in rest else rest
        label = re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), label)
    extra = {"level": level, "quality": quality} | ({"page": sheet.page} if sheet.page else {})
    return _Segment(level, delineation, label, sheet.writer, extra, sheet.components, line)


def _check_complete(segment: _Segment) -> None:
    for first, _, last, _ in _SPAN.findall(segment.delineation):
        if int(last or first) >= len(segment.components):
            raise InkFault("the segment names ink that is not there; the file may be cut off")


def _piece(segment: _Segment, sheet: _Sheet) -> Ink:
    with at_line(segment.line):
        traces = bounded(_cut(segment))
    now = 0.0
    for trace in traces:
        trace[:, PRESSURE] /= max(sheet.peak_pressure, 1.0)
        if sheet.rate and np.isnan(trace[0, MS]):
            trace[:, MS] = now + np.arange(len(trace)) * 1000 / sheet.rate
            now = trace[-1, MS] + _LIFT_MS
    return Ink(traces, segment.label, segment.writer, segment.extra)


def _cut(segment: _Segment) -> Iterator[Trace]:
    for first, start, last, stop in _SPAN.findall(segment.delineation):
        if not last:
            last, stop = first, start
        for count in range(int(first), min(int(last) + 1, len(segment.components))):
            down, points = segment.components[count]
            if count == int(last) and stop:
                points = points[: int(stop) + 1]
            if count == int(first) and start:
                points = points[int(start) :]
            if down and len(points):
                yield points.copy()


def write(pieces: Iterable[Ink]) -> Iterator[str]:
    yield ".VERSION 1.0\n.DATA_SOURCE pend\n.HIERARCHY TEXT\n"
    yield ".KEYWORD .PEND_PAGE [N] @ The next segment is this page of a note file.\n"
    yield ".X_POINTS_PER_MM 1\n.Y_POINTS_PER_MM 1\n"
    count, writer, names = 0, None, ""
    for ink in pieces:
        traces = drawn(ink)
        if ink.writer != writer:
            writer = ink.writer
            yield f".WRITER_ID {' '.join((writer or '').split())}\n"
        if isinstance(page := ink.extra.get("page"), int):
            yield f".PEND_PAGE {page}\n"
        span = f"{count}-{count + len(traces) - 1}" if traces else "?"
        yield f".SEGMENT TEXT {span} ?{_label(ink.text)}\n"
        count += len(traces)
        for trace in traces:
            known = ~np.isnan(trace).any(axis=0)
            if (columns := " ".join(np.array([*"XYTP"])[known])) != names:
                names = columns
                yield f".COORD {names}\n"
            rows = (trace * [1, -1, 1, 1] + 0.0)[:, known].tolist()
            points = "".join(f" {' '.join(map(decimal, row))}\n" for row in rows)
            yield f".PEN_DOWN\n{points}.PEN_UP\n"


def _label(text: str | None) -> str:
    if text is None:
        return ""
    letters = {character: letter for letter, character in _ESCAPES.items()}
    return ' "' + re.sub(r'["\\\n\t\r]', lambda m: "\\" + letters.get(m[0], m[0]), text) + '"'
