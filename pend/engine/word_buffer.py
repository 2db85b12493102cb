"""Ink that is known to be one word, wherever its traces lie."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

from pend.engine.line_buffer import ReadSegment
from pend.engine.symbols import symbol_alone
from pend.motor.movement import SmoothedTrace
from pend.motor.normalize import WriterState
from pend.readers.protocol import Segment, WordResult, followed_by
from pend.shapes.symbols import Symbols


class WordBuffer:
    """Takes the place of a `SymbolBuffer`, and looks for no lines and no word breaks."""

    settled: tuple[WordResult, ...] = ()
    open_width = 0.0

    def __init__(self, read: ReadSegment, symbols: Callable[[], Symbols]) -> None:
        self._read, self._symbols = read, symbols
        self.context = ""
        self.closed: tuple[WordResult, ...] = ()
        self._open: tuple[SmoothedTrace, ...] = ()

    @property
    def is_open(self) -> bool:
        return bool(self._open)

    def add(self, trace: SmoothedTrace) -> None:
        self._open += (trace,)

    def close(self) -> None:
        traces, self._open = self._open, ()
        if traces:
            [read] = self._read(Segment(traces, WriterState(), self.context, one_word=True))
            if symbol := symbol_alone(self._symbols(), traces, read.word):
                read = WordResult(replace(symbol, space_before=read.word.space_before), traces)
            self.closed += (read,)
            self.context = followed_by(self.context, [read.word])

    def provisional_words(self, unfinished: SmoothedTrace | None = None) -> tuple[WordResult, ...]:
        ahead = copy(self)
        if unfinished:
            ahead.add(unfinished)
        ahead.close()
        return ahead.closed

    def resume_line(self) -> None:
        """There is only one line."""
