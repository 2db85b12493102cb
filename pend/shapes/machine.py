"""A fuzzy sequential machine that accepts drawings like one sample (Abuhaiba, 1996).

Each link of the sample is a state, entered by a link of about that direction. A drawing starts
with a credit of 1, and each of its links loses its share of the ink times its lack of membership;
a link that fits nowhere is spurious and loses its whole share. The best path's credit is then
weighed against the features of the terminal state.

The thesis puts the traces of a scan in one fixed order. A pen takes them in any order and from
either end, so here a state also has a fuzzy place, its neighbours on both sides follow it, and
after a lift of the pen any state may.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pend.core.jit import kernel
from pend.shapes.geometry import Points
from pend.shapes.sketch import Sketch

_PLACE = 0.9  # standard deviations of the ink at which a place is no longer the same
_DIRECTION = math.radians(70)
_LEAP = 0.015  # credit for leaving the sample's line without lifting the pen
_ASPECT_FREE = 0.25  # of the logarithm of width over height
_ASPECT = 0.15  # credit for each unit of it beyond that
_STIFFNESS = 0.1 * np.eye(3)  # how firmly the fit holds to the drawing as it is


def acceptance(sample: Sketch, drawing: Sketch) -> float:
    """The degree, from 0 to 1, to which the sample's machine accepts the drawing."""
    grades = _memberships(sample, drawing)
    credit = best_credit(grades, drawing.shares, drawing.lifted, sample.lifted, _LEAP)
    # The terminal features. A part of the sign is not the sign, so every state must be visited;
    # and the fit above must not hide that the proportions are wrong.
    visited = float(sample.shares @ grades.max(axis=0))
    stretched = max(abs(drawing.aspect - sample.aspect) - _ASPECT_FREE, 0.0)
    return max((2 * min(credit, visited) + max(credit, visited)) / 3 - _ASPECT * stretched, 0.0)


def warm_up() -> None:
    """Compiles or loads the kernel, so that the first symbol need not wait for it."""
    corner = Sketch([np.array([0, 1, 1 + 1j])])
    acceptance(corner, corner)


def _memberships(sample: Sketch, drawing: Sketch) -> NDArray[np.float64]:
    """How well each link enters each state, once the drawing is slanted and stretched to fit."""
    places, links = drawing.places, drawing.links
    basis = np.array([np.ones(len(places)), places.real, places.imag])
    grades = np.empty((len(places), len(sample.places)))
    directions = np.angle(sample.links)
    for _ in range(2):
        grade(places, np.angle(links), sample.places, directions, _PLACE * 1.3, grades)
        sharp = np.square(np.square(grades))
        pulls = sharp * (
            drawing.shares[:, None] / (sharp.sum(axis=1, keepdims=True) + 1e-3)
            + sample.shares / (sharp.sum(axis=0) + 1e-3)
        )
        weights = pulls.sum(axis=1)
        shift = np.linalg.solve(
            basis * weights @ basis.T + _STIFFNESS,
            basis @ (pulls @ sample.places - weights * drawing.places),
        )
        places = drawing.places + shift @ basis
        links = drawing.links + shift[1] * drawing.links.real + shift[2] * drawing.links.imag
    grade(places, np.angle(links), sample.places, directions, _PLACE, grades)
    return grades


@kernel
def grade(
    places: Points,
    directions: NDArray[np.float64],
    state_places: Points,
    state_directions: NDArray[np.float64],
    reach: float,
    grades: NDArray[np.float64],
) -> None:
    """Fills in how near each link is to each state, times how parallel to it."""
    for link in range(len(places)):
        for state in range(len(state_places)):
            apart = places[link] - state_places[state]
            turned = abs(abs(directions[link] - state_directions[state]) - math.pi)
            near = _z_number(math.sqrt(apart.real**2 + apart.imag**2) / reach)
            grades[link, state] = near * _z_number(min(turned, math.pi - turned) / _DIRECTION)


@kernel
def _z_number(u: float) -> float:
    """The thesis's smooth fall from 1 at 0 to 0 at 1."""
    return 1 - 2 * u**2 if u < 0.5 else 2 * max(1 - u, 0.0) ** 2


@kernel
def best_credit(
    grades: NDArray[np.float64],
    shares: NDArray[np.float64],
    lifted: NDArray[np.bool_],
    first_states: NDArray[np.bool_],
    leap: float,
) -> float:
    """The credit left on the best path. Of the acceptance tree, only each state's best is kept."""
    links, states = grades.shape
    line = np.cumsum(first_states)
    credit = np.ones(states)
    for link in range(links):
        before = credit.copy()
        anywhere = before.max() - (0.0 if lifted[link] else leap)
        for state in range(states):
            best = anywhere
            for near in range(max(state - 2, 0), min(state + 3, states)):
                if line[near] == line[state]:
                    best = max(best, before[near])
            credit[state] = best - shares[link] * (1 - grades[link, state])
    return float(credit.max())
