"""Boxes and rings around words."""

import numpy as np

from pend.pages.outline import Mask, Outline, vertical_runs


def find_frames(outline: Outline) -> Mask:
    """For each trace, whether it is a box or a ring around a word."""
    runs, owners = vertical_runs(outline)
    width, height = outline.right - outline.left, outline.bottom - outline.top
    few_strokes = np.bincount(owners, runs > 0.3 * height[owners]) <= 4
    frames = few_strokes & (np.minimum(width, height) > 1.5)
    frames &= outline.length > 1.4 * (width + height)
    for n in np.flatnonzero(frames).tolist():
        inside = outline.encloses(n, slice(None))
        inside[n] = False
        # More than the one letter in an `@`, or the face in a smiley.
        frames[n] = np.count_nonzero(runs[inside[owners]] > 0.05 * height[n]) >= 7
    return np.asarray(frames)
