"""From a black and white picture to traces, in the order and direction a pen would draw them."""

import numpy as np
from scipy.special import expit

from pend.core.faults import NoInk
from pend.core.ink import Trace
from pend.scan import order_model
from pend.scan.arcs import Arcs, Floats, Mask, find_arcs
from pend.scan.order_model import ARABIC, LATIN
from pend.scan.paper import NOT_WRITING
from pend.scan.postman import Costs, cheapest_trails
from pend.scan.subwords import by_subwords

_CHORD = 0.2  # in units of Arcs.size
_MOST_ARCS = 30_000  # a page of 1,000 words has about half as many


def recover_traces(mask: Mask, script: str = LATIN) -> list[Trace]:
    """Untimed traces in pixels, from left to right whatever line they are on.

    Writing that runs to the left comes mirrored, here and in the rest of this module.
    """
    return traces_along(writing_arcs(mask), script) if mask.any() else []


def writing_arcs(mask: Mask) -> Arcs:
    arcs = find_arcs(mask)
    if len(arcs.first) > 2 * _MOST_ARCS:
        raise NoInk(NOT_WRITING)
    return arcs


def traces_along(arcs: Arcs, script: str = LATIN) -> list[Trace]:
    options = order_model.choices(arcs)
    passes, links = order_model.odds(options, script)
    # With these costs, the cheapest tour is the one with the fewest expected mistakes.
    chance = expit(passes)
    costs = Costs(
        skip=chance[:, order_model.WALKED] - 0.5,
        start=0.5 - chance[:, order_model.START],
        lift=0.5 - chance[:, order_model.LIFT],
        needed=needed(arcs),
        before=options.before,
        after=options.after,
        link=0.5 - expit(links),
    )
    turn = arcs.points[arcs.first, 0] / arcs.size + passes[:, order_model.DELAY]
    trails = sorted(cheapest_trails(costs), key=lambda trail: turn[trail[0]])
    if script == ARABIC:
        trails = by_subwords(arcs, trails)
    return [straight_lines(arcs, trail) for trail in trails]


def needed(arcs: Arcs) -> Mask:
    """The passes whose arc is too long, or too much on its own, to be a trick of thinning."""
    return np.asarray((arcs.length > 2 * arcs.pen) | (np.bincount(arcs.blob)[arcs.blob] == 2))


def straight_lines(arcs: Arcs, trail: list[int]) -> Trace:
    """The trail as short chords, which keep the ends of each arc and so every cusp."""
    stride = max(1, round(arcs.size * _CHORD))
    corners: list[int] = []
    for walked in trail:
        first, last = int(arcs.first[walked]), int(arcs.first[walked ^ 1])
        if corners and corners[-1] == first:
            corners.pop()
        corners += [*range(first, last, stride if last > first else -stride), last]
    trace: Floats = np.full((len(corners), 4), np.nan)
    trace[:, :2] = arcs.points[corners]
    return trace
