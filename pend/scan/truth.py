"""Compares arcs and recovered traces with the path that the pen really took."""

import numpy as np
from scipy.spatial import cKDTree

from pend.scan.arcs import Arcs, Floats
from pend.scan.drawing import STEP, evenly
from pend.scan.order import needed
from pend.scan.order_model import Choices
from pend.scan.postman import Costs, cheapest_trails

_BETWEEN_TRACES = 1000.0
_PROBES = np.linspace(0.1, 0.9, 7)


def true_trails(arcs: Arcs, options: Choices, paths: list[Floats]) -> list[list[int]]:
    """The tour over the arcs that is closest to the true paths, in their order."""
    points, headings = _with_headings(paths)
    lifts = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    reached = np.arange(len(points)) * STEP + lifts * _BETWEEN_TRACES

    steps = arcs.length[:, None] * _PROBES
    ahead = arcs.points[arcs.along(steps + 2)] - arcs.points[arcs.along((steps - 2).clip(0))]
    ahead /= np.linalg.norm(ahead, axis=2, keepdims=True) + 1e-9
    distance, near = cKDTree(points).query(
        arcs.points[arcs.along(steps)], 24, distance_upper_bound=arcs.pen * 0.7 + 1
    )
    near = near.clip(max=len(points) - 1)
    agreement = (headings[near] * ahead[:, :, None]).sum(axis=3)
    distance[(agreement < 0.3) & (arcs.length > 1)[:, None, None]] = np.inf
    matched = np.isfinite(distance).any(axis=2)

    # When the pen entered and left each pass; it may have gone that way twice.
    every = np.arange(len(matched))
    moments = []
    for probe, end in (
        (matched.argmax(axis=1), 0),
        (-1 - matched[:, ::-1].argmax(axis=1), arcs.length),
    ):
        times, off = reached[near[every, probe]], distance[every, probe]
        best = times[every, off.argmin(axis=1)]
        off = np.where(np.abs(times - best[:, None]) > 3 * arcs.pen, off, np.inf)
        second = np.where(np.isfinite(off).any(axis=1), times[every, off.argmin(axis=1)], best)
        moments.append(np.column_stack([best, second]) + (end - steps[every, probe])[:, None])
    entered, left = moments

    gap = arcs.points[arcs.first[options.after]] - arcs.points[arcs.last[options.before]]
    wait = entered[options.after][:, :, None] - left[options.before][:, None, :]
    error = np.abs(wait - np.hypot(*gap.T)[:, None, None]).min(axis=(1, 2)) + np.hypot(*gap.T) / 4
    share = matched.mean(axis=1)
    skip = (share - 0.6) * 20 + 0.01 * (arcs.points[arcs.last] - arcs.points[arcs.first]).sum(1)
    tiny = arcs.length <= 1
    skip[tiny] = -1.0
    air = np.full(len(share), 1.0)
    costs = Costs(skip, air, air, needed(arcs), options.before, options.after, error / arcs.size)
    return sorted(cheapest_trails(costs), key=lambda trail: entered[trail[0], 0])


def followed(paths: list[Floats], others: list[Floats], within: float) -> tuple[int, int]:
    """How many even steps of `paths` have one of `others` nearby going their way, of how many."""
    points, headings = _with_headings([evenly(path, STEP) for path in paths])
    if not others:
        return 0, len(points)
    other_points, other_headings = _with_headings([evenly(path, STEP) for path in others])
    distance, near = cKDTree(other_points).query(points, 32, distance_upper_bound=within)
    agreement = (other_headings[near.clip(max=len(other_points) - 1)] * headings[:, None]).sum(2)
    return int((np.isfinite(distance) & (agreement > 0.5)).any(axis=1).sum()), len(points)


def _with_headings(paths: list[Floats]) -> tuple[Floats, Floats]:
    steps = np.concatenate(
        [np.gradient(path, axis=0) if len(path) > 1 else np.zeros((1, 2)) for path in paths]
    )
    return np.concatenate(paths), steps / (np.linalg.norm(steps, axis=1, keepdims=True) + 1e-9)
