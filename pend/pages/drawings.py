"""Tells writing from what else is on a page: rules, boxes, arrows and pictures."""

import numpy as np
from scipy.spatial import cKDTree

from pend.pages.arrows import find_arrows
from pend.pages.frames import find_frames
from pend.pages.outline import Floats, Indices, Mask, Outline, vertical_runs

_NEIGHBOURS = 8
_LARGEST_FIGURE = 10  # anything larger around a scribble is a frame, with writing in it


def find_drawings(outline: Outline) -> Mask:
    """For each trace, whether it is too large or too plain to be letters."""
    runs, owners = vertical_runs(outline)
    width, height = outline.right - outline.left, outline.bottom - outline.top
    size = np.maximum(_local_size(outline, runs, owners), outline.largest_mark)
    strokes = np.bincount(owners, runs > 0.3 * size[owners])
    plain = (width > 4.5 * size) & (width > 2.2 * size * strokes)
    # A long word may climb; a tall trace with few strokes is a bracket, a frame or a figure.
    tall = height > size * np.maximum(6.0, 0.6 * strokes)
    if outline.largest_mark:  # a joined letter of Arabic script may be flat, or look like an arrow
        return np.asarray((plain & (width > 8 * size)) | tall | find_frames(outline))
    figures = _around(outline, _filled_in(outline, size))
    return np.asarray(plain | tall | figures | find_frames(outline) | find_arrows(outline, size))


def _filled_in(outline: Outline, size: Floats) -> Mask:
    """Shading and scribbles: a long line, packed closely into a small patch."""
    count = np.bincount(outline.owner)
    x, y = (v - (outline.total(v) / count)[outline.owner] for v in (outline.x, outline.y))
    xx, yy, xy = (outline.total(product) / count for product in (x * x, y * y, x * y))
    across = np.sqrt(12 * (xx + yy))
    spacing = 12 * np.sqrt((xx * yy - xy**2).clip(0)) / outline.length
    dense = (outline.length > 5 * across) & (spacing < 0.17 * size)
    return np.asarray(dense & (across > 0.8 * size))


def _around(outline: Outline, shading: Mask) -> Mask:
    """The shading, the figure that it is part of, and whatever lies within that."""
    found = shading.copy()
    if not shading.any():
        return found
    points = np.column_stack([outline.x, outline.y])
    letters_or_lines = outline.right - outline.left < 3 * (outline.bottom - outline.top) + 1
    extent = np.maximum(outline.right - outline.left, outline.bottom - outline.top)
    for n in np.flatnonzero(shading).tolist():
        found |= outline.encloses(slice(None), n) & (extent < _LARGEST_FIGURE)
    for _ in range(2):
        distance = cKDTree(points[found[outline.owner]]).query(points, distance_upper_bound=0.4)[0]
        found |= (outline.total(np.isfinite(distance)) > 0) & letters_or_lines
    for n in np.flatnonzero(found).tolist():
        found |= outline.encloses(n, slice(None))
    return found


def _local_size(outline: Outline, runs: Floats, owners: Indices) -> Floats:
    """How large the letters around each trace are, so that a title is not taken for a picture."""
    own = np.bincount(owners, runs**2) / (np.bincount(owners, runs) + 1e-9) / 1.3
    letters = np.flatnonzero(~outline.is_mark)
    if len(letters) <= _NEIGHBOURS // 2:
        return np.ones(len(own))
    centres = np.column_stack([(outline.left + outline.right) / 4, outline.top + outline.bottom])
    near = cKDTree(centres[letters]).query(centres, min(_NEIGHBOURS, len(letters)))[1]
    return np.asarray(np.median(own[letters][near], axis=1).clip(0.9, 4.0))
