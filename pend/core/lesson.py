"""One thing that the writer taught: ink, and what it says."""

import hashlib
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pend.core.errors import PendError
from pend.core.ink import Ink

KINDS = ("correction", "file", "enrolment", "marks")
LONGEST_TEXT = 2000


class Mark(NamedTuple):
    """A letter or a fused N-gram, from one place in the ink to another.

    A place is a trace's index plus the share of its length that lies before it.
    Unlike a stroke's number, it keeps its meaning when a new model cuts differently.
    """

    name: str
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Lesson:
    ink: Ink
    text: str
    kind: str = "file"
    marks: tuple[Mark, ...] = ()
    """The allographs as the writer marked them. Without marks, alignment finds them."""
    doubt: str | None = None
    """Why the ink is not learnt from, if it is not."""
    id: int = 0
    created: float = 0.0
    script: str = "latin"
    """The name of the script that it was taught for."""

    def __post_init__(self) -> None:
        if not self.text.strip() or not is_visible(self.text) or len(self.text) > LONGEST_TEXT:
            raise PendError(f"a label needs 1 to {LONGEST_TEXT} visible characters; fix it")
        if not any(len(trace) for trace in self.ink.traces):
            raise PendError("there is no ink to learn from; write the word first")
        if self.kind not in KINDS:
            raise PendError(f"{self.kind!r} is no kind of lesson; use one of {', '.join(KINDS)}")
        for name, start, end in self.marks:
            if not (0 < len(name) <= 4 and name.isprintable() and " " not in name):
                raise PendError("an allograph's name has 1 to 4 characters and no space; fix it")
            if not all(0 <= place <= len(self.ink.traces) for place in (start, end)):
                raise PendError("a mark lies outside its ink; mark the allograph again")

    @cached_property
    def digest(self) -> bytes:
        """The same for the same ink, whatever its label: a second label replaces the first."""
        points = np.concatenate(self.ink.traces)[:, :2].astype("<f8") + 0.0
        return hashlib.sha256(points.tobytes()).digest()[:16]


def tidy(label: str) -> str:
    """A label with single spaces and composed accents."""
    return " ".join(unicodedata.normalize("NFC", label).split())


def is_visible(text: str) -> bool:
    """Persian keeps letters from joining with a character of no width."""
    return text.replace("\u200c", "").isprintable()
