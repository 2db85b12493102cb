"""How much each kind of evidence counts beside the lattice. Chosen on the dev sets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    weight: float = 0.65
    """Of the lexicon and the character n-grams."""
    per_letter: float = 1.5
    per_break: float = 0.5
    unknown: float = -4.0
    """The log-probability that a run of letters is not in the lexicon."""
    bigrams: float = 0.4
    case: float = 0.6
    own_case: float = 2.0
    """For one of the user's words with its capitals just where the user has them."""
    contour: float = 0.3
    temperature: float = 1.1
    """Flattens the scores into honest confidences."""
    sureness: float = 0.995
    """The chance that the right word is among the guesses at all."""
    beam: int = 24
    margin: float = 12.0
    """Names and prefixes that score this far below the best are not followed."""
