"""What a reader can show of a reading, for `pend explain` and for marking letters in the pad."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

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
