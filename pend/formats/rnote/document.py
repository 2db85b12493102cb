"""Finds the strokes in each layout that Rnote has had, and shares them out over pages."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from pend.core import limits
from pend.core.arrays import Floats
from pend.core.events import Box
from pend.core.faults import CUT_OFF, InkFault, too_large
from pend.formats import rulings
from pend.formats.page import (
    BLACK,
    WHITE,
    Bitmap,
    Item,
    Page,
    Polyline,
    Ruling,
    SvgImage,
    TextBox,
    box_around,
    is_highlight,
    rectangle,
    text_blocks,
    transformed,
    typed_text,
)
from pend.formats.rnote.strokes import Component, color_of, compacted, component, finite
from pend.formats.streams import Stream
from pend.formats.traces import bounded, left_out

_OPENING = re.compile(
    rb'\s*\{(?!.*"strokes"\s*:\s*\[\s*\[).*"(engine_snapshot|store_snapshot|strokes_state)"\s*:'
    rb'|\s*\{\s*("version"\s*:\s*"[^"]*"\s*,\s*)?"data"\s*:\s*\{\s*"(document|sheet)"',
    re.DOTALL,
)
_LAYERS = {"document": -3, "image": -2, "highlighter": -1}
_MISSHAPEN = (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError)
_NEAR = 100.0  # pixels between strokes of one line
_SQUARE = np.array([[0, 0], [1, 0], [0, 1], [1, 1.0]])

_Cell = tuple[int, int]
"""Row and column."""


class _Placed(NamedTuple):
    component: Component
    layer: int
    box: Box


def is_rnote(head: bytes) -> bool:
    return bool(_OPENING.match(head[:4096]))


def read(stream: Stream) -> Iterator[Page]:
    try:
        root = json.loads("".join(stream.parts(limits.FILE_BYTES)), object_hook=compacted)
        data = root.get("data", root)
        data = data.get("engine_snapshot", data)
        document = data.get("document") or data.get("sheet") or data
        store = data.get("store_snapshot") or data.get("strokes_state")
        placed = list(_components(store or document.get("strokes_state") or data))
        yield from _pages(document | document.get("config", {}), placed)
    except _MISSHAPEN:
        raise InkFault(f"{CUT_OFF}, or export it from Rnote as .xopp") from None


def _components(store: dict[str, Any]) -> Iterator[_Placed]:
    """In the order in which they were made."""

    def slots(key: str) -> dict[int, Any]:
        return {n: slot["value"] for n, slot in enumerate(store.get(key, [])) if slot["value"]}

    if not (keys := store.keys() & {"stroke_components", "strokes"}):
        raise KeyError("strokes")
    strokes = slots(min(keys))
    times, trash = slots("chrono_components"), slots("trash_components")
    for n in sorted(strokes, key=lambda n: times.get(n, {}).get("t", n)):
        if trash.get(n, {}).get("trashed"):
            continue
        try:
            found = component(strokes[n])
            box = _box(found.item)
        except _MISSHAPEN:
            found, box = Component(None, lost="a damaged shape or image is left out"), _box(None)
        layer = times.get(n, {}).get("layer", "")
        layer = _LAYERS.get(layer.lower(), 0) if isinstance(layer, str) else sum(layer.values())
        yield _Placed(found, layer, box)


def _box(item: Item | None) -> Box:
    if isinstance(item, Polyline) and len(item.points):
        return box_around(item.points)
    if isinstance(item, Bitmap | SvgImage):
        return box_around(transformed(_SQUARE, item.matrix))
    return item.box() if isinstance(item, TextBox) else (0, 0, 0, 0)


def _pages(document: dict[str, Any], placed: list[_Placed]) -> Iterator[Page]:
    form = document.get("format", {})
    size = np.array([finite(form.get("width", 794)), finite(form.get("height", 1123))]).clip(50)
    boxes = np.array([each.box for each in placed], np.float64).reshape(-1, 4)
    homes, joined = _homes(boxes, size)
    endless = "infinite" in str(document.get("layout")).lower()
    cells = set(homes) or {(0, 0)}
    for each, box in zip(placed, boxes, strict=True):
        if isinstance(each.component.item, Bitmap | SvgImage | Polyline):
            cells |= _covered(box, size, columns=endless)
    if not endless:
        rows = max(row for row, _ in cells) + 1
        if "fixed" in str(document.get("layout")).lower():
            rows = max(rows, round(finite(document.get("height", 0)) / size[1]))
        cells |= {(row, 0) for row in range(min(rows, limits.PAGES + 1))}
    if len(cells) > limits.PAGES:
        raise too_large("the canvas", limits.PAGES, "pages")

    sheets: list[list[_Cell]] = []
    for cell in sorted(cells):
        if sheets and cell in joined and sheets[-1][-1] == (cell[0], cell[1] - 1):
            sheets[-1].append(cell)
        else:
            sheets.append([cell])
    living = defaultdict(list)
    for n, home in enumerate(homes):
        living[home].append(n)
    for number, sheet in enumerate(sheets, 1):
        corners = np.array([sheet[0][::-1], np.add(sheet[-1][::-1], 1)]) * size
        over = (boxes[:, :2] <= corners[1]).all(axis=1) & (boxes[:, 2:] >= corners[0]).all(axis=1)
        own = [placed[n] for n in sorted(n for cell in sheet for n in living[cell])]
        shown = [placed[n] for n in np.flatnonzero(over)]
        yield _page(document, number, box_around(corners), own, shown)


def _homes(boxes: Floats, size: Floats) -> tuple[list[_Cell], set[_Cell]]:
    """The cell in which each stroke is read, and the cells that writing runs into from the left.

    The canvas does not stop at a page's edge, so a line on that edge goes to one page whole.
    """
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    steps = np.abs(np.diff(centres, axis=0, prepend=centres[:1]))
    gaps = np.maximum(boxes[1:, 0] - boxes[:-1, 2], boxes[:-1, 0] - boxes[1:, 2])
    runs = ((np.append(0, gaps)[: len(steps)] > _NEAR) | (steps[:, 1] > _NEAR / 3)).cumsum()
    homes: list[_Cell] = []
    joined: set[_Cell] = set()
    for _, members in groupby(range(len(boxes)), key=runs.__getitem__):
        points = centres[list(members)]
        rows, columns = (np.floor(points[:, n] / size[n]).astype(int) for n in (1, 0))
        if np.ptp(points[:, 1]) < _NEAR:
            rows[:] = np.median(points[:, 1]) // size[1]
        run = list(zip(rows.tolist(), columns.tolist(), strict=True))
        joined |= {(row, column) for row, column in run if (row, column - 1) in run[:500]}
        homes += run
    return homes, joined


def _covered(box: Floats, size: Floats, columns: bool) -> set[_Cell]:
    """The cells that more than a sliver of the box lies in."""
    inset = np.minimum((box[2:] - box[:2]) / 2, 10)
    (left, top), (right, bottom) = (
        np.floor(corner / size).astype(int).tolist()
        for corner in (box[:2] + inset, box[2:] - inset)
    )
    if (right - left + 1) * (bottom - top + 1) > limits.PAGES:
        raise too_large("the canvas", limits.PAGES, "pages")
    across = range(left, right + 1) if columns else [0]
    return {(row, column) for row in range(top, bottom + 1) for column in across}


def _page(
    document: dict[str, Any], number: int, paper: Box, own: list[_Placed], shown: list[_Placed]
) -> Page:
    background = document.get("background", {})
    tint = color_of(background.get("color")) if "color" in background else WHITE
    dpi = max(finite(document.get("format", {}).get("dpi", 96)), 1.0)
    traces = []
    for (item, trace, _), layer, _ in own:
        if trace is not None and isinstance(item, Polyline):
            points = float(np.mean(item.width)) * 72 / dpi
            marks = layer < 0 or is_highlight(item.color or BLACK, points, tint or WHITE)
            traces.append(left_out() if marks else trace)
    items: list[Item] = [rectangle(paper, tint or WHITE), *_pattern(background, paper)]
    layered = sorted(shown, key=lambda each: each.layer)
    items += [each.component.item for each in layered if each.component.item is not None]
    typed = typed_text(text_blocks(e.component.item for e in own if e.component.item is not None))
    return Page(
        bounded(traces),
        extra={"page": number, "paper": list(paper), "dpi": dpi} | typed,
        items=items,
        lost=list(dict.fromkeys(e.component.lost for e in own + shown if e.component.lost)),
    )


def _pattern(background: dict[str, Any], paper: Box) -> list[Ruling]:
    kind = str(background.get("pattern")).lower().replace("_", "")
    across, down = (max(finite(side), 1.0) for side in background.get("pattern_size", (32, 32)))
    if kind.startswith("isometric"):
        across, down = down * 3**0.5 / 2, down / 2
    left, top, right, bottom = paper
    # From an even line before the page, so that the pattern goes on from the page before.
    xs = rulings.steps(left // (2 * across) * 2 * across, right + across, across)
    ys = rulings.steps(top // (2 * down) * 2 * down, bottom + down, down)
    color = color_of(background.get("pattern_color")) or BLACK
    if kind in ("dots", "isometricdots"):
        return [Ruling(rulings.dots(xs, ys, staggered=kind != "dots"), 1.7, color)]
    lines = {
        "lines": [rulings.level(ys, left, right)],
        "grid": [rulings.level(ys, left, right), rulings.upright(xs, top, bottom)],
        "isometricgrid": [rulings.triangles(xs, ys)],
    }
    return [Ruling(segments, 0.5, color) for segments in lines.get(kind, [])]
