"""Picks the gestures out of a run of traces.

Shape alone cannot: the bar of a T, made first and from the right, is a backspace until the stem
follows. So a trace that looks like a gesture is held for a moment, and judged again with the next
trace in view if one comes in time.
"""

from collections.abc import Iterable
from typing import NamedTuple

from pend.core.ink import Trace
from pend.shapes.bindings import EDITS, Gestures
from pend.shapes.parser import Match, matches
from pend.shapes.primitives import Figure
from pend.shapes.surroundings import Surroundings

HOLD_MS = 350.0
_EDITING = 0.62  # the grade that a shipped gesture needs: a false one costs more than a missed one
_AMID_WRITING = 0.8  # and any shape, if the writing goes straight on
_REMEMBERED = 400  # traces of writing: a few lines
_IN_ARABIC = ("backspace", "space")  # mirrored, these are two dots as a dash, and the body of a ب
_OFTEN_WRITING = ("redo",)  # it is a gesture only straight after an undo


class Spotted(NamedTuple):
    number: int
    trace: Trace
    pause_ms: float
    figure: Figure
    matches: list[Match]
    """The best first; none for writing."""


class Spotter:
    """Gives every trace back, in order, as writing or as a gesture."""

    def __init__(self, gestures: Gestures, right_to_left: bool = False) -> None:
        self._right_to_left = right_to_left
        self._grammar, self._sieve = gestures.grammar, gestures.sieve
        self._written: list[Figure] = []
        self._held: Spotted | None = None

    @property
    def is_holding(self) -> bool:
        """Whether to call `release` once the pen has been up for `HOLD_MS`."""
        return self._held is not None

    def resembles_gesture(self, unfinished: Trace) -> bool:
        return bool(self._matches(Figure([unfinished]), self._written))

    def add(self, trace: Trace, number: int = 0, pause_ms: float = 0.0) -> list[Spotted]:
        figure = Figure([trace])
        found = self._matches(figure, self._written)
        if (held := self._held) and not found and pause_ms < HOLD_MS:
            again = self._matches(held.figure, [*self._written, figure])
            again = [m for m in again if not (self._right_to_left and m.shape in _IN_ARABIC)]
            self._held = held._replace(matches=[m for m in again if m.grade > _AMID_WRITING])
        done = self.release()
        self._held = Spotted(number, trace, pause_ms, figure, found)
        return done if found else done + self.release()

    def release(self) -> list[Spotted]:
        held, self._held = self._held, None
        if held and all(match.shape in _OFTEN_WRITING for match in held.matches):
            self._written.append(held.figure)
            del self._written[:-_REMEMBERED]
        return [held] if held else []

    def _matches(self, figure: Figure, written: list[Figure]) -> list[Match]:
        rules = self._sieve(figure)
        if not rules:
            return []
        around = Surroundings(figure, written)
        found = matches(self._grammar, figure, around, rules)
        if found and self._right_to_left and around.is_placed_like_dots:
            found = [match for match in found if match.shape != "backspace"]
        found = [match for match in found if match.grade > _EDITING or match.shape not in EDITS]
        # A line through a word, if drawn from the right, is also a perfect backspace.
        return sorted(found, key=lambda match: match.shape != "strike-out")


def shapes_in(traces: Iterable[tuple[Trace, float]], gestures: Gestures) -> list[str]:
    """The gestures among traces, each given with the pause before it."""
    spotter = Spotter(gestures)
    spotted = [each for trace, pause_ms in traces for each in spotter.add(trace, 0, pause_ms)]
    best = [each.matches[0].shape for each in spotted + spotter.release() if each.matches]
    return [shape for shape in best if shape not in _OFTEN_WRITING]
