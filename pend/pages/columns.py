"""Reads down a column before the next one, where the page has columns and is not a table."""

from dataclasses import replace

import numpy as np

from pend.pages.lines import TextLine
from pend.pages.outline import Indices, Mask, Outline

_GUTTER = 3.0
_FEWEST_LINES = 3
_PROSE = 25.0  # a column this wide is no cell of a table
_BULLET = 4.0  # and one this narrow is no column at all
_MOST_LINES = 120


def by_columns(outline: Outline, lines: list[TextLine], timely: bool) -> list[TextLine]:
    """The lines in reading order, cut where a gutter runs through them."""
    ordered: list[TextLine] = []
    start = 0
    while start < len(lines):
        block = _block(outline, lines[start : start + _MOST_LINES], timely)
        if block is None:
            ordered.append(lines[start])
            start += 1
            continue
        count, gutter = block
        on_left = outline.left < gutter
        for side in (on_left, ~on_left):
            parts = [
                replace(n, traces=n.traces[side[n.traces]]) for n in lines[start : start + count]
            ]
            ordered += by_columns(outline, [part for part in parts if len(part.traces)], timely)
        start += count
    return ordered


def _block(outline: Outline, lines: list[TextLine], timely: bool) -> tuple[int, float] | None:
    """The most lines from the top that share a gutter between columns, and its x."""
    best = None
    traces = np.zeros(0, np.intp)
    for count, line in enumerate(lines, 1):
        traces = np.append(traces, line.traces)
        traces = traces[outline.left[traces].argsort()]
        reach = np.maximum.accumulate(outline.right[traces])
        gaps = np.flatnonzero(outline.left[traces[1:]] - reach[:-1] > _GUTTER)
        if not len(gaps) and count > _FEWEST_LINES:
            break
        for gap in gaps[:4] if count >= _FEWEST_LINES else []:
            if _are_columns(outline, lines[:count], traces[: gap + 1], traces[gap + 1 :], timely):
                best = count, float(reach[gap] + _GUTTER / 2)
                break
    return best


def _are_columns(
    outline: Outline, lines: list[TextLine], left: Indices, right: Indices, timely: bool
) -> bool:
    on_left = outline.left < outline.left[right[0]]
    rows = min(_rows(outline, lines, on) for on in (on_left, ~on_left))
    width = min(outline.right[side].max() - outline.left[side[0]] for side in (left, right))
    # A table is filled in row by row, and so is prose with formulas beside it.
    written = np.sort(np.append(left, right))
    crossings = np.count_nonzero(np.diff(on_left[written[~outline.is_mark[written]]]))
    if width > _PROSE and rows > _FEWEST_LINES and not (timely and crossings >= rows):
        return True
    return bool(timely and rows >= 2 and crossings <= 2 and width > _BULLET)


def _rows(outline: Outline, lines: list[TextLine], side: Mask) -> int:
    """How many lines have writing on that side, not counting superscripts and subscripts.

    Those are short, and start well to the right of a longer line.
    """
    parts = [traces for line in lines if len(traces := line.traces[side[line.traces]])]
    left = np.array([outline.left[part].min() for part in parts])
    width = np.array([outline.right[part].max() for part in parts]) - left
    shorter = width[:, None] < 0.5 * width
    indented = left[:, None] - left > np.maximum(0.2 * width, 1.0)
    return int(np.count_nonzero(~(shorter & indented).any(axis=1)))
