"""Main and secondary strokes of Arabic script, as in chapter 12 of Abuhaiba's thesis.

A subword has one main stroke. Dots, dashes and the hamza are secondary strokes, and each is written
after the main stroke that is nearest to it.
"""

import numpy as np
from scipy.spatial import cKDTree

from pend.scan.arcs import Arcs, Indices

# In units of Arcs.size. The thesis knows secondary strokes by learnt shapes; size and place do.
_WIDEST, _TALLEST, _DOT = 3.5, 2.2, 0.9
_REACH = 5.0
_LONGER = 1.3  # times, that a main stroke is than its secondary one
_SIDEWAYS = 3.0  # a dot is placed by the letter under it, however high it stands
_NEIGHBOURS = 36


def by_subwords(arcs: Arcs, trails: list[list[int]]) -> list[list[int]]:
    """Each main stroke where its first trail was, followed by its secondary strokes."""
    blobs = [int(arcs.blob[trail[0]]) for trail in trails]
    main, first = main_strokes(arcs), dict[int, int]()
    for place, blob in enumerate(blobs):
        first.setdefault(blob, place)
    places = [(first.get(main[b], n), main[b] != b, n) for n, b in enumerate(blobs)]
    return [trails[n] for *_, n in sorted(places)]


def main_strokes(arcs: Arcs) -> Indices:
    """For each blob, the main stroke that it belongs to, which may be itself."""
    owner = np.repeat(arcs.blob[::2], arcs.length[::2] + 1)
    points, count = arcs.points / arcs.size, int(owner.max()) + 1
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    np.minimum.at(low, owner, points)
    np.maximum.at(high, owner, points)
    width, height = (high - low).T
    length, main = np.bincount(owner, minlength=count), np.arange(count)
    is_dot = np.maximum(width, height) < _DOT
    small = np.flatnonzero((width < _WIDEST) & (height < _TALLEST) & (length > 0))
    stride = max(round(arcs.size / 2), 1)
    rows = np.flatnonzero(~is_dot[owner])[::stride]
    if not len(small) or not len(rows):
        return main
    centres, scale = (low[small] + high[small]) / 2, np.array([_SIDEWAYS, 1.0])
    tree = cKDTree(points[rows] * scale)
    found = tree.query(centres * scale, _NEIGHBOURS, distance_upper_bound=_REACH)[1]
    for blob, (x, _), near in zip(small, centres, found, strict=True):
        for other in dict.fromkeys(owner[rows[near[near < len(rows)]]].tolist()):
            over = is_dot[blob] or low[other, 0] < x < high[other, 0]
            if over and length[other] > _LONGER * length[blob]:
                main[blob] = other
                break
    return np.asarray(main[main[main]])  # a dot may be nearest to another secondary stroke
