"""A line of words as the writer sees it: as ink, in type, or with each letter in a cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

from pend.apps.editing.document import Entry, text_of
from pend.apps.editing.traces import PenTrace, around, height, width
from pend.core.events import Box

_WIDTHS = dict.fromkeys("ijl.,:;'!|I", 0.55) | dict.fromkeys("ft", 0.8) | dict.fromkeys("mwMW", 1.5)
_WIDTHS |= dict.fromkeys("اأإآ،؛", 0.55) | dict.fromkeys("سشصض", 1.5) | {"\u200c": 0.2}


class Shown(Enum):
    INK = auto()
    TYPE = auto()
    """Smaller than anyone writes, so the size of the ink on it says little."""
    CELLS = auto()


class Placed(NamedTuple):
    entry: Entry
    box: Box
    edges: tuple[float, ...]
    """The x where each character begins, in the order of the text, and where the last one ends."""

    @property
    def direction(self) -> int:
        """Not always the line's: a number runs to the right in every script."""
        return -1 if self.edges[-1] < self.edges[0] else 1


@dataclass(frozen=True)
class Line:
    words: Sequence[Placed]
    """Along the line. At least one."""
    shown: Shown
    direction: int = 1
    """1 if the line runs to the right, and -1 if to the left."""
    context: str = ""
    """The text before the line."""

    @classmethod
    def of_ink(cls, entries: Sequence[Entry], leftward: bool) -> Self:
        return cls(list(map(_estimated, entries)), Shown.INK, -1 if leftward else 1)

    @cached_property
    def box(self) -> Box:
        return around(word.box for word in self.words)

    @cached_property
    def pitch(self) -> float:
        """The width of a letter, which is the unit of every distance here."""
        mean = sum(width(w.box) for w in self.words) / sum(len(w.entry.text) for w in self.words)
        return max(mean, 0.3 * height(self.box) * (self.shown is Shown.INK), 1e-6)

    def span(self, box: Box) -> tuple[float, float]:
        """Where a box begins and ends, on an axis that runs with the text."""
        return (box[0], box[2]) if self.direction > 0 else (-box[2], -box[0])

    def text_before(self, place: int) -> str:
        own = text_of(word.entry for word in self.words[:place])
        return f"{self.context} {own}" if self.context and own else self.context + own

    def ink(self) -> list[PenTrace]:
        """What a gesture can cross. For type, an upright stroke stands in for each letter."""
        if self.shown is Shown.INK:
            return [trace for word in self.words for trace in word.entry.traces]
        return [
            PenTrace([(x, word.box[1], 0.0, 0.5), (x, word.box[3], 100.0, 0.5)])
            for word in self.words
            for x in ((a + b) / 2 for a, b in pairwise(word.edges))
        ]


def _estimated(entry: Entry) -> Placed:
    leftward = entry.leftward and any(map(str.isalpha, entry.text))
    ends = [0.0, *accumulate(_WIDTHS.get(c, 1.25 if c.isupper() else 1.0) for c in entry.text)]
    left, _, right, _ = entry.box
    start, stop = (right, left) if leftward else (left, right)
    return Placed(entry, entry.box, tuple(start + (stop - start) * e / ends[-1] for e in ends))
