"""Picks the gestures out of a run of traces.

Shape alone cannot: the bar of a T, made first and from the right, is a backspace until the stem
follows. So a trace that looks like a gesture is held for a moment, and judged again with the next
trace in view if one comes in time.
"""

from typing import NamedTuple

from pend.ink.types import Trace
from pend.shapes.bindings import Gestures
from pend.shapes.parser import Match, matches
from pend.shapes.primitives import Figure
from pend.shapes.surroundings import Surroundings

HOLD_MS = 350.0
_REMEMBERED = 400  # traces of writing: a few lines


class Spotted(NamedTuple):
    number: int
    trace: Trace
    pause_ms: float
    figure: Figure
    match: Match | None
    """None for writing."""


class Spotter:
    """Gives every trace back, in order, as writing or as a gesture."""

    def __init__(self, gestures: Gestures) -> None:
        self._grammar = gestures.grammar
        self._shapes = [shape for shape in gestures.grammar.shapes if shape in gestures.bindings]
        self._written: list[Figure] = []
        self._held: Spotted | None = None

    @property
    def is_holding(self) -> bool:
        """Whether to call `release` once the pen has been up for `HOLD_MS`."""
        return self._held is not None

    def resembles_gesture(self, unfinished: Trace) -> bool:
        return self._match(Figure([unfinished]), self._written) is not None

    def add(self, trace: Trace, number: int = 0, pause_ms: float = 0.0) -> list[Spotted]:
        figure = Figure([trace])
        match = self._match(figure, self._written)
        if (held := self._held) and not match and pause_ms < HOLD_MS:
            self._held = held._replace(match=self._match(held.figure, [*self._written, figure]))
        done = self.release()
        self._held = Spotted(number, trace, pause_ms, figure, match)
        return done if match else done + self.release()

    def release(self) -> list[Spotted]:
        held, self._held = self._held, None
        if held and not held.match:
            self._written.append(held.figure)
            del self._written[:-_REMEMBERED]
        return [held] if held else []

    def _match(self, figure: Figure, written: list[Figure]) -> Match | None:
        found = matches(self._grammar, figure, Surroundings(figure, written), self._shapes)
        return found[0] if found else None
