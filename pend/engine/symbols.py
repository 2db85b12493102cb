"""Finds taught symbols among the words of a line buffer.

A symbol is known only once it is complete and the next trace stands apart from it. By then its
traces have been read as writing, so the buffer is turned back to how it was before them.
"""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from pend.core.events import Alternative, Box, Gesture, Word
from pend.engine.line_buffer import LineBuffer
from pend.motor.movement import SmoothedTrace
from pend.readers.protocol import WordResult, followed_by
from pend.shapes.geometry import box_of, extent, overlap, points_of, union
from pend.shapes.primitives import ratio
from pend.shapes.symbols import ACCEPTED, Likeness, Symbols

ACTION_MARK = "\ufffc"
"""The text of a symbol that is bound to an action, until it is made a gesture."""

# In heights of the taller letters.
_APART = 0.35  # closer ink belongs to the same word
_SMALLEST = 0.3  # a dot or a comma can take any shape
_NEIGHBOURS = 5

# What is added to the acceptance degree that ink needs to be a symbol; chosen on `dev`.
_CLOSE = 0.2  # for each factor e by which it stands closer than a letter's height
_LARGE = -0.11  # for each factor e by which it is larger than the letters, up to 3 times
_IN_A_WORD = 0.1  # if the decoder counts it to a word, as it does with much that it cannot read
_OPENS_A_WORD = 0.12  # and more so if nothing before it shows how far apart this hand's letters are


class _Mark(NamedTuple):
    trace: SmoothedTrace
    box: Box
    buffer: LineBuffer
    """As it was before the trace."""


class SymbolBuffer:
    """A line buffer that also reads symbols. Like one, it looks ahead by a shallow copy."""

    def __init__(self, buffer: LineBuffer, symbols: Callable[[], Symbols]) -> None:
        self._buffer, self._symbols = buffer, symbols
        self.closed: tuple[WordResult, ...] = ()
        self._marks: tuple[_Mark, ...] = ()
        """The latest traces, which may yet be a symbol."""
        self._earlier: tuple[Box, ...] = ()
        self._line = 0

    @property
    def settled(self) -> tuple[WordResult, ...]:
        return self._buffer.closed + self._buffer.settled

    @property
    def is_open(self) -> bool:
        return self._buffer.is_open or bool(self._marks)

    @property
    def open_width(self) -> float:
        return self._buffer.open_width

    @property
    def context(self) -> str:
        return self._buffer.context

    @context.setter
    def context(self, text: str) -> None:
        self._buffer.context = text

    def resume_line(self) -> None:
        self._buffer.resume_line()

    def add(self, trace: SmoothedTrace) -> None:
        most = self._symbols().most_traces
        if most:
            box = box_of(points_of(trace.samples))
            self._take_symbol(trace, box)
            self._marks += (_Mark(trace, box, self._buffer),)
        self._buffer = copy(self._buffer)  # marks and copies share the old one
        self._buffer.add(trace)
        self._keep(most)

    def close(self) -> None:
        self._take_symbol(None, None)
        self._buffer = copy(self._buffer)
        self._buffer.close()
        self._keep(0)
        self._earlier = ()

    def provisional_words(self, unfinished: SmoothedTrace | None = None) -> tuple[WordResult, ...]:
        ahead = copy(self)
        if unfinished:
            ahead.add(unfinished)
        ahead.close()
        return ahead.closed

    def _keep(self, count: int) -> None:
        """Drops all but `count` marks, and hands on the words that none of the rest can change."""
        cut = max(len(self._marks) - count, 0)
        self._earlier = (*self._earlier, *(m.box for m in self._marks[:cut]))[-_NEIGHBOURS:]
        self._marks = self._marks[cut:]
        if done := (self._marks[0].buffer if self._marks else self._buffer).closed:
            self.closed += done
            self._line = done[-1].word.line
            self._buffer = _without(self._buffer, len(done))
            self._marks = tuple(
                m._replace(buffer=_without(m.buffer, len(done))) for m in self._marks
            )

    def _take_symbol(self, following: SmoothedTrace | None, after: Box | None) -> None:
        """Closes the longest run of the latest traces that stands alone and is a symbol."""
        boxes = [*self._earlier, *(mark.box for mark in self._marks)]
        for first in range(len(self._marks)):
            start = len(self._earlier) + first
            before, box = boxes[max(start - _NEIGHBOURS, 0) : start], union(boxes[start:])
            gap = _gap(box, [*before, after] if after else before)
            if gap < _APART:
                continue
            size = ratio(extent(box), _letter(before)) if before else 1.0
            doubt = _CLOSE * math.log(1 / min(gap, 1)) + _LARGE * math.log(min(max(size, 1), 3))
            traces = tuple(mark.trace for mark in self._marks[first:])
            lines = [points_of(trace.samples) for trace in traces]
            found = self._symbols().find(lines, ACCEPTED + max(doubt, 0))
            if not found:
                continue
            own = set(traces)
            read = [
                each for each in self._buffer.provisional_words(following) if own & set(each.traces)
            ]
            if not all(own.issuperset(each.traces) for each in read):
                doubt += _IN_A_WORD + _OPENS_A_WORD * (not before)
            if found.beats([each.word for each in read], doubt):
                below = bool(before) and box[1] > before[-1][3] and box[2] < before[-1][2]
                self._turn_back(first, WordResult(_word_for(found, traces), traces), below)
                return

    def _turn_back(self, first: int, symbol: WordResult, on_new_line: bool) -> None:
        self._buffer = copy(self._marks[first].buffer)
        self._buffer.close()
        self._keep(0)
        word = replace(
            symbol.word,
            space_before=bool(self.context[-1:].strip()),
            line=self._line + on_new_line,
        )
        self.closed += (symbol._replace(word=word),)
        if word.text != ACTION_MARK:
            self.context = followed_by(self.context, [word])


