"""Compares tours through Arabic script: `python -m pend.tools.evaluation.tours FILE`.

The ink is drawn, and each tour is measured against the path that the pen really took.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from pend.core.ink import MS, Trace, mirrored
from pend.formats.files import read_ink
from pend.scan import order_model
from pend.scan.arcs import Arcs, Floats, find_arcs
from pend.scan.drawing import draw
from pend.scan.order import needed, straight_lines, traces_along
from pend.scan.postman import Costs, cheapest_trails
from pend.scan.truth import followed

_EVERY = 8
# Costs, beside that of walking one Arcs.size.
_LIFT, _CORNER, _TURN = 4.0, 1.0, 1.0


def by_rules(arcs: Arcs) -> list[Trace]:
    """Chapter 3 of the thesis: the shortest tour from the upper right to the lower left corner.

    It begins and ends at tips, goes straight on at crossings, and seldom lifts the pen.
    """
    options, points = order_model.choices(arcs), arcs.points / arcs.size
    first, last = points[arcs.first], points[arcs.last]
    low, high = np.full((2, arcs.blob.max() + 1, 2), np.inf) * [[[1]], [[-1]]]
    np.minimum.at(low, arcs.blob, first)
    np.maximum.at(high, arcs.blob, first)
    ahead = points[arcs.along(np.array([[0.7 * arcs.size]]))[:, 0]] - first
    headings = ahead / (_lengths(ahead)[:, None] + 1e-9)
    before, after = options.before, options.after
    turning = 1 + (headings[before ^ 1] * headings[after]).sum(axis=1)
    apart = _lengths(first[after] - last[before]) + _LIFT * (arcs.blob[before] != arcs.blob[after])
    costs = Costs(
        skip=-arcs.length / arcs.size,
        start=_LIFT + arcs.at_junction + _CORNER * _lengths(first - low[arcs.blob]),
        lift=arcs.at_junction[arcs.reverse] + _CORNER * _lengths(last - high[arcs.blob]),
        needed=needed(arcs),
        before=before,
        after=after,
        link=_TURN * turning + apart,
    )
    return [straight_lines(arcs, trail) for trail in cheapest_trails(costs)]


def _lengths(steps: Floats) -> Floats:
    return np.asarray(np.hypot(*steps.T))


def main(path: str) -> None:
    ways: dict[str, Callable[[Arcs], list[Trace]]] = {
        "the thesis's rules": by_rules,
        "costs fitted to Latin": traces_along,
        "costs fitted to Persian": partial(traces_along, script=order_model.ARABIC),
    }
    counts, rng = {name: np.zeros((2, 2)) for name in ways}, np.random.default_rng(0)
    for ink in list(read_ink(path))[::_EVERY]:
        drawing = draw(mirrored(ink), rng)
        arcs = find_arcs(drawing.mask)
        for name, way in ways.items():
            found = [trace[:, :MS] for trace in way(arcs)]
            counts[name] += [
                followed(drawing.paths, found, arcs.pen), followed(found, drawing.paths, arcs.pen)
            ]  # fmt: skip
    for name, ((found, true), (taken, walked)) in counts.items():
        print(f"{name}: {found / true:.1%} of the true path, {taken / walked:.1%} of its own right")


if __name__ == "__main__":
    main(sys.argv[1])
