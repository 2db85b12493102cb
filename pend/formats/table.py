"""CSV as spreadsheets save it: a point a row, under a header that names the columns."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pend.core import limits
from pend.core.faults import InkFault, at_line, quoted, too_large
from pend.core.ink import MS, PRESSURE, Ink
from pend.formats.spelled_numbers import NumberReader, looks_like_number
from pend.formats.traces import bounded, decimal, drawn, ms_in_unit, scale_pressure, trace_of_points

_NAMES = {
    "x": "x posx xpos positionx xposition xcoord xcoordinate",
    "y": "y posy ypos positiony yposition ycoord ycoordinate",
    "ms": "t time timestamp ms milliseconds s sec seconds",
    "pressure": "p pressure f force",
    "trace": "stroke strokeid strokeindex strokenumber strokeno trace traceid",
    "down": "pen down pendown isdown touch touching contact tip penstate penstatus",
    "up": "up penup",
    "piece": "piece pieceid",
    "text": "text label truth",
    "writer": "writer writerid",
    "page": "page",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_POINT = ("x", "y", "ms", "pressure")
_MS_IN = {"ms": 1.0, "milliseconds": 1.0, "us": 1e-3, "µs": 1e-3, "ns": 1e-6}
_MS_IN |= dict.fromkeys(("s", "sec", "seconds"), 1000.0)
_FLAGS = dict.fromkeys("1 true yes y down wahr vrai waar".split(), True)  # noqa: SIM905
_FLAGS |= dict.fromkeys("0 false no n up falsch faux onwaar".split(), False)  # noqa: SIM905
_DELIMITERS = "\t;,| "
_TITLE_ROWS = 50
_FORMULA = re.compile(r"'*[=+\-@]")
_UNIT = re.compile(r"[(\[]?([a-z]{1,6}|-)[)\]]?")
_LINE = re.compile(r"[^\n]+\n?|\n")


class Layout(NamedTuple):
    delimiter: str
    skipped: int
    """The lines before the first point."""
    columns: dict[str, int]
    ms_in_unit: float | None = None


class _Row(NamedTuple):
    line: int
    cells: dict[str, str]
    after_gap: bool


def layout(text: str) -> Layout | None:
    """Where the points are, if the text is a table of them."""
    lines = [match[0] for match in islice(_LINE.finditer(text, 0, 2**16), _TITLE_ROWS)]
    rows = [
        (count, delimiter, _cells(line, delimiter))
        for count, line in enumerate(lines)
        for delimiter in _DELIMITERS
    ]
    for count, delimiter, cells in rows:
        words = [
            re.findall(r"[^\W_]+|[{:]", cell.lower().removesuffix(":")) or [""] for cell in cells
        ]
        columns: dict[str, int] = {}
        for place, name in enumerate(words):
            unit = len(name) == 2 and _ROLES.get(name[0]) in _POINT
            if role := _ROLES.get("".join(name)) or (unit and _ROLES[name[0]]):
                columns.setdefault(role, place)
        titles = delimiter == " " and len(columns) < len(cells) - 1  # a sentence about x and y
        if "x" in columns and "y" in columns and not titles:
            units = _cells("".join(lines[count + 1 : count + 2]), delimiter)
            has_units = len(units) == len(cells) and _UNIT.fullmatch(units[columns["x"]])
            if has_units and not any(map(looks_like_number, units)):
                words, count = [[unit.strip("()[]").lower()] for unit in units], count + 1
            named = _MS_IN.get(words[columns["ms"]][-1]) if "ms" in columns else None
            return Layout(delimiter, count + 1, columns, named)
    first = next((count for count, line in enumerate(lines) if line.strip()), None)
    for count, delimiter, cells in rows:
        if count == first and 2 <= len(cells) <= 4 and all(map(looks_like_number, cells)):
            return Layout(delimiter, count, dict(zip(_POINT, range(len(cells)), strict=False)))
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.rstrip()], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def read(text: str, form: Layout) -> Iterator[Ink]:
    numbers = NumberReader(form.delimiter)
    key = "piece" if "piece" in form.columns else "text"
    rows: list[_Row] = []
    for row in _rows(text, form):
        name = row.cells.get(key)
        if rows and name and name != rows[0].cells[key]:
            yield _piece(rows, form, numbers)
            rows = []
        rows.append(row)
        if len(rows) > limits.PIECE_POINTS:
            raise too_large("a piece of ink", limits.PIECE_POINTS, "points")
    if not rows:
        raise InkFault("the table has a header but no points; save it again", form.skipped)
    yield _piece(rows, form, numbers)


def _rows(text: str, form: Layout) -> Iterator[_Row]:
    lines = (match[0] for match in _LINE.finditer(text))
    header = list(islice(lines, form.skipped))[-1:]
    names = _cells(header[0], form.delimiter) if header else []
    reader = csv.reader(lines, delimiter=form.delimiter, skipinitialspace=True)
    needed = max(form.columns.get(role, 0) for role in ("x", "y"))
    width = len(names) or len(form.columns)
    after_gap = False
    try:
        for cells in reader:
            line = reader.line_num + form.skipped
            if not "".join(cells).strip() or _is_comment(cells) or cells == names:
                after_gap = after_gap or not "".join(cells).strip()
                continue
            if len(cells) <= needed or "".join(cells[width:]).strip():
                cause = f"the row has {len(cells)} cells where {width} are expected"
                raise InkFault(f"{cause}; fix it, and put decimal commas in quotes", line)
            cells += [""] * (width - len(cells))
            named = {role: cells[place].strip() for role, place in form.columns.items()}
            yield _Row(line, named, after_gap)
            after_gap = False
    except csv.Error as error:
        line = reader.line_num + form.skipped
        raise InkFault(f"the CSV is broken ({error}); check its quotes", line) from None


def _is_comment(cells: list[str]) -> bool:
    """A spreadsheet's errors, such as #DIV/0!, begin like one."""
    return cells[0].startswith(("#", "```")) and not any(map(looks_like_number, cells[1:]))


