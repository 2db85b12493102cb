"""Which way up ink lies, going by where the pen moved on to."""

import numpy as np

from pend.core.ink import MS, Trace
from pend.pages.outline import Indices

UNKNOWN = -1

_APART = 4.0  # in heights of a letter: a longer jump ends a run of writing
_FEWEST_STEPS = 2.5


def likely_turns(traces: list[Trace]) -> Indices:
    """For each trace, the quarter turns clockwise by which its run of writing seems to lie.

    The traces are in the order written, in a script that runs to the right. None may be empty.
    """
    points = np.concatenate(traces)[:, :MS]
    starts = np.cumsum([0, *map(len, traces)])
    low, high = np.minimum.reduceat(points, starts[:-1]), np.maximum.reduceat(points, starts[:-1])
    size = float(np.percentile((high - low).min(axis=1), 70))
    if not size > 1e-9 * np.ptp(points, axis=0).max():
        return np.full(len(traces), UNKNOWN)
    gaps = np.maximum(low[1:] - high[:-1], low[:-1] - high[1:]).max(axis=1)
    near = np.append(False, gaps < _APART * size)
    centres = (low + high) @ [0.5, 0.5j]
    moves = np.diff(centres, prepend=centres[0]) * near / size
    steps = moves / np.maximum(np.abs(moves), 1)

    # A joined-up word also moves on within its trace, which winds as no line or letter does.
    places = points @ [1, 1j]
    lengths = np.abs(np.diff(places, prepend=places[0])).cumsum()
    length = lengths[starts[1:] - 1] - lengths[starts[:-1]]
    chords = places[starts[1:] - 1] - places[starts[:-1]]
    winds = (length > 2.2 * np.abs(chords)) & (np.abs(chords) > 1.5 * (high - low).min(axis=1))
    steps += winds * 3 * chords / np.maximum(np.abs(chords), size)

    runs = (~near).cumsum() - 1
    totals = np.bincount(runs, steps.real) + 1j * np.bincount(runs, steps.imag)
    quarters = np.angle(totals) / (np.pi / 2)
    plain = (np.abs(totals) >= _FEWEST_STEPS) & (np.abs(quarters - np.rint(quarters)) < 0.4)
    return np.asarray(np.where(plain, np.rint(quarters) % 4, UNKNOWN)[runs], np.intp)


def turned_back(trace: Trace, quarters: int) -> Trace:
    """The trace upright, if it lay so many quarter turns clockwise."""
    if not quarters % 4:
        return trace
    places = trace[:, :MS] @ [1, 1j] * (1, -1j, -1, 1j)[quarters % 4]
    return np.column_stack([places.real, places.imag, trace[:, MS:]])
