"""Edit distance, and the edits behind it."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import zip_longest

from rapidfuzz.distance import Levenshtein


def edits(truth: Sequence[Hashable], read: Sequence[Hashable]) -> int:
    return Levenshtein.distance(truth, read)


def pairs(
    truth: Sequence[Hashable], read: Sequence[Hashable]
) -> Iterator[tuple[int | None, int | None]]:
    """The positions that a cheapest edit pairs up; None for no counterpart."""
    for step in Levenshtein.opcodes(truth, read):
        yield from zip_longest(
            range(step.src_start, step.src_end), range(step.dest_start, step.dest_end)
        )