def _piece(rows: list[_Row], form: Layout, numbers: NumberReader) -> Ink:
    text, writer, page = (
        next((_unguarded(row.cells[role]) for row in rows if row.cells.get(role)), None)
        for role in ("text", "writer", "page")
    )
    extra = {"page": int(page)} if page and page.isdecimal() and len(page) < 10 else {}
    # A row without a place lifts the pen, as a blank one does.
    placed = np.array([bool(row.cells["x"] or row.cells["y"]) for row in rows])
    gaps = (np.array([row.after_gap for row in rows]) | ~np.append(True, placed[:-1]))[placed]
    rows = [row for row, keep in zip(rows, placed, strict=True) if keep]
    if not rows:
        return Ink([], text, writer, extra)

    lines = [row.line for row in rows]
    cells = [[row.cells.get(role, "") for row in rows] for role in _POINT]
    table = np.column_stack(numbers.read(cells, lines))
    broken = ~(np.abs(table[:, :MS]) <= limits.MAGNITUDE).all(axis=1)
    with at_line(lines[int((broken | (np.abs(table) > limits.MAGNITUDE).any(axis=1)).argmax())]):
        points = trace_of_points(table)
    points[:, MS] *= form.ms_in_unit or ms_in_unit(points[:, MS])

    down = _down(rows, form, points[:, PRESSURE])
    starts = ~np.append(True, down[:-1])
    if "trace" in form.columns:
        named = [(n, row.cells["trace"]) for n, row in enumerate(rows) if row.cells["trace"]]
        for (_, before), (n, name) in pairwise(named):
            starts[n] |= name != before
    elif not starts.any():  # only where nothing else lifts the pen
        starts = gaps
    parts = np.split(points[down], np.flatnonzero(starts[down])) if down.any() else []
    traces = bounded(part for part in parts if len(part))
    scale_pressure(traces)
    return Ink(traces, text, writer, extra)


def _down(rows: list[_Row], form: Layout, pressure: NDArray[np.float64]) -> NDArray[np.bool_]:
    for role in ("down", "up"):
        if role in form.columns:
            return np.array([_flag(row, role) == (role == "down") for row in rows])
    if "trace" in form.columns or not (pressure > 0).any():
        return np.ones(len(rows), bool)
    return np.asarray(pressure != 0)


def _flag(row: _Row, role: str) -> bool:
    cell = row.cells[role]
    flag = _FLAGS.get(re.sub(r"[.,]0+$", "", cell.lower()))
    if flag is None:
        raise InkFault(f"{quoted(cell)} does not say if the pen is down; use 1 and 0", row.line)
    return flag


def write(pieces: Iterable[Ink]) -> Iterator[str]:
    yield "piece,stroke,x,y,ms,pressure,text,writer,page\n"
    for count, ink in enumerate(pieces, 1):
        rows = [
            [count, stroke, *(decimal(value).replace("nan", "") for value in point), "", "", ""]
            for stroke, trace in enumerate(drawn(ink), 1)
            for point in trace.tolist()
        ] or [[count, *[""] * 8]]
        notes = (ink.text, ink.writer, ink.extra.get("page"))
        rows[0][-3:] = ["" if note is None else _guarded(str(note).strip()) for note in notes]
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(rows)
        yield buffer.getvalue()


def _guarded(label: str) -> str:
    """A spreadsheet would run a label such as `=1+1`; a leading apostrophe keeps it text."""
    return f"'{label}" if _FORMULA.match(label) else label


def _unguarded(cell: str) -> str:
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell
