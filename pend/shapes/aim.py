"""Which words a scribble, a line or the eraser is meant to remove."""

from collections.abc import Sequence

from pend.core.events import Box
from pend.shapes.geometry import (
    Points,
    box_of,
    crossings,
    extent,
    overlap,
    points_of,
    shares,
    spaced,
)
from pend.shapes.history import Item


def in_view(items: Sequence[Item], page: object) -> list[Item]:
    """The words that can be aimed at: those of this page, or else of the last one written on.

    On a tablet that shows no ink, people write over what they wrote before. From then on they
    cannot mean what lies beneath.
    """
    words = [item for item in items if item.ink]
    if words and not any(item.page is page for item in words):
        page = words[-1].page
    seen: list[Item] = []
    for item in reversed([item for item in words if item.page is page]):
        if any(_buries(later, item) for later in seen):
            return [later for later in seen[::-1] if not _same_line(later, item)]
        seen.append(item)
    return seen[::-1]


def scribbled(items: Sequence[Item], scribble: Points) -> list[Item]:
    box = box_of(scribble)
    return [item for item in items if shares(item.word.box, box, 0.45)]


def struck(items: Sequence[Item], line: Points) -> list[Item]:
    """A line must run the length of a word: one that stops short is the bar of its t."""
    box = box_of(line)
    words = [
        item
        for item in items
        if overlap(item.word.box, box)[0] >= 0.8 * _width(item.word.box) and _crossed(item, line)
    ]
    return words if sum(_crossed(item, line) for item in words) >= 4 else []


def rubbed(items: Sequence[Item], path: Points) -> list[Item]:
    path = spaced(path, extent(box_of(path)) / 100 or 1.0)
    x, y = path.real, path.imag

    def touches(left: float, top: float, right: float, bottom: float) -> bool:
        return bool(((left <= x) & (x <= right) & (top <= y) & (y <= bottom)).any())

    return [item for item in items if touches(*item.word.box)]


def _crossed(item: Item, line: Points) -> int:
    return sum(crossings(line, points_of(trace)) for trace in item.ink)


def _buries(later: Item, earlier: Item) -> bool:
    a, b = later.word.box, earlier.word.box
    alike = min(extent(a), extent(b)) > 0.15 * max(extent(a), extent(b))
    return alike and not _same_line(later, earlier) and shares(a, b, 0.5)


def _same_line(a: Item, b: Item) -> bool:
    return a.word.line == b.word.line


def _width(box: Box) -> float:
    return box[2] - box[0]
