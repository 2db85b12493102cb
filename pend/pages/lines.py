"""Finds lines of writing as the ridges of the ink's density, smeared along the line."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from pend.pages.outline import Floats, Indices, Mask, Outline

_ROWS_A_UNIT = 4
_SMEAR = (0.38 * _ROWS_A_UNIT, 3.5)
_EMPTY = 16  # units of blank paper beyond which more makes no difference
_MOST_CELLS = 8_000_000
_MOST_RIDGES = 3000


@dataclass(frozen=True)
class TextLine:
    traces: Indices
    """In the order of the file."""
    x: Floats
    y: Floats
    """The middle of the small letters, from left to right."""

    def middle(self, x: Floats) -> Floats:
        return np.interp(x, self.x, self.y)


def find_lines(outline: Outline, writing: Mask, timely: bool) -> list[TextLine]:
    """The lines from the top down. `timely` says that the traces are in the order written."""
    letters = writing & ~outline.is_mark
    ridges = _ridges(outline, letters) if letters.any() else []
    if not 0 < len(ridges) <= _MOST_RIDGES:
        whole = TextLine(np.flatnonzero(writing), np.zeros(1), outline.y.mean(keepdims=True))
        return [whole] if writing.any() else []
    ridges = _true_ridges(outline, letters, ridges)
    nearest = _nearest(outline, ridges)
    pieces = [
        TextLine(traces, *ridges[n].T)
        for n in range(len(ridges))
        if len(traces := np.flatnonzero(letters & (nearest == n)))
    ]
    lines = _joined(outline, pieces)
    numbers = np.full(len(writing), -1)
    for number, line in enumerate(lines):
        numbers[line.traces] = number
    _give_marks(outline, lines, numbers, writing & outline.is_mark, timely)
    lines = [TextLine(np.flatnonzero(numbers == n), line.x, line.y) for n, line in enumerate(lines)]
    return _top_down(lines)


def without_bullet(outline: Outline, line: TextLine) -> TextLine:
    """Without a dot that stands before the line and level with it, unlike that of an `i`."""
    if len(line.traces) < 2:
        return line
    first, second = line.traces[outline.left[line.traces].argsort()[:2]]
    width, height = (outline.right - outline.left)[first], (outline.bottom - outline.top)[first]
    extent = max(width, height)
    dot = extent < 0.5 or (extent < 0.8 and outline.length[first] > 5 * extent)
    off = outline.top[first] + height / 2 - line.middle(outline.left[second])
    if dot and abs(off) < 0.7 and outline.left[second] - outline.right[first] > 0.4:
        return replace(line, traces=line.traces[line.traces != first])
    return line


def _ridges(outline: Outline, letters: Mask) -> list[Floats]:
    """Rows of x and y, a unit apart, along each crest."""
    chosen = letters[outline.owner]
    columns, x_of = _cells(outline.x[chosen], 1)
    rows, y_of = _cells(outline.y[chosen], _ROWS_A_UNIT)
    if len(x_of) * len(y_of) > _MOST_CELLS:
        return []
    density = np.zeros((len(y_of), len(x_of)), np.float32)
    np.add.at(density, (rows, columns), outline.rise[chosen].astype(np.float32))
    density = ndimage.gaussian_filter(density, _SMEAR, mode="constant")
    inner = density[1:-1]
    crest = (
        (inner > density[:-2]) & (inner >= density[2:]) & (inner > 0.1 * density.max().clip(0, 0.3))
    )
    ridges: list[list[tuple[float, float]]] = []
    running: dict[int, list[tuple[float, float]]] = {}
    for column, x in enumerate(x_of):
        found = (np.flatnonzero(crest[:, column]) + 1).tolist()
        previous, running = running, {}
        for row in found:
            before = next((r for r in (row, row - 1, row + 1) if r in previous), None)
            if before is None:
                ridges.append([])
            running[row] = ridges[-1] if before is None else previous.pop(before)
            running[row].append((x, y_of[row]))
    return [np.array(ridge) for ridge in ridges]


def _cells(values: Floats, per_unit: int) -> tuple[Indices, Floats]:
    """Each value's cell on an axis without its long blanks, and the middle of each cell."""
    used, which = np.unique(np.floor(values * per_unit), return_inverse=True)
    places = (np.diff(used, prepend=used[0]).clip(0, _EMPTY * per_unit).cumsum() + 2).astype(
        np.intp
    )
    cells = np.arange(places[-1] + 3)
    closest = np.rint(np.interp(cells, places, np.arange(len(used)))).astype(np.intp)
    return places[which], (used[closest] + cells - places[closest] + 0.5) / per_unit


