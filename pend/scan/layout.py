"""Sorts recovered traces into lines, and parts those that ran from one line into the next."""

import numpy as np

from pend.core.ink import MS, Trace
from pend.pages.columns import by_columns
from pend.pages.drawings import find_drawings
from pend.pages.lines import TextLine, find_lines
from pend.pages.outline import Outline, outline_of

_SHORT_LINE = 9.0  # in heights of an x: less than two lines of two words could be
_IN_A_LINE = 2.5


def text_lines(traces: list[Trace], large_marks: bool = False) -> list[list[Trace]]:
    """The writing among the traces, which come from left to right, in the order of reading."""
    found = _lines(traces, large_marks)
    if found is None:
        return [traces]
    parts = _parted(traces, *found)
    if len(parts) > len(traces):
        traces, found = parts, _lines(parts, large_marks) or found
    outline, lines = found
    return [[traces[n] for n in line.traces] for line in by_columns(outline, lines, timely=False)]


def _lines(traces: list[Trace], large_marks: bool) -> tuple[Outline, list[TextLine]] | None:
    outline = outline_of(traces) if len(traces) > 1 else None
    if outline is None or max(np.ptp(outline.x), 2 * np.ptp(outline.y)) < _SHORT_LINE:
        return None
    outline = outline.with_large_marks() if large_marks else outline
    writing = ~find_drawings(outline)
    outline = outline.levelled(writing)
    return outline, find_lines(outline, writing, timely=False)


def _parted(traces: list[Trace], outline: Outline, lines: list[TextLine]) -> list[Trace]:
    """Cuts each trace that has letters on two lines, halfway between its visits to them."""
    if len(lines) < 2:
        return traces
    stops = np.append(outline.starts[1:], len(outline.x))
    parts = []
    for n, trace in enumerate(traces):
        cuts = []
        if outline.bottom[n] - outline.top[n] > 3:
            x, y = (axis[outline.starts[n] : stops[n]] for axis in (outline.x, outline.y))
            away = np.abs([y - np.interp(x, line.x, line.y, np.inf, np.inf) for line in lines])
            inside = np.flatnonzero(away.min(axis=0) < 0.6)
            visited = away.argmin(axis=0)[inside]
            # An ascender may just reach the line above; a letter stays there a while.
            stays = np.bincount(visited, minlength=1)[visited] * outline.step > _IN_A_LINE
            inside, visited = inside[stays], visited[stays]
            changes = np.flatnonzero(np.diff(visited))
            reached = np.append(0, np.hypot(*np.diff(trace[:, :MS], axis=0).T).cumsum())
            halfway = (inside[changes] + inside[changes + 1]) / 2 / len(x)
            cuts = np.searchsorted(reached, halfway * reached[-1]).tolist()
        pieces = [part for part in np.split(trace, cuts) if len(part)]
        parts += [(part[0, 0] if k else None, part) for k, part in enumerate(pieces)]
    return _in_turn(parts)


def _in_turn(parts: list[tuple[float | None, Trace]]) -> list[Trace]:
    """Whole traces stay in their order; a part that was cut off goes in by where it starts."""
    whole = [trace for start, trace in parts if start is None]
    reached = np.sort([trace[0, 0] for trace in whole])
    turns = [(float(n), trace) for n, trace in enumerate(whole)]
    turns += [(np.searchsorted(reached, x) - 0.5, trace) for x, trace in parts if x is not None]
    return [trace for _, trace in sorted(turns, key=lambda turn: turn[0])]
