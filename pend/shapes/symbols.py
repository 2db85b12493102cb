"""Tells which taught symbol a drawing is, if any.

The nearest neighbours by picture pick the few symbols worth trying, cheaply; their machines then
accept or reject. The two together rank better than either.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from operator import mul
from typing import NamedTuple

import numpy as np

from pend.core.events import Word
from pend.core.ink import Ink
from pend.shapes.geometry import Points, points_of
from pend.shapes.machine import acceptance
from pend.shapes.sketch import Sketch
from pend.shapes.symbol import Symbol

ACCEPTED = 0.68
"""The acceptance degree below which a drawing is no symbol."""

_OVER_WRITING = 0.24
_NEAREST = (0.55, 0.3, 0.15)  # the weights of a symbol's three closest samples
_SLACK = 0.06  # a picture is hardly ever less alike than its acceptance degree, by more than this
_RIVAL = 0.07  # a picture this far behind the best is not worth a machine
_HOPELESS = 0.08  # nor are the other samples, if the closest falls this far short


class Likeness(NamedTuple):
    symbol: Symbol
    acceptance: float
    score: float

    def beats(self, words: Sequence[Word], doubt: float = 0.0) -> bool:
        """Ink that reads well as these words must be all the more like the symbol."""
        legibility = min((word.confidence for word in words), default=0.0)
        return self.acceptance >= ACCEPTED + doubt + _OVER_WRITING * legibility**2


def sketch_of(ink: Ink) -> Sketch:
    return Sketch([points_of(trace) for trace in ink.traces if len(trace)])


class Symbols:
    def __init__(self, symbols: Iterable[Symbol] = ()) -> None:
        self._symbols = list(symbols)
        self._sketches = [[sketch_of(ink) for ink in each.samples] for each in self._symbols]
        self._pictures = np.array([sketch.picture for each in self._sketches for sketch in each])
        self._spans = list(pairwise([0, *accumulate(map(len, self._sketches))]))
        counts = [len(ink.traces) for each in self._symbols for ink in each.samples]
        self.most_traces = max(counts) + 2 if counts else 0
        """A drawing with more traces than this is no symbol."""

    def action_of(self, name: str | None) -> str | None:
        return next((symbol.action for symbol in self._symbols if symbol.name == name), None)

    def find(self, lines: Sequence[Points], least: float = ACCEPTED) -> Likeness | None:
        """The symbol that these traces make, in whichever order they were drawn."""
        ranked = self.ranked(Sketch(lines), least) if len(lines) <= self.most_traces else []
        return ranked[0] if ranked and ranked[0].acceptance >= least else None

    def ranked(self, drawing: Sketch, least: float = 0.0) -> list[Likeness]:
        """Up to three symbols that the drawing could be, best first.

        Those that have no hope of an acceptance degree of `least` are left out.
        """
        unlike = least - _SLACK
        every = (self._pictures @ drawing.picture).tolist() if self._symbols else []
        if max(every, default=-1.0) < unlike:
            return []
        alike = [every[first:end] for first, end in self._spans]
        nearness = [_of_nearest(each) for each in alike]
        floor = max(unlike, max(nearness) - _RIVAL)
        found = []
        for index in _best_three(nearness):
            if nearness[index] < floor:
                break
            closest, *others = (self._sketches[index][i] for i in _best_three(alike[index]))
            if (first := acceptance(closest, drawing)) >= least - _HOPELESS:
                accepted = _of_nearest([first, *(acceptance(each, drawing) for each in others)])
                found.append(Likeness(self._symbols[index], accepted, nearness[index] + accepted))
        return sorted(found, key=lambda likeness: -likeness.score)


def _of_nearest(values: list[float]) -> float:
    best = sorted(values, reverse=True)[:3]
    return sum(map(mul, _NEAREST, best)) / sum(_NEAREST[: len(best)])


def _best_three(values: list[float]) -> list[int]:
    return sorted(range(len(values)), key=values.__getitem__, reverse=True)[:3]
