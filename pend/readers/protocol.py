"""The seam between the engine and whatever reads ink.

A reader turns the traces of part of one line, and the text before them, into ranked words. It is
immutable, does no I/O once it is loaded, and is given ink that runs to the right in every script.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from pend.core.events import Alternative, Box, Word
from pend.core.ink import Trace, X, Y
from pend.core.jit import kernel
from pend.core.lesson import Lesson
from pend.motor.movement import SmoothedTrace
from pend.motor.normalize import WriterState
from pend.readers.explanation import (
    AllographSpan,
    Explanation,
    LetterExplanation,
    MarkProposal,
    Subject,
)
from pend.text.context import needs_space
from pend.text.language import Language

_CONTEXT = 80  # characters


class Segment(NamedTuple):
    """Traces of one line to be read, and what came before them."""

    traces: tuple[SmoothedTrace, ...]
    state: WriterState
    context: str = ""
    lead_in: tuple[SmoothedTrace, ...] = ()
    """The end of the word before. It is not read again, but shows the size and the baseline."""
    one_word: bool = False
    mode: str = "text"
    """`Language.in_mode` gives the language for it."""


class WordResult(NamedTuple):
    word: Word
    traces: tuple[SmoothedTrace, ...]

    @classmethod
    def of(
        cls,
        traces: tuple[SmoothedTrace, ...],
        alternatives: tuple[Alternative, ...],
        literal: str,
        context: str,
        language: Language,
    ) -> "WordResult":
        """The first of the `alternatives`, read from `traces` after the text `context`."""
        (text, confidence), spelling = alternatives[0], language.orthography
        word = Word(
            text,
            literal,
            confidence,
            alternatives,
            box=_box(np.concatenate([trace.samples for trace in traces], dtype=np.float64)),
            traces=tuple(sorted(trace.number for trace in traces)),
            space_before=spelling.has_spaces and needs_space(context, text, spelling.spaced_signs),
        )
        return cls(word, traces)


@dataclass(frozen=True)
class ReaderOptions:
    """What the flags of `pend recognize` ask of any reader."""

    top: int = 5
    literal: bool = False
    lexicon: Sequence[str] | None = None
    alphabet: str | None = None
    model: Path | None = None
    letters: Sequence[Lesson] = ()
    """The samples of a user's alphabet, if the language is one."""


class Reader(Protocol):
    @property
    def language(self) -> Language:
        """It names the script."""

    def read(self, segment: Segment) -> list[WordResult]:
        """At least one word. Each trace of the segment belongs to exactly one."""

    def with_words(self, words: Sequence[str]) -> Self:
        """A reader that knows the writer's own words too."""

    def warm_up(self) -> None:
        """Compiles or loads the kernels, so that the first word need not wait for them."""


@runtime_checkable
class Adaptive(Reader, Protocol):
    """A reader that learns a writer's hand: a little at once, and more by fine-tuning."""

    @property
    def adaptation_key(self) -> str:
        """Differs between any two readers that cannot use each other's `fine_tune` results."""

    def doubt_about(self, lesson: Lesson) -> str | None:
        """Why the ink should not be learnt from under its label, if it should not."""

    def with_lessons(self, lessons: Sequence[Lesson]) -> Self:
        """A reader that has learnt what it can from more lessons within milliseconds."""

    def fine_tune(self, lessons: Sequence[Lesson]) -> bytes:
        """All that can be learnt from the lessons, for `adapted`. It may take seconds."""

    def adapted(self, adaptation: bytes) -> Self | None:
        """None if the bytes are damaged."""


@runtime_checkable
class Marking(Protocol):
    """A reader whose writer can say which strokes make which letter."""

    def propose_marks(self, lesson: Lesson) -> MarkProposal: ...

    def marked(self, lesson: Lesson, spans: Sequence[AllographSpan]) -> Lesson:
        """The lesson with the writer's own marks, on the strokes of the proposal."""


@runtime_checkable
class Explaining(Protocol):
    def explain(
        self, subjects: Sequence[Subject], around: Sequence[Sequence[Trace]] = ()
    ) -> Explanation | LetterExplanation:
        """Reads words of one line again. The words `around` them show size and baseline."""


@runtime_checkable
class Staged(Protocol):
    """A reader whose stages can be measured one by one."""

    def without(self, stage: str) -> Reader:
        """With one stage switched off, to show what that stage is worth."""


def followed_by(context: str, words: Sequence[Word]) -> str:
    return (context + "".join(" " * word.space_before + word.text for word in words))[-_CONTEXT:]


@kernel
def _box(points: Trace) -> Box:
    left, top, right, bottom = points[0, X], points[0, Y], points[0, X], points[0, Y]
    for i in range(len(points)):
        left, right = min(left, points[i, X]), max(right, points[i, X])
        top, bottom = min(top, points[i, Y]), max(bottom, points[i, Y])
    return left, top, right, bottom
