"""Version 6: a tree of groups, with typed text. Needs the extra `remarkable`."""

import io
import logging
from collections.abc import Iterator
from typing import Any

import numpy as np

from pend.core.faults import CUT_OFF, InkFault
from pend.core.ink import Trace
from pend.formats.page import Item, TextBox, moved_to, rectangle
from pend.formats.remarkable import pens
from pend.formats.traces import bounded, left_out, trace_of_points

_TYPED_LINE = 70  # pixels; headings are taller, which only moves ink that is anchored below them
_TYPED_SIZE = 32
_BELOW_THE_TEXT = (0, 2**48 - 1)
_SIGNS = {"BULLET": "• ", "BULLET2": "    – ", "CHECKBOX": "☐ ", "CHECKBOX_CHECKED": "☑ "}


def read(content: bytes) -> pens.Layers:
    try:
        import rmscene
    except ImportError:
        raise InkFault(
            "reMarkable pages need an extra: pip install 'pend-daemon[remarkable]'"
        ) from None
    # It warns of every field that newer firmware has added.
    logging.getLogger("rmscene").setLevel(logging.CRITICAL)
    _check_blocks(content)
    try:
        tree = rmscene.read_tree(io.BytesIO(content))
        items: list[Item] = list(_paragraphs(tree.root_text)) if tree.root_text else []
        traces = bounded(_traces(tree.root, _anchors(tree.root_text), (0.0, 0.0), True, items))
        width, height = (tree.scene_info and tree.scene_info.paper_size) or (
            pens.WIDTH,
            pens.HEIGHT,
        )
    except InkFault:
        raise
    except Exception:  # rmscene has no error of its own: it asserts, or fails where it stands
        raise InkFault(CUT_OFF) from None
    return pens.Layers(traces, items, (-width / 2, 0, width / 2, height))


def _check_blocks(content: bytes) -> None:
    """rmscene would take a cut-off file for a shorter page."""
    place = pens.HEADER_BYTES
    while place < len(content):
        place += 8 + int.from_bytes(content[place : place + 4], "little")
    if place != len(content):
        raise InkFault(CUT_OFF)


def _anchors(text: Any) -> dict[tuple[int, int], float]:
    """The height of each typed character, to which ink may be tied; (0, 0) is the top."""
    if text is None:
        return {(0, 0): 0.0}
    y = text.pos_y
    heights = {(0, 0): y}
    for item in text.items.sequence_items():
        for offset, character in enumerate(item.value if isinstance(item.value, str) else ""):
            y += _TYPED_LINE * (character == "\n")
            heights[item.item_id.part1, item.item_id.part2 + offset] = y
    return heights | {_BELOW_THE_TEXT: y + _TYPED_LINE}


def _paragraphs(text: Any) -> Iterator[TextBox]:
    from rmscene.text import TextDocument

    y = text.pos_y - 1.5 * _TYPED_SIZE
    for paragraph in TextDocument.from_scene_item(text).contents:
        style = paragraph.style.value.name
        box = TextBox(
            _SIGNS.get(style, "") + str(paragraph),
            moved_to(text.pos_x, y),
            _TYPED_SIZE * (1.5 if style == "HEADING" else 1),
            "serif" if style == "HEADING" else "sans-serif",
            700 if style == "BOLD" else 400,
            wrap=max(text.width, 100),
        )
        y = max(y + _TYPED_LINE, box.box()[3] + _TYPED_SIZE / 2)
        yield box


def _traces(
    group: Any,
    anchors: dict[tuple[int, int], float],
    origin: tuple[float, float],
    visible: bool,
    items: list[Item],
) -> Iterator[Trace]:
    """What can be seen is also added to `items`."""
    from rmscene.scene_items import GlyphRange, Group, Line

    (x, y), visible = origin, visible and group.visible.value
    if group.anchor_id and group.anchor_origin_x:
        anchor = group.anchor_id.value
        x += group.anchor_origin_x.value
        y += anchors.get((anchor.part1, anchor.part2), anchors[0, 0])
    for item in group.children.values():
        if isinstance(item, Group):
            yield from _traces(item, anchors, (x, y), visible, items)
        elif isinstance(item, GlyphRange) and visible:
            color = pens.color_of(pens.HIGHLIGHTERS[0], item.color, item.color_rgba)
            boxes = [(r.x, r.y, r.x + r.w, r.y + r.h) for r in item.rectangles]
            items += [rectangle(box, color, multiply=True) for box in boxes]
        elif isinstance(item, Line):
            points = [[p.x + x, p.y + y, None, min(p.pressure / 255, 1)] for p in item.points]
            trace = trace_of_points(points)
            shown = visible and item.tool not in (pens.ERASER, pens.AREA_ERASER)
            if shown:
                color = pens.color_of(item.tool, item.color, item.color_rgba)
                widths = np.array([point.width / 4 for point in item.points])
                items.append(pens.drawn_with(item.tool, color, trace, widths))
            yield trace if shown and item.tool not in pens.HIGHLIGHTERS else left_out()
