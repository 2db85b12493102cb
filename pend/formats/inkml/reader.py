"""The structure of an InkML document: traces, groups, views and labels."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pend.core import limits
from pend.core.faults import InkFault, at_line, too_large
from pend.core.ink import MS, Ink, Trace
from pend.formats.inkml.contexts import Brush, Context, Definitions
from pend.formats.inkml.values import decode
from pend.formats.markup import Element
from pend.formats.page import Page, Polyline
from pend.formats.traces import bounded, left_out, pen_width, scale_pressure, trace_of_columns

_INK = ("trace", "traceGroup", "traceView")
_ROOT = re.compile(r"<(\w+:|)ink[\s>]")


class _Part(NamedTuple):
    """Points of one trace element: all of them, or those that a view picked."""

    element: Element
    points: Trace


_Tree = _Part | list["_Tree"]


def within_multipart(text: str) -> str:
    """The InkML in OneNote's multipart answer, on the lines where it stood."""
    root = _ROOT.search(text)
    if root is None:
        raise InkFault("this multipart file has no InkML; fetch the page with includeInkML=true")
    end = text.find(closing := f"</{root[1]}ink>", root.start())
    document = text[root.start() : end + len(closing) if end >= 0 else None]
    return "\n" * text.count("\n", 0, root.start()) + document


def read(root: Element, units_in_cm: float | None = None) -> Iterator[Ink]:
    """One piece, or one for each outermost group if these are labelled and hold all the ink."""
    document = _Document(root, units_in_cm)
    groups = [group for group in root.all("traceGroup") if _is_piece(group)]
    everything = document.parts(root, viewed=False)
    if groups and _annotation(root, "truth") is None:
        pieces = [document.parts(group, viewed=True) for group in groups]
        if {p.element for p in everything} <= {p.element for parts in pieces for p in parts}:
            for group, parts in zip(groups, pieces, strict=True):
                yield document.piece(group, parts)
            return
    yield document.piece(root, everything)


def _is_piece(group: Element) -> bool:
    truth = _annotation(group, "truth")
    return truth not in (None, "Segmentation") or _annotation(group, "piece") is not None


def _annotation(element: Element, kind: str) -> str | None:
    for note in element.all("annotation"):
        if note.get("type") == kind:
            return note.text if note.get("space") == "preserve" else note.text.strip()
    return None


