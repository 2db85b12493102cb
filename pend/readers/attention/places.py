"""A word's ink from left to right, whatever the order in which it was written."""

from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.readers.attention.window import BOTTOM, LEFT, RIGHT, TOP, boxes_of, pieces_of

# In units of the writing's size.
_SMALL, _ASTRAY = 0.45, 0.7
_WIDEST, _WIDEST_HOLE = 3.4, 0.6
_MOST_TRACES = 6


class PlacedInk(NamedTuple):
    traces: list[Floats]
    origins: list[int]
    """Where each of them stood in the ink as it was given."""
    pieces: Floats
    starts: Indices
    boxes: Floats

    @classmethod
    def of(cls, traces: list[Floats]) -> "PlacedInk":
        """A dot goes with the trace under it, even if it lies over the next letter."""
        pieces, starts = pieces_of(traces)
        boxes = boxes_of(pieces, np.column_stack([starts[:-1], starts[1:]]))
        x, y = ((boxes[:, :2] + boxes[:, 2:]) / 2).T
        small, place = (boxes[:, 2:] - boxes[:, :2]).max(axis=1) < _SMALL, x.copy()
        for dot in np.flatnonzero(small).tolist():
            outside = np.maximum(boxes[:, LEFT] - x[dot], x[dot] - boxes[:, RIGHT]).clip(min=0)
            under = ~small & (boxes[:, TOP] > y[dot]) & (outside < _ASTRAY)
            if under.any():
                place[dot] = x[np.where(under, outside + 0.3 * np.abs(x - x[dot]), np.inf).argmin()]
        order = np.lexsort((y, x, small, place)).tolist()
        rows = np.concatenate([np.arange(starts[i], starts[i + 1]) for i in order])
        edges = np.cumsum([0, *np.diff(starts)[order]], dtype=np.int64)
        return cls([traces[i] for i in order], order, pieces[rows], edges, boxes[order])

    def groups(self) -> Indices:
        """The runs of whole traces that may be a letter, as rows of first and end."""
        found, boxes = [], self.boxes.tolist()
        for first in range(len(boxes)):
            left, top, right, bottom = boxes[first]
            found.append((first, first + 1))
            for last in range(first + 1, min(first + _MOST_TRACES, len(boxes))):
                box = boxes[last]
                hole = box[LEFT] - right
                left, right = min(left, box[LEFT]), max(right, box[RIGHT])
                top, bottom = min(top, box[TOP]), max(bottom, box[BOTTOM])
                if right - left > max(_WIDEST, 1.5 * (bottom - top)):
                    break
                # The two stems of an H are joined by a bar that comes between them in this order.
                if hole < _WIDEST_HOLE:
                    found.append((first, last + 1))
        if (0, len(boxes)) not in found and len(boxes) <= _MOST_TRACES:
            found.append((0, len(boxes)))
        return np.array(found, np.int64)
