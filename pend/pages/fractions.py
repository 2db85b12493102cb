"""Takes written fractions apart, whose two storeys would otherwise be read through each other."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pend.pages.lines import TextLine
from pend.pages.outline import Indices, Mask, Outline

_REACH = 1.6  # from the bar to the nearest letter above and below it
_OVERHANG = 0.6
_MOST_BARS = 2000


class Fraction(NamedTuple):
    bar: int
    neighbour: int
    """A trace of the line that the fraction stands in."""
    above: Indices
    below: Indices


def find_fractions(outline: Outline, writing: Mask) -> list[Fraction]:
    """Each bar with letters close above and below it that do not run on to either side."""
    left, right, top, bottom = outline.left, outline.right, outline.top, outline.bottom
    x, y = (left + right) / 2, (top + bottom) / 2
    letters, free = writing & ~outline.is_mark, writing.copy()
    found = []
    for bar in np.flatnonzero(outline.is_mark & (right - left > 0.9))[:_MOST_BARS].tolist():
        off = np.maximum(left[bar] - x, x - right[bar])
        apart = np.maximum(left[bar] - right, left - right[bar])
        over, beside = free & (off < _OVERHANG), free & (off >= _OVERHANG) & (apart < 3)
        # An underline lies between two lines, so that nothing is level with it.
        level = np.flatnonzero(beside & (np.abs(y - y[bar]) < 0.7))
        if not len(level):
            continue
        storeys = []
        for gap, side in ((y[bar] - bottom, y < y[bar]), (top - y[bar], y > y[bar])):
            near = over & letters & (gap > 0) & (gap < _REACH)
            if not near.any():
                break
            storey = side & (top[near].min() - 0.8 < y) & (y < bottom[near].max() + 0.5)
            if (storey & beside & letters & (gap > 0.2) & (apart < 1.5)).any():
                break
            storeys.append(np.flatnonzero(storey & over))
        else:
            found.append(Fraction(bar, int(level[0]), *storeys))
            free[bar] = free[np.concatenate(storeys)] = False
    return found


def with_fractions(
    outline: Outline, lines: list[TextLine], fractions: list[Fraction]
) -> list[TextLine]:
    """The lines, which lack the fractions, with each storey as a line where its bar stood."""
    x, y = (outline.left + outline.right) / 2, (outline.top + outline.bottom) / 2
    lines = list(lines)
    for bar, neighbour, *storeys in fractions:
        own = [
            TextLine(traces, x[[bar]], np.median(y[traces], keepdims=True)) for traces in storeys
        ]
        host = next((n for n, line in enumerate(lines) if neighbour in line.traces), None)
        if host is None:
            lines += own
            continue
        line = lines[host]
        before, after = (
            replace(line, traces=line.traces[side[line.traces]])
            for side in (x < x[bar], x >= x[bar])
        )
        lines[host : host + 1] = [part for part in (before, *own, after) if len(part.traces)]
    return lines
