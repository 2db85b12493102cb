"""How a language, or a mode, joins its words and uses capitals."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from pend.core.arrays import Floats
from pend.text.context import ENGLISH_CASES, with_opening_row

BEGIN, LOWER, INITIAL, CAPITAL, UPPER, MIXED = range(6)
"""The case of a run of letters so far: none, `ab`, `A`, `Ab`, `AB` or `aB`."""

Table = Sequence[Sequence[float]]


@dataclass(frozen=True, eq=False)
class Orthography:
    compounding: float = -6.0
    """The log-probability that a word runs straight on into another."""
    unknown: float = 0.0
    """Is added to the log-probability that a run of letters is not in the lexicon."""
    spacing: float = 0.0
    """Is added to the log-probability of each space."""
    digits_and: str | None = None
    """If given, only digits and these signs are written."""
    spaced_signs: str = ""
    """Closing signs that take a space before them, as `?` does in French."""
    cases: Table = ENGLISH_CASES
    """How the word before bears on the case of the next; see `context`."""
    case_costs: Table = (
        (0.0, 0.2, 2.0, 2.2, 3.0, 12.0),
        (0.0, 0.6, 1.0, 1.0, 3.0, 12.0),
        (0.0, 3.0, 0.2, 0.2, 2.6, 9.0),
        (0.0, 2.5, 0.3, 2.5, 0.2, 7.0),
        (0.0, 3.0, 2.0, 2.0, 2.6, 0.3),
        (0.0, 0.7, 1.0, 1.0, 2.2, 7.0),
    )
    """Minus the log-probability of each case, by a word's usual `Case`; last, unknown words."""

    @cached_property
    def case_table(self) -> Floats:
        return with_opening_row(self.cases)

    @property
    def has_spaces(self) -> bool:
        return self.spacing > -20
