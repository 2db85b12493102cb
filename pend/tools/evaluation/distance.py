"""Edit distance, and the edits behind it."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

_T = TypeVar("_T")


def edits(truth: Sequence[_T], read: Sequence[_T]) -> int:
    return 0 if truth == read else _table(truth, read)[-1][-1]


def pairs(truth: Sequence[_T], read: Sequence[_T]) -> Iterator[tuple[int | None, int | None]]:
    """The positions that a cheapest edit pairs up, last first; None for no counterpart."""
    table = _table(truth, read)
    i, j = len(truth), len(read)
    while i or j:
        if i and j and table[i][j] == table[i - 1][j - 1] + (truth[i - 1] != read[j - 1]):
            i, j = i - 1, j - 1
            yield i, j
        elif i and table[i][j] == table[i - 1][j] + 1:
            i -= 1
            yield i, None
        else:
            j -= 1
            yield None, j


def _table(truth: Sequence[_T], read: Sequence[_T]) -> list[list[int]]:
    table = [list(range(len(read) + 1))]
    for i, wanted in enumerate(truth, 1):
        above, row = table[-1], [i]
        for j, got in enumerate(read):
            row.append(min(above[j] + (wanted != got), above[j + 1] + 1, row[j] + 1))
        table.append(row)
    return table