def _tree(ridges: list[Floats]) -> tuple[cKDTree, Indices]:
    """For finding the ridge above or below a point, rather than one beside it."""
    numbers = np.repeat(np.arange(len(ridges)), [len(ridge) for ridge in ridges])
    return cKDTree(np.concatenate(ridges) * [0.4, 1]), numbers


def _true_ridges(outline: Outline, letters: Mask, ridges: list[Floats]) -> list[Floats]:
    """Without those that mere ascenders, descenders or the halves of large letters raise."""
    tree, numbers = _tree(ridges)
    chosen = np.flatnonzero(letters[outline.owner])
    distance, near = tree.query(np.column_stack([outline.x[chosen] * 0.4, outline.y[chosen]]))
    on = distance < 0.5
    strength = np.bincount(numbers[near[on]], outline.rise[chosen[on]], len(ridges))
    crossed: dict[int, dict[int, float]] = {}
    pairs, which = np.unique(
        outline.owner[chosen[on]] * len(ridges) + numbers[near[on]], return_inverse=True
    )
    for pair, rise in zip(
        pairs.tolist(), np.bincount(which, outline.rise[chosen[on]]), strict=True
    ):
        crossed.setdefault(pair // len(ridges), {})[pair % len(ridges)] = rise
    # What a ridge owes to traces that also cross a stronger one beside it.
    owed = np.zeros(len(ridges))
    for rises in crossed.values():
        strongest = max(rises, key=lambda n: strength[n])
        for n, rise in rises.items():
            if n != strongest and _overlap(ridges[n], ridges[strongest]) > 0.5:
                owed[n] += rise
    keep = (owed < 0.5 * strength) | (strength == strength.max())
    for n in np.flatnonzero(keep & (strength < 2.0)).tolist():
        beside = numbers[tree.query_ball_point(ridges[n].mean(axis=0) * [0.4, 1], 3.0)]
        keep[n] = not (keep[beside] & (strength[beside] > strength[n])).any()
    return [ridge for ridge, kept in zip(ridges, keep, strict=True) if kept]


def _overlap(ridge: Floats, other: Floats) -> float:
    return float(((ridge[:, 0] >= other[0, 0]) & (ridge[:, 0] <= other[-1, 0])).mean())


def _nearest(outline: Outline, ridges: list[Floats]) -> Indices:
    """For each trace, the ridge that most of it is close to."""
    tree, numbers = _tree(ridges)
    distance, near = tree.query(np.column_stack([outline.x * 0.4, outline.y]))
    pairs, which = np.unique(outline.owner * len(ridges) + numbers[near], return_inverse=True)
    votes = np.bincount(which, 1 / (0.3 + distance**2))
    nearest = np.zeros(len(outline.starts), np.intp)
    by_votes = pairs[votes.argsort()]
    nearest[by_votes // len(ridges)] = by_votes % len(ridges)
    return nearest


def _joined(outline: Outline, pieces: list[TextLine]) -> list[TextLine]:
    """Chains the pieces that continue each other across a gap or a step."""
    left = np.array([outline.left[piece.traces].min() for piece in pieces])
    right = np.array([outline.right[piece.traces].max() for piece in pieces])
    trimmed = []
    for piece, start, end in zip(pieces, left, right, strict=True):
        x = np.linspace(start, end, min(int(end - start), 1000) + 2)
        trimmed.append(TextLine(piece.traces, x, piece.middle(x)))
    head = np.array([np.median(piece.y[:8]) for piece in trimmed])
    tail = np.array([np.median(piece.y[-8:]) for piece in trimmed])
    height = np.array([np.median((outline.bottom - outline.top)[p.traces]) for p in pieces])
    gap, step = left - right[:, None], np.abs(head - tail[:, None])
    shorter = np.minimum.outer(right - left, right - left)
    allowed = np.maximum(np.where(gap < 8, 2.5, 1.6), 0.6 * np.maximum.outer(height, height))
    fits = (left > left[:, None]) & (gap > -np.minimum(5, shorter + 0.5)) & (step < allowed)
    before, after = np.nonzero(fits)
    following: dict[int, int] = {}
    preceded: set[int] = set()
    for n in np.argsort((np.abs(gap) + 4 * step)[fits], kind="stable"):
        if before[n] not in following and after[n] not in preceded:
            following[before[n]] = after[n]
            preceded.add(after[n])
    lines = []
    for first in sorted(set(range(len(pieces))) - preceded):
        chain = [first]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        traces, x, y = (
            np.concatenate([getattr(trimmed[n], name) for n in chain])
            for name in ("traces", "x", "y")
        )
        lines.append(TextLine(np.sort(traces), np.sort(x), y[x.argsort()]))
    return lines


def _give_marks(
    outline: Outline, lines: list[TextLine], numbers: Indices, marks: Mask, timely: bool
) -> None:
    """Dots and bars go to the line of their letter. Underlines and far specks go to none."""
    tree, owners = _tree([np.column_stack([line.x, line.y]) for line in lines])
    x, y = (outline.left + outline.right) / 2, (outline.top + outline.bottom) / 2
    for mark in np.flatnonzero(marks).tolist():
        # A dot floats higher above its line than a full stop sinks below it.
        distance, near = tree.query([x[mark] * 0.4, y[mark] + 0.6])
        number = owners[near] if distance < 5 else -1
        if timely and mark and (last := numbers[mark - 1]) >= 0:
            aside = max(outline.left[mark - 1] - x[mark], x[mark] - outline.right[mark - 1])
            if aside < 4 and -3.5 < y[mark] - lines[last].middle(x[mark]) < 1.8:
                number = last
        if number >= 0 and outline.right[mark] - outline.left[mark] > 2.5:
            number = -1 if _underlines(outline, mark, lines[number]) else number
        numbers[mark] = number


def _underlines(outline: Outline, mark: int, line: TextLine) -> bool:
    """Whether a long flat mark lies between lines, unlike the bar of an `A`, a `t` or an `E`."""
    left, right = outline.left[mark], outline.right[mark]
    y = (outline.top[mark] + outline.bottom[mark]) / 2
    over = line.traces[(outline.left[line.traces] < right) & (outline.right[line.traces] > left)]
    if not len(over) or right - left < 1.2 * (outline.bottom - outline.top)[over].max():
        return False
    return bool(y > line.middle((left + right) / 2) + 0.7 or y < outline.top[over].min() - 0.4)


def _top_down(lines: list[TextLine]) -> list[TextLine]:
    """By height; but neighbours are compared where both have ink, since lines curve."""
    lines = sorted(lines, key=lambda line: float(line.y.mean()))
    for n in range(1, len(lines)):
        while n and _is_above(lines[n], lines[n - 1]):
            lines[n - 1], lines[n] = lines[n], lines[n - 1]
            n -= 1
    return lines


def _is_above(line: TextLine, other: TextLine) -> bool:
    shared = (line.x >= other.x[0]) & (line.x <= other.x[-1])
    return bool(shared.any() and (line.y - other.middle(line.x))[shared].mean() < 0)
