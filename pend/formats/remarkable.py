"""One page of a reMarkable notebook, version 6. Needs the extra `remarkable`."""

import io
import logging
from collections.abc import Iterator
from typing import Any

from pend.core.faults import CUT_OFF, InkFault
from pend.core.ink import Ink, Trace
from pend.formats.traces import bounded, left_out, trace_of_points

MAGIC = b"reMarkable .lines file, version="

_NOT_WRITING = {5, 6, 8, 18}  # highlighters and erasers
_TYPED_LINE = 70  # pixels; headings are taller, which only moves ink that is anchored below them
_BELOW_THE_TEXT = (0, 2**48 - 1)


def page(content: bytes, count: int = 1) -> Ink:
    if not content.startswith(MAGIC + b"6"):
        raise InkFault("pend reads version 6 of reMarkable's pages; edit it on software 3 or later")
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
        traces = bounded(_traces(tree.root, _anchors(tree.root_text), 0.0, 0.0, True))
        width, height = (tree.scene_info and tree.scene_info.paper_size) or (1404, 1872)
    except InkFault:
        raise
    except Exception:  # rmscene has no error of its own: it asserts, or fails where it stands
        raise InkFault(CUT_OFF) from None
    paper = [-width / 2, 0, width / 2, height]
    return Ink(traces, extra={"page": count, "paper": paper, "dpi": 226})


def _check_blocks(content: bytes) -> None:
    """rmscene would take a cut-off file for a shorter page."""
    place = 43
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


def _traces(
    group: Any, anchors: dict[tuple[int, int], float], x: float, y: float, visible: bool
) -> Iterator[Trace]:
    from rmscene.scene_items import Group, Line

    visible = visible and group.visible.value
    if group.anchor_id and group.anchor_origin_x:
        anchor = group.anchor_id.value
        x += group.anchor_origin_x.value
        y += anchors.get((anchor.part1, anchor.part2), anchors[0, 0])
    for item in group.children.values():
        if isinstance(item, Group):
            yield from _traces(item, anchors, x, y, visible)
        elif isinstance(item, Line):
            points = [[p.x + x, p.y + y, None, min(p.pressure / 255, 1)] for p in item.points]
            writes = visible and item.tool not in _NOT_WRITING
            yield trace_of_points(points) if writes else left_out()
