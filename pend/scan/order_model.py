"""What a pen is likely to do on each arc: a small graph network, fitted to real writers.

The thesis settles such choices with rules. Real hands have too many habits for those, in Arabic
too, so they are learnt (`python -m pend.tools.training.order`).
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import cKDTree

from pend.core.errors import PendError
from pend.core.packs import model_file
from pend.scan.arcs import Arcs, Floats, Indices

WEIGHTS = Path(__file__).with_name("order_model.npz")
VERSION = 1
ROUNDS = 3
LATIN, ARABIC = "latin", "arabic"
WALKED, START, LIFT, DELAY = range(4)


class Choices(NamedTuple):
    """The passes, and the links: pairs of passes of which one could follow the other."""

    passes: NDArray[np.float32]
    links: NDArray[np.float32]
    before: Indices
    after: Indices


def choices(arcs: Arcs) -> Choices:
    starts = arcs.points[arcs.first]
    reach = max(3 * arcs.pen, 0.7 * arcs.size)
    near = cKDTree(starts).query_pairs(reach, output_type="ndarray")
    itself = np.arange(len(starts))
    before = np.concatenate([near[:, 0], near[:, 1], itself]) ^ 1
    after = np.concatenate([near[:, 1], near[:, 0], itself])
    before, after = before[before != after], after[before != after]

    steps = np.array([[0.3, 0.7, 1.5, 3.0]]) * arcs.size
    ahead = arcs.points[arcs.along(steps)] - starts[:, None]
    headings = ahead / (np.linalg.norm(ahead, axis=2, keepdims=True) + 0.5)
    return Choices(
        _pass_features(arcs, headings), _link_features(arcs, headings, before, after), before, after
    )


def _pass_features(arcs: Arcs, headings: Floats) -> NDArray[np.float32]:
    course = arcs.along(arcs.length[:, None] * np.linspace(0, 1, 9))
    points = arcs.points[course] / arcs.size
    steps = np.diff(points, axis=1)
    weight = arcs.length + 1.0
    total = np.bincount(arcs.blob, weight)
    middle = [np.bincount(arcs.blob, weight * axis) for axis in points.mean(axis=1).T]
    centre = np.column_stack(middle)[arcs.blob] / total[arcs.blob, None]
    turning = steps[:, :-1, 0] * steps[:, 1:, 1] - steps[:, :-1, 1] * steps[:, 1:, 0]
    return _table(
        np.arcsinh(steps * 3),
        np.arcsinh(points[:, -1] - points[:, 0]),
        np.arcsinh(points[:, [0, 4, -1]] - centre[:, None]) / 2,
        np.arcsinh(turning.sum(axis=1) * 4),
        headings,
        headings[arcs.reverse],
        arcs.at_junction,
        arcs.at_junction[arcs.reverse],
        (arcs.thickness[course[:, 1::2]] - 1) * 3,
        np.log(weight / arcs.size),
        np.log(total[arcs.blob] / arcs.size) / 2 - 1.5,
        np.full(len(weight), np.log(arcs.pen / arcs.size) + 1.3),
    )


def _link_features(
    arcs: Arcs, headings: Floats, before: Indices, after: Indices
) -> NDArray[np.float32]:
    gap = (arcs.points[arcs.first[after]] - arcs.points[arcs.last[before]]) / arcs.pen
    arriving, leaving = -headings[before ^ 1, :2], headings[after, :2]

    def turn(one: Floats, other: Floats) -> Floats:
        cross = one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
        return np.stack([(one * other).sum(axis=-1), cross], axis=-1)

    return _table(
        np.arcsinh(gap),
        np.arcsinh(np.hypot(*gap.T)),
        turn(arriving, leaving),
        np.arcsinh(turn(arriving[:, 0], gap)),
        np.arcsinh(turn(gap, leaving[:, 0])),
        before ^ 1 == after,
        arcs.blob[before] == arcs.blob[after],
    )


def _table(*columns: NDArray[Any]) -> NDArray[np.float32]:
    flat = [column.reshape(len(column), -1) for column in columns]
    return np.concatenate(flat, axis=1, dtype=np.float32)


def odds(options: Choices, script: str = LATIN) -> tuple[Floats, Floats]:
    """Log odds for each pass (columns WALKED, START and LIFT, then its DELAY) and each link."""
    count, links = len(options.passes), len(options.links)
    ones, rows = np.ones(links, np.float32), np.arange(links + 1)
    before, after = (
        sparse.csr_array((ones, ends, rows), (links, count))
        for ends in (options.before, options.after)
    )
    passes, linked = forward(weights_for(script), options.passes, options.links, before, after)
    return passes.astype(np.float64), linked.astype(np.float64)


def forward(w: Mapping[str, Any], passes: Any, links: Any, before: Any, after: Any) -> Any:
    """The network, on numpy arrays or on torch tensors. `before` and `after` are sparse."""

    def layer(name: str, x: Any) -> Any:
        return x @ w[name] + w[f"{name}.bias"]

    state = layer("pass2", layer("pass1", passes).clip(min=0))
    link = layer("link", links)
    for n in range(ROUNDS + 1):
        active = state.clip(min=0)
        link = link + before @ layer(f"before{n}", active) + after @ layer(f"after{n}", active)
        message = link.clip(min=0)
        if n < ROUNDS:
            both_ways = layer(f"both{n}", active.reshape(-1, 2 * active.shape[1]))
            heard = layer(f"out{n}", before.T @ message) + layer(f"in{n}", after.T @ message)
            state = state + layer(f"mix{n}", (both_ways.reshape(heard.shape) + heard).clip(min=0))
    return layer("passes", active), layer("links", message)[:, 0]


@cache
def weights_for(script: str) -> dict[str, NDArray[np.float32]]:
    """Latin's, unless a pack has weights for the script."""
    own = model_file(f"{script}-order.npz") if script != LATIN else None
    with np.load(path := own or WEIGHTS) as file:
        if file["version"] != VERSION:
            raise PendError(f"{path}: these weights are of another version; reinstall pend")
        return {name: file[name].astype(np.float32) for name in file.files if name != "version"}