def symbol_alone(symbols: Symbols, traces: Sequence[SmoothedTrace], word: Word) -> Word | None:
    """The symbol that all of the traces make, unless they read better as `word`."""
    if not symbols.most_traces:
        return None
    found = symbols.find([points_of(trace.samples) for trace in traces])
    return _word_for(found, traces) if found and found.beats([word]) else None


def as_gesture(symbol: Word, action: str) -> Gesture:
    return Gesture(action, symbol.symbol or action, symbol.confidence, symbol.box, symbol.traces)


def _word_for(found: Likeness, traces: Sequence[SmoothedTrace]) -> Word:
    text = found.symbol.text or ACTION_MARK
    return Word(
        text,
        text,
        found.acceptance,
        (Alternative(text, found.acceptance),),
        union([box_of(points_of(trace.samples)) for trace in traces]),
        tuple(trace.number for trace in traces),
        space_before=False,
        symbol=found.symbol.name,
    )


def _gap(box: Box, neighbours: Sequence[Box]) -> float:
    """How far a box stands from the nearest of its neighbours; 0 if it is a speck beside them."""
    letter = _letter(neighbours)
    if extent(box) <= _SMALLEST * letter:
        return 0.0
    nearest = min((-min(overlap(box, each)) for each in neighbours), default=float("inf"))
    # Letters stand wide apart in some hands, and then so must a symbol.
    spaces = [space for a, b in pairwise(neighbours[:-1]) if (space := b[0] - a[2]) > 0]
    return nearest / max(letter, 0.3 * extent(box), 2.5 * min(spaces, default=0.0))


def _letter(boxes: Sequence[Box]) -> float:
    return max((box[3] - box[1] for box in boxes), default=0.0)


def _without(buffer: LineBuffer, closed: int) -> LineBuffer:
    rest = copy(buffer)
    rest.closed = buffer.closed[closed:]
    return rest
