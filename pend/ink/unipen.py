"""UNIPEN 1.0: keywords, numbered components of points, and segments that label them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pend.errors import PendError
from pend.ink.types import MS, Ink, Trace, X, Y

_KEYWORD = re.compile(r"^\.([A-Z_]+)", re.MULTILINE)
_PLACE = re.compile(r"(\d+)(?::(\d+))?")
_LIFT_MS = 150.0  # UNIPEN seldom records how long the pen was up


@dataclass
class _Sheet:
    """Everything a file and its includes have said so far."""

    columns: list[str] = field(default_factory=lambda: ["X", "Y"])
    per_mm: list[float] = field(default_factory=lambda: [1.0, 1.0])
    rate: float | None = None
    components: list[tuple[bool, Trace]] = field(default_factory=list)
    segments: list[str] = field(default_factory=list)


def read(path: Path, root: Path) -> Iterator[Ink]:
    """The labelled segments of a file, whose includes lie beside it or under `root`."""
    sheet = _Sheet()
    _load(path, root, sheet, ())
    for segment in sheet.segments:
        level, delineation, *rest = segment.split(None, 3)
        label = segment[segment.find('"') + 1 : segment.rfind('"')] if '"' in segment else None
        if label is not None:
            label = re.sub(r"\\(.)", lambda m: {"n": "\n", "t": "\t"}.get(m[1], m[1]), label)
        traces = _timed(list(_cut(sheet, delineation)), sheet.rate)
        yield Ink(traces, label, extra={"level": level, "quality": rest[0] if rest else "?"})


def _load(path: Path, root: Path, sheet: _Sheet, parents: tuple[Path, ...]) -> None:
    parts = _KEYWORD.split(path.read_text("latin-1"))
    for keyword, body in zip(parts[1::2], parts[2::2], strict=True):
        words = body.split()
        if not words:
            continue
        if keyword in ("PEN_DOWN", "PEN_UP"):
            sheet.components.append((keyword == "PEN_DOWN", _points(words, sheet)))
        elif keyword == "SEGMENT":
            sheet.segments.append(body.strip())
        elif keyword == "COORD":
            sheet.columns = words
        elif keyword == "POINTS_PER_SECOND":
            sheet.rate = float(words[0])
        elif keyword[1:] in ("_POINTS_PER_MM", "_POINTS_PER_INCH"):
            per_mm = float(words[0]) / (25.4 if keyword.endswith("INCH") else 1.0)
            sheet.per_mm["XY".index(keyword[0])] = per_mm
        elif keyword == "INCLUDE":
            places = [(folder / words[0]).resolve() for folder in (path.parent, root)]
            found = [p for p in places if p.is_relative_to(root.resolve()) and p.is_file()]
            if not found or found[0] in parents:
                raise PendError(f"{path}: cannot include {words[0]}; put it beside the file")
            _load(found[0], root, sheet, (*parents, path))


def _points(words: list[str], sheet: _Sheet) -> Trace:
    width = len(sheet.columns)
    table = np.array(words[: len(words) // width * width], dtype=float).reshape(-1, width)
    points = np.full((len(table), 4), np.nan)
    points[:, X] = table[:, sheet.columns.index("X")] / sheet.per_mm[X]
    points[:, Y] = -table[:, sheet.columns.index("Y")] / sheet.per_mm[Y]
    if "T" in sheet.columns:
        points[:, MS] = table[:, sheet.columns.index("T")]
    return points


def _cut(sheet: _Sheet, delineation: str) -> Iterator[Trace]:
    for span in delineation.split(","):
        places = _PLACE.findall(span)
        if not places:
            continue
        (first, start), (last, stop) = places[0], places[-1]
        for number in range(int(first), min(int(last) + 1, len(sheet.components))):
            down, points = sheet.components[number]
            if number == int(last) and stop:
                points = points[: int(stop) + 1]
            if number == int(first) and start:
                points = points[int(start) :]
            if down and len(points):
                yield points.copy()


def _timed(traces: list[Trace], rate: float | None) -> list[Trace]:
    now = 0.0
    for trace in traces:
        if rate and np.isnan(trace[0, MS]):
            trace[:, MS] = now + np.arange(len(trace)) * 1000 / rate
            now = trace[-1, MS] + _LIFT_MS
    return traces
