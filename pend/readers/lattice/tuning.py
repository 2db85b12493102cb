"""How much each kind of evidence counts beside the lattice.

`python -m pend.tools.training.tuning` fits these on `dev` ink, for a file beside each model.
"""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

PAIRED = " abcdefghijklmnopqrstuvwxyz"
"""The space stands for the edge of a run of letters."""


@dataclass(frozen=True, eq=False)
class Tuning:
    weight: float = 0.6
    """Of the lexicon and the character n-grams."""
    per_letter: float = 1.65
    per_break: float = 0.5
    odd_break: float = 0.0
    """For a break where print seldom has one, as in `U. S.` or before a hyphen."""
    unknown: float = -3.5
    """The log-probability that a run of letters is not in the lexicon."""
    spelling: float = 1.0
    """Of the character n-grams beside the lexicon."""
    per_unknown_letter: float = 0.0
    """Is added to the log-probability of each letter of such a run."""
    rare_pairs: float = 0.0
    """Of `pair_costs`, as a bonus: the network has already counted against rare letter pairs."""
    pair_costs: Sequence[Sequence[float]] = ()
    """Minus the log-probability of a letter (columns) after another, in the order of `PAIRED`."""
    clear: float = 0.5
    """How much of what the language holds against a reading is forgiven if its ink is clear."""
    other_case: float = -4.0
    """The log-probability that a letter is written in the shape of its other case."""
    alone: float = -6.0
    alone_digit: float = -5.0
    alone_sign: float = -6.5
    """The least log-probabilities of a letter, digit or sign that is all there is."""
    bigrams: float = 0.55
    sentences: float = 0.4
    case: float = 0.8
    switch: float = -2.0
    """For going over to another of the writer's languages."""
    own_case: float = 2.0
    """For one of the user's words with its capitals just where the user has them."""
    contour: float = 0.0
    """A network sees ascenders and descenders by itself, and gains nothing by this check."""
    temperature: float = 1.1
    """Flattens the scores into honest confidences."""
    sureness: float = 0.995
    """The chance that the right word is among the guesses at all."""
    beam: int = 20
    margin: float = 11.0
    """Labels and prefixes that score this far below the best are not followed."""

    @classmethod
    def load(cls, path: Path | None) -> "Tuning":
        """The defaults, if there is no file."""
        return cls(**tomllib.loads(path.read_text("utf-8"))) if path else cls()

    @cached_property
    def literal(self) -> "Tuning":
        """For a search that goes by the ink alone."""
        return replace(self, weight=0.0, per_letter=0.0, rare_pairs=0.0, other_case=-100.0)
