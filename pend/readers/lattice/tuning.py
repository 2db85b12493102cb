"""How much each kind of evidence counts beside the lattice. Chosen on the dev sets."""

from dataclasses import dataclass, replace
from functools import cached_property


@dataclass(frozen=True)
class Tuning:
    weight: float = 0.6
    """Of the lexicon and the character n-grams."""
    per_letter: float = 1.65
    per_break: float = 0.5
    unknown: float = -3.5
    """The log-probability that a run of letters is not in the lexicon."""
    alone: float = -6.0
    """The least log-probability of a letter or digit that is all there is."""
    bigrams: float = 0.55
    case: float = 0.8
    own_case: float = 2.0
    """For one of the user's words with its capitals just where the user has them."""
    contour: float = 0.6
    temperature: float = 1.1
    """Flattens the scores into honest confidences."""
    sureness: float = 0.995
    """The chance that the right word is among the guesses at all."""
    beam: int = 20
    margin: float = 11.0
    """Labels and prefixes that score this far below the best are not followed."""

    @cached_property
    def literal(self) -> "Tuning":
        """For a search that goes by the ink alone."""
        return replace(self, weight=0.0, per_letter=0.0)