class _Document:
    def __init__(self, root: Element, units_in_cm: float | None) -> None:
        self._root, self._units_in_cm = root, units_in_cm
        self._brushes: dict[Element, Brush] = {}
        self._definitions = Definitions(root)
        self._traces: dict[Element, Trace] = {}
        self._shown: set[Element] = set()
        self._visits = 0
        self._is_notes = any(root.descendants("brush"))
        self._decode(root, Context(), shown=True)

    def parts(self, holder: Element, viewed: bool) -> list[_Part]:
        """The ink under an element. Unless `viewed`, views add only what is not shown anyway."""
        found = _flat(self._tree(holder, 0))
        kept = (
            p for p in found if viewed or p.points is self._traces[p.element] or self._hidden(p)
        )
        return list({(p.element, p.points.ctypes.data, len(p.points)): p for p in kept}.values())

    def piece(self, holder: Element, parts: list[_Part]) -> Ink:
        runs: list[list[Trace]] = []
        brushes: list[Brush] = []
        run_of: dict[Element | None, list[Trace]] = {}
        for element, points in parts:
            continues = element.get("continuation") in ("middle", "end")
            run = run_of.get(self._definitions.find(element, "priorRef")) if continues else None
            if run is None:
                runs.append(run := [])
                brushes.append(self._brushes[element])
            run.append(points)
            run_of[element] = run
        with at_line(holder.line):
            every = bounded(map(np.concatenate, runs))
        traces = [left_out() if b.highlights else t for t, b in zip(every, brushes, strict=True)]
        scale_pressure(traces)
        extra: dict[str, Any] = {"page": 1} if self._is_notes else {}
        if (page := _annotation(holder, "page")) and page.isdecimal() and len(page) < 10:
            extra["page"] = int(page)
        writer = _annotation(holder, "writer") or _annotation(self._root, "writer")
        label = _annotation(holder, "truth")
        if not (self._is_notes or self._units_in_cm):
            return Ink(traces, label, writer, extra)
        return Page(traces, label, writer, extra, self._polylines(every, brushes))

    def _polylines(self, traces: list[Trace], brushes: list[Brush]) -> list[Polyline]:
        """Where the ink's units are not known, the usual brush gets a width that suits it."""
        pen = pen_width([trace for trace in traces if len(trace)])
        widths = [b.width_cm for b in brushes if b.width_cm and not b.highlights]
        scale = self._units_in_cm or (pen / float(np.median(widths)) if widths else 0.0)
        return [
            Polyline(
                trace[:, :MS].copy(),
                brush.width_cm * scale or pen * (8 if brush.highlights else 1),
                brush.color,
                multiply=brush.highlights,
            )
            for trace, brush in zip(traces, brushes, strict=True)
        ]

    def _hidden(self, part: _Part) -> bool:
        return part.element not in self._shown

    def _decode(self, holder: Element, context: Context, shown: bool) -> None:
        for element in holder.children:
            if element.tag == "definitions":
                self._decode(element, Context(), shown=False)
            elif element.tag == "traceGroup":
                self._decode(element, self._definitions.applied(element, context), shown)
            elif element.tag == "trace":
                with at_line(element.line):
                    own = self._definitions.applied(element, context)
                    self._traces[element] = _trace(element, own)
                self._brushes[element] = own.brush
                if shown:
                    self._shown.add(element)
            elif element.tag in ("context", "traceFormat") and shown:
                context = self._definitions.applied(element, context)

    def _tree(self, element: Element, depth: int) -> _Tree:
        self._visits += 1
        if depth > limits.DEPTH or self._visits > 4 * limits.PARTS:
            fault = too_large("the nesting of views", limits.DEPTH, "levels")
            raise InkFault(str(fault), element.line)
        if element in self._traces:
            return _Part(element, self._traces[element])
        if element.tag == "traceView" and (seen := self._definitions.find(element, "traceDataRef")):
            first, last = (_path(element, end) for end in ("from", "to"))
            return _cut(self._tree(seen, depth + 1), first, last)
        return [self._tree(child, depth + 1) for child in element.children if child.tag in _INK]


def _trace(element: Element, context: Context) -> Trace:
    if element.get("type") == "penUp":
        return left_out()
    table = decode(element.text, context.channels)
    columns = {}
    with np.errstate(all="ignore"):  # what overflows is refused below
        for channel, column in zip(context.channels, table.T, strict=True):
            full = channel.full if channel.name == "F" and channel.full > 0 else 1.0
            columns[channel.name] = column * channel.scale / full
    trace = trace_of_columns(*map(columns.get, "XYTF"))
    start = element.number("timeOffset", 0.0)
    duration = element.number("duration", math.nan)
    if math.isnan(duration) and context.rate >= 1 and element.get("timeOffset"):
        duration = (len(trace) - 1) * 1000 / context.rate
    if "T" not in columns:
        trace[:, MS] = context.start_ms + start + np.linspace(0, duration, len(trace))
        trace[:, MS] += 0 * duration  # without one, the first point has no time either
    elif len(trace) and trace[0, MS] < start:
        trace[:, MS] += start  # its times count from the trace's own beginning
    return trace


def _path(view: Element, end: str) -> list[int]:
    text = view.get(end).strip()
    if text and not re.fullmatch(r"[1-9][0-9]{0,8}(:[1-9][0-9]{0,8})*", text):
        raise InkFault(f"`{end}` is not a path such as 2:1; fix or remove it", view.line)
    return [int(index) for index in text.split(":")] if text else []


def _cut(tree: _Tree, first: list[int], last: list[int]) -> _Tree:
    """From one index path to another, both counted from 1 and included."""
    if not first and not last:
        return tree
    span = slice(first[0] - 1 if first else None, last[0] if last else None)
    if isinstance(tree, _Part):
        return _Part(tree.element, tree.points[span])
    branches = tree[span]
    return [
        _cut(branch, first[1:] if n == 0 else [], last[1:] if n == len(branches) - 1 else [])
        for n, branch in enumerate(branches)
    ]


def _flat(tree: _Tree) -> Iterator[_Part]:
    if isinstance(tree, _Part):
        yield tree
    else:
        for branch in tree:
            yield from _flat(branch)
