"""Thins ink to lines one pixel wide, and cuts those into arcs between tips and junctions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.morphology import skeletonize

Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_SIDES = [(0, 1), (1, 0), (0, -1), (-1, 0)]
_CORNERS = [(1, 1), (1, -1), (-1, -1), (-1, 1)]
_LENGTH_A_PIXEL = 1.12  # the mean step along a line of pixels, over all directions


@dataclass(frozen=True)
class Arcs:
    """Arc `a` can be walked two ways: as pass `2a`, and backward as pass `2a + 1`."""

    points: Floats
    """x and y of every arc in turn, about a pixel apart."""
    thickness: Floats
    """For each point, how much ink lies around it; 1 on a plain line."""
    first: Indices
    """For each pass, its first point. Its last is the first of its reverse, `pass ^ 1`."""
    at_junction: Mask
    """For each pass, whether it starts at a junction rather than at a tip."""
    blob: Indices
    """For each pass, the connected patch of ink that it lies in."""
    pen: float
    size: float
    """The spread in height of a typical blob: about 0.4 of the height of an `x`."""

    @property
    def reverse(self) -> Indices:
        return np.arange(len(self.first)) ^ 1

    @property
    def last(self) -> Indices:
        return self.first[self.reverse]

    @property
    def length(self) -> Indices:
        return np.asarray(np.abs(self.last - self.first))

    def along(self, steps: Floats) -> Indices:
        """For each pass (rows), the points that lie so many steps in, or else its last."""
        taken = np.minimum(np.rint(steps).astype(np.intp), self.length[:, None])
        return np.asarray(self.first[:, None] + np.sign(self.last - self.first)[:, None] * taken)


def find_arcs(mask: Mask) -> Arcs:
    """The arcs of a picture that holds some ink, which is True."""
    skeleton = np.pad(skeletonize(mask), 1)
    rows, columns = np.nonzero(skeleton)
    pixels = np.column_stack([columns, rows]) - 1
    blobs = ndimage.label(skeleton, np.ones((3, 3)))[0][rows, columns] - 1
    pen = max(1.5, np.count_nonzero(mask) / (len(pixels) * _LENGTH_A_PIXEL))
    chains, ends = _pruned(*_chains(_neighbours(skeleton, rows, columns)), pen)
    for blob in np.setdiff1d(blobs, blobs[[chain[0] for chain in chains]]):
        members = np.flatnonzero(blobs == blob)
        chains.append([members[len(members) // 2]])
        ends.append((False, False))

    order = np.concatenate(chains)
    stops = np.cumsum([len(chain) for chain in chains])
    first = np.column_stack([np.append(0, stops[:-1]), stops - 1]).ravel()
    return Arcs(
        points=_smoothed(pixels[order].astype(np.float64), first),
        thickness=_thickness(mask, pixels[order], pen),
        first=first,
        at_junction=np.array(ends).ravel(),
        blob=blobs[order[first]],
        pen=pen,
        size=max(typical_spread(rows, blobs), pen),
    )


def typical_spread(rows: Indices, blobs: Indices) -> float:
    """The median, over all pixels, of the standard deviation of the rows of the pixel's blob."""
    count = np.maximum(np.bincount(blobs), 1)
    deviation = rows - (np.bincount(blobs, rows) / count)[blobs]
    return float(np.median(np.sqrt(np.bincount(blobs, deviation**2) / count)[blobs]))


def _neighbours(skeleton: Mask, rows: Indices, columns: Indices) -> Indices:
    """For each pixel, its neighbours in falling order, filled up with -1."""
    number = np.full(skeleton.shape, -1, dtype=np.int32)
    number[rows, columns] = np.arange(len(rows))
    found = [number[rows + down, columns + right] for down, right in _SIDES]
    for down, right in _CORNERS:
        # A corner that can be reached by way of a side would make a triangle, a false junction.
        around = skeleton[rows + down, columns] | skeleton[rows, columns + right]
        found.append(np.where(around, -1, number[rows + down, columns + right]))
    return -np.sort(-np.column_stack(found).astype(np.intp), axis=1)


def _chains(neighbours: Indices) -> tuple[list[list[int]], list[tuple[bool, bool]]]:
    """The runs of pixels between junctions, and whether each end touches one."""
    junction = np.append(neighbours[:, 2] >= 0, False)
    touches = junction[neighbours[:, :2]]
    onward = np.where(touches, -1, neighbours[:, :2])
    loose = np.flatnonzero((onward < 0).any(axis=1)).tolist()
    one, other = onward.T.tolist()
    touching = touches.sum(axis=1).tolist()
    seen = [*junction[:-1].tolist(), True]
    chains, ends = [], []
    # What is left after the loose ends is rings, which open at the top, as an `o` does.
    for pixel in [*loose, *range(len(neighbours))]:
        if seen[pixel]:
            continue
        chain = []
        while not seen[pixel]:
            seen[pixel] = True
            chain.append(pixel)
            pixel = other[pixel] if seen[one[pixel]] else one[pixel]
        chains.append(chain)
        ends.append((touching[chain[0]] > 0, touching[chain[-1]] > (len(chain) == 1)))
    return chains, ends


def _pruned(
    chains: list[list[int]], ends: list[tuple[bool, bool]], pen: float
) -> tuple[list[list[int]], list[tuple[bool, bool]]]:
    """Without what thinning makes up: whiskers, and the bends and bridges inside a crossing."""
    kept_chains, kept_ends = [], []
    for chain, (head, tail) in zip(chains, ends, strict=True):
        if len(chain) > (head + tail) * pen / 2:
            trim = min(int(pen * 0.4), (len(chain) - 1) // 3)
            kept_chains.append(chain[trim * head : len(chain) - trim * tail])
            kept_ends.append((head, tail))
    return kept_chains, kept_ends


def _smoothed(points: Floats, ends: Indices) -> Floats:
    fixed = points[ends]
    for _ in range(5):
        points[1:-1] = (points[:-2] + points[1:-1] + points[2:]) / 3
        points[ends] = fixed
    return points


def _thickness(mask: Mask, pixels: Indices, pen: float) -> Floats:
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    ring = np.column_stack([np.cos(turns), np.sin(turns)])
    offsets = np.rint(np.concatenate([ring * pen * 0.55, ring * pen * 0.9])).astype(np.intp)
    margin = int(pen) + 1
    padded = np.pad(mask, margin)
    stride = [1, padded.shape[1]]
    ink = padded.ravel()[((pixels + margin) @ stride)[:, None] + offsets @ stride].mean(axis=1)
    return np.asarray(ink / max(np.median(ink), 0.1))
