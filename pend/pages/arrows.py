"""Arrows: between the parts of a diagram, and as the bullets of a list."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from pend.pages.outline import Floats, Mask, Outline

_Points = NDArray[np.complex128]

_SHORTEST, _LONG = 0.6, 2.0  # shafts, in the size of the letters around them
_LARGEST_LETTERS = 4.5
_TO_THE_RIGHT = 0.4  # radians


def find_arrows(outline: Outline, size: Floats) -> Mask:
    """A shaft with a head on one of its ends, in the same trace or in the one or two beside it.

    A short one counts only if it points to the right, as no letter does.
    """
    points = outline.x + 1j * outline.y
    edges = np.append(outline.starts, len(points))
    chords = points[edges[1:] - 1] - points[edges[:-1]]
    reach, count = np.abs(chords), len(chords)
    found = np.zeros(count, bool)
    long = reach > np.maximum(0.65 * outline.length, _LONG * size)
    level = (reach > np.maximum(0.75 * outline.length, _SHORTEST * size)) & (
        np.abs(chords.imag) < np.tan(_TO_THE_RIGHT) * np.abs(chords.real)
    )
    for n in np.flatnonzero(long | level).tolist():
        shaft = points[edges[n] : edges[n + 1]]
        heads = [(n + 1, n + 2), (n + 1, n + 3), (n - 1, n)]
        for course, (first, stop) in product((shaft, shaft[::-1]), heads):
            if first < 0 or stop > count or not (long[n] or course[-1].real > course[0].real):
                continue
            own = slice(min(first, n), max(stop, n + 1))
            head = points[edges[first] : edges[stop]]
            # A bowl on a stem, as in `p`, begins or ends at the tip.
            ends = np.abs(head[[0, -1]] - course[-1]).min() / (np.abs(head - course[-1]).max() or 1)
            if stop - first == 1 and reach[n] < _LARGEST_LETTERS * size[n] and ends < 0.45:
                continue
            if _is_head(head, course, size[n], long[n]) and not _in_a_word(outline, own, size[n]):
                found[n] = found[first:stop] = True
                break
    width, height = outline.right - outline.left, outline.bottom - outline.top
    flat = (width > 1.3 * height) & (width > size) & (outline.length < 4 * width)
    for n in np.flatnonzero(flat).tolist():
        if _is_whole_arrow(points[edges[n] : edges[n + 1]], size[n]):
            found[n] = not _in_a_word(outline, slice(n, n + 1), size[n])
    return found


def _in_a_word(outline: Outline, own: slice, size: float) -> bool:
    """Whether traces as small as a letter or two touch the one written before or after them."""
    left, right = outline.left[own].min(), outline.right[own].max()
    top, bottom = outline.top[own].min(), outline.bottom[own].max()
    if max(right - left, bottom - top) > _LARGEST_LETTERS * size:
        return False
    for n, room in ((own.start - 1, 0.5), (own.stop, 0.15)):
        if 0 <= n < len(outline.left):
            gap = max(outline.left[n] - right, left - outline.right[n])
            if gap < room * size and outline.top[n] < bottom and top < outline.bottom[n]:
                return True
    return False


def _is_whole_arrow(points: _Points, size: float) -> bool:
    """In one go: straight to the right, and then back to either side of the tip."""
    across = points.real - points[0].real
    tip = int((across > 0.9 * across.max()).argmax())
    if not 3 <= tip < len(points) - 3:
        return False
    shaft = points[: tip + 1]
    chord = shaft[-1] - shaft[0]
    straight = abs(chord) > 0.92 * np.abs(np.diff(shaft)).sum()
    level = abs(np.angle(chord)) < _TO_THE_RIGHT
    return bool(straight and level and _is_head(points[tip:], shaft, size, False))


def _is_head(points: _Points, shaft: _Points, size: float, long: bool) -> bool:
    """Whether the points sweep back on both sides from the shaft's end; a T's bar does not."""
    length = abs(shaft[-1] - shaft[0])
    back = shaft[len(shaft) // 2] - shaft[-1]
    if not abs(back):
        return False
    head = (points - shaft[-1]) * back.conjugate() / abs(back)
    tip = head[head.real.argmin()]
    if abs(tip.imag) > 0.35 * size or not -0.8 * size < tip.real < 0.4 * size:
        return False
    reach = np.abs(head - tip)
    if reach.max() > (0.6 if long else 1.1) * length or reach.max() < 0.3 * size:
        return False
    barbs = np.angle((head - tip)[reach > 0.5 * reach.max()])
    if not (-1.2 < barbs.min() < -0.25 and 0.25 < barbs.max() < 1.2):
        return False
    # The bowl of a letter bulges from the straight line between the tip and a barb's end.
    near = np.angle((head - tip)[reach > 0.3 * reach.max()])
    return long or bool(near.min() > barbs.min() - 0.2 and near.max() < barbs.max() + 0.2)
