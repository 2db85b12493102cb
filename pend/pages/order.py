"""Puts a page that was written here and there into the order of reading."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pend.core.ink import ERASURES, MS, Ink, Trace, mirrored
from pend.pages.frames import find_frames
from pend.pages.hatching import find_hatching
from pend.pages.outline import Floats, Indices, Mask, Outline, outline_of

if TYPE_CHECKING:
    from pend.pages.lines import TextLine

_LIFT_MS = 150.0
_BACK = 3.0  # how far a pen returns to finish a letter, in heights of an x
_OVERWRITTEN = 0.12
_WORD = 8.0  # the least length of ink that is more than a letter


class Ordered(NamedTuple):
    ink: Ink
    """What the pipeline should be fed."""
    origins: list[int]
    """For each of its traces that has points, the index of that trace in the piece as given."""
    gestures: bool
    """Whether gestures are on by default."""
    line_starts: Sequence[int] = (0,)
    """For a sorted page, the first trace of each line."""

    def parts(self) -> list[Ink]:
        """What to read afresh: each line of a sorted page, since a title is larger than a note."""
        spans = pairwise([*self.line_starts, None])
        return [replace(self.ink, traces=self.ink.traces[start:stop]) for start, stop in spans]


def in_writing_order(ink: Ink, right_to_left: bool = False) -> Ordered:
    """The piece as one would write it from the top down, without its drawings.

    A page of notes is always sorted. Other ink may be live, with gestures and with words written
    over each other, so it is sorted only if it is plainly a page: out of order, or with frames.
    """
    if right_to_left:
        ordered = _ordered(mirrored(ink), leftward=True)
        return ordered._replace(ink=mirrored(ordered.ink))
    return _ordered(ink, leftward=False)


def _ordered(ink: Ink, leftward: bool) -> Ordered:
    origins = [index for index, trace in enumerate(ink.traces) if len(trace)]
    is_page = "page" in ink.extra
    untouched = Ordered(ink, origins, not is_page)
    if (starts := given_lines(ink)) and not starts[0]:
        return untouched._replace(line_starts=starts)
    if leftward and not is_page:
        return untouched  # in Arabic script the pen goes back so often that all ink looks unsorted
    if len(origins) < 2 or "recording" in ink.extra or ERASURES in ink.extra:
        return untouched
    traces = [ink.traces[index] for index in origins]
    outline = outline_of(traces)
    if outline is None:
        return untouched
    if is_page and (hatching := find_hatching(outline)).any():
        origins = np.compress(~hatching, origins).tolist()
        traces = [ink.traces[index] for index in origins]
        outline = outline_of(traces) if traces else None  # the letters' size is measured afresh
        if outline is None:
            return Ordered(replace(ink, traces=[]), [], False)
    outline = outline.with_large_marks() if leftward else outline
    framed = bool(find_frames(outline).any())
    if not (is_page or framed or _sweeps(outline).any()):
        return untouched

    # These bring in much of scipy, which a daemon has no use for.
    from pend.pages.columns import by_columns
    from pend.pages.drawings import find_drawings
    from pend.pages.fractions import find_fractions, with_fractions
    from pend.pages.lines import find_lines, without_bullet

    writing, turns_back = ~find_drawings(outline), _turns_back(outline)
    outline = outline.levelled(writing)
    fractions = find_fractions(outline, writing) if is_page and not leftward else []
    for bar, _, above, below in fractions:
        writing[bar] = writing[above] = writing[below] = False
    lines = by_columns(outline, find_lines(outline, writing, timely=True), timely=True)
    lines = [without_bullet(outline, line) for line in with_fractions(outline, lines, fractions)]
    order = [trace for line in lines for trace in _along(outline, line)]
    timed = not any(np.isnan(trace[0, MS]) for trace in traces)
    if not is_page and (
        _over_earlier_ink(outline).mean() > _OVERWRITTEN
        or not (framed or _is_unsorted_page(outline, order, len(lines), timed, turns_back))
    ):
        return untouched
    moved = _retimed([traces[index] for index in order])
    starts = [0, *accumulate(len(line.traces) for line in lines[:-1])]
    return Ordered(replace(ink, traces=moved), [origins[index] for index in order], False, starts)


def given_lines(ink: Ink) -> list[int] | None:
    """The piece's own account of its lines, as a scan gives it, if that can be true.

    Traces before the first line are in no order: a pen wrote them on top of the scan.
    """
    starts = ink.extra.get("line_starts")
    if not isinstance(starts, list) or not all(type(start) is int for start in starts):
        return None
    traces = sum(bool(len(trace)) for trace in ink.traces)
    return starts if starts and all(a < b for a, b in pairwise([-1, *starts, traces])) else None


def _sweeps(outline: Outline) -> Indices:
    """Numbers the stretches in which the pen moves steadily to the right."""
    numbers = np.zeros(len(outline.left), np.intp)
    letters = np.flatnonzero(~outline.is_mark)
    left, right, top, bottom = (
        edge[letters] for edge in (outline.left, outline.right, outline.top, outline.bottom)
    )
    aside = np.maximum(top[1:] - bottom[:-1], top[:-1] - bottom[1:])
    back = (left[1:] < left[:-1] - _BACK) | (right[1:] < left[:-1] - 0.5)
    over = (left[1:] < right[:-1] - 2 * _BACK) & (outline.length[letters[1:]] > 2 * _BACK)
    numbers[letters[1:]] = back | over | (aside > 1)
    return numbers.cumsum()


def _along(outline: Outline, line: "TextLine") -> list[int]:
    """The traces of a line from left to right, but as written wherever the pen stayed in a word."""
    keys = []
    key = start = -np.inf
    previous = -2
    for trace, place in zip(line.traces.tolist(), _places(outline, line).tolist(), strict=True):
        if outline.is_mark[trace]:
            stays = start - 1 < outline.right[trace] and place > key - 4 * _BACK
        else:
            stays = start - 0.3 < outline.right[trace] and place > key - _BACK
        if trace != previous + 1 or not stays:
            key, start = place, outline.left[trace]
        elif not outline.is_mark[trace] or place > outline.right[previous] + 1.5:
            key = max(key, place)
        keys.append(key)
        previous = trace
    return [int(trace) for trace in line.traces[np.argsort(keys, kind="stable")]]


def _places(outline: Outline, line: "TextLine") -> Floats:
    """Where each trace enters the line; loops above and below it reach over their neighbours."""
    places = (outline.left + outline.right)[line.traces] / 2
    points = np.flatnonzero(np.isin(outline.owner, line.traces))
    core = points[np.abs(outline.y[points] - line.middle(outline.x[points])) < 0.6]
    np.minimum.at(places, np.searchsorted(line.traces, outline.owner[core]), outline.x[core])
    return places


def _is_unsorted_page(
    outline: Outline, order: list[int], lines: int, timed: bool, turns_back: bool
) -> bool:
    if order == list(range(len(outline.starts))):
        return False
    clear = outline.total(_over_earlier_ink(outline)) * outline.step < 0.3 * outline.length
    letters = [trace for trace in order if clear[trace] and not outline.is_mark[trace]]
    strays = _out_of_sequence(letters)
    # A stray or two in a short piece of live ink is a late stroke of a letter, or a gesture.
    fewest = 1 if not timed or len(order) > 60 else 3
    if len(strays) >= fewest and outline.length[strays].sum() > _WORD and turns_back:
        return True
    dropped = np.setdiff1d(np.flatnonzero(clear), order)
    # No gesture is a straight line to the right, and a scan or a note has none at all.
    underline = outline.is_mark & (outline.x[outline.starts] < outline.left + 1)
    return lines >= 3 and bool(((underline | (not timed)) & (outline.length > 6))[dropped].any())


def _turns_back(outline: Outline) -> bool:
    """Whether the pen ever went up, or back along a line, to write there.

    If it only went on and down, its own order is surer than any lines that are found in the ink.
    """
    sweep = _sweeps(outline)[outline.owner]
    points = np.bincount(sweep)
    long = np.flatnonzero(points * outline.step > _WORD)
    first, last = np.searchsorted(sweep, long), np.searchsorted(sweep, long, "right") - 1
    down = np.diff(np.bincount(sweep, outline.y)[long] / points[long])
    back = outline.x[first[1:]] < outline.x[last[:-1]] - _BACK
    return bool(np.where(back, down < 1, down < -2).any())


def _over_earlier_ink(outline: Outline) -> Mask:
    """For each point, whether an earlier sweep of the pen has been there."""
    columns, rows = (
        np.unique(np.floor(v / 0.7), return_inverse=True)[1] for v in (outline.x, outline.y)
    )
    _, first, cell = np.unique(
        rows * (columns.max() + 1) + columns, return_index=True, return_inverse=True
    )
    sweep = _sweeps(outline)[outline.owner]
    return np.asarray(sweep != sweep[first][cell])


def _out_of_sequence(order: list[int]) -> list[int]:
    """What is left beside the longest rising subsequence."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for trace in order:
        place = bisect(ends, trace)
        before[trace] = ends[place - 1] if place else None
        ends[place : place + 1] = [trace]
    last = ends[-1] if ends else None
    while last is not None:
        last = before.pop(last)
    return list(before)


def _retimed(traces: list[Trace]) -> list[Trace]:
    """Each trace keeps its pace, and follows the one that now comes before it."""
    now = 0.0
    shifted = []
    for trace in traces:
        shifted.append(trace := trace.copy())
        trace[:, MS] += now - trace[0, MS]
        now = np.fmax.reduce(trace[:, MS], initial=now) + _LIFT_MS
    return shifted
