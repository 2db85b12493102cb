"""What a reader can show of a reading, for `pend explain` and for marking letters in the pad."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.events import Alternative, Word
from pend.core.ink import Ink, Trace
from pend.motor.normalize import Normalization


class AllographSpan(NamedTuple):
    """An allograph in strokes `first` to `last`."""

    name: str
    first: int
    last: int


class MarkProposal(NamedTuple):
    """The strokes of a lesson, and the allographs that they seem to make."""

    lines: list[Floats]
    lifted: list[bool]
    spans: list[AllographSpan]


class Subject(NamedTuple):
    """A word's ink, and the readings that were given for it."""

    traces: Sequence[Trace]
    alternatives: Sequence[Alternative]
    literal: str

    @classmethod
    def of(cls, word: Word, ink: Ink) -> "Subject":
        return cls([ink.traces[i] for i in word.traces], word.alternatives, word.literal)


class RatedSpan(NamedTuple):
    span: AllographSpan
    chance: float


@dataclass(frozen=True, eq=False)
class Explanation:
    subjects: Sequence[Subject]
    normalization: Normalization
    timed: bool
    lines: list[Floats]
    """The points of each stroke, at the pipeline's rate and in the ink's own units."""
    lifted: list[bool]
    features: Singles
    cells: Indices
    """The winning cell of each stroke."""
    prototypes: Singles
    letters: list[RatedSpan]
    """The allographs of the best readings, from left to right."""
    rivals: list[RatedSpan]
    """The other allographs in the lattice, the likeliest first."""

    def letter_of(self, stroke: int) -> int | None:
        spans = (letter.span for letter in self.letters)
        return next((i for i, s in enumerate(spans) if s.first <= stroke <= s.last), None)


class NamedInk(NamedTuple):
    name: str
    lines: list[Floats]


class FoundLetter(NamedTuple):
    """Its points, like all of a `WordView`, are level and upright."""

    name: str
    lines: list[Floats]
    parts: Sequence[NamedInk] = ()
    """What a rule found it to be made of."""
    model: Sequence[Floats] = ()
    """The sample that it was matched with."""
    chance: float = 0.0

    @property
    def reach(self) -> tuple[float, float]:
        x = np.concatenate(self.lines)[:, 0]
        return float(x.min()), float(x.max())

    def is_like(self, other: "FoundLetter") -> bool:
        (a, b), (c, d) = self.reach, other.reach
        return self.name == other.name and min(b, d) - max(a, c) >= 0.5 * min(b - a, d - c)


class Overlay(NamedTuple):
    """What a reader looks at, to be drawn over the ink."""

    title: str
    note: str
    lines: Sequence[Floats] = ()
    faint: Sequence[Floats] = ()
    points: Sequence[Floats] = ()


class WordView(NamedTuple):
    traces: list[Floats]
    level: float
    """Added to y, it puts the words of a line back in their places."""
    overlay: Overlay
    letters: list[FoundLetter]
    rivals: list[FoundLetter]
    """The likeliest first."""
    sequences: list[str]
    """The best readings with no lexicon."""


class LetterExplanation(NamedTuple):
    """That of a reader that finds whole letters at places."""

    subjects: Sequence[Subject]
    words: list[WordView]
