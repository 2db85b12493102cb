"""Numbers as spreadsheets spell them, with either decimal mark and with groups of thousands."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pend.core.faults import InkFault, quoted

_TIDY = str.maketrans(
    dict(zip("−－．０１２３４５６７８９", "--.0123456789", strict=True))
    | dict.fromkeys(" \xa0\u202f'’")
)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?([0-9]+|[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+|(?=\{mark}[0-9]))"
        rf"(\{mark}[0-9]*)?([eE][-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}


def looks_like_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell.translate(_TIDY)) for pattern in _NUMBER.values())


class NumberReader:
    """Learns the file's decimal mark from the first number that leaves no doubt."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._mark: str | None = None

    def read(
        self, columns: Sequence[Sequence[str]], lines: Sequence[int]
    ) -> list[NDArray[np.float64]]:
        """The columns as numbers; an empty cell is NaN."""
        self._mark = self._mark or _evident_mark(columns)
        return [self._column(column, lines) for column in columns]

    def _column(self, cells: Sequence[str], lines: Sequence[int]) -> NDArray[np.float64]:
        mark = self._mark or self._likely_mark(cells, lines)
        if mark == ".":
            try:
                return np.array([cell or "nan" for cell in cells], dtype=np.float64)
            except ValueError:
                pass
        return np.array([_number(*pair, mark) for pair in zip(cells, lines, strict=True)])

    def _likely_mark(self, cells: Sequence[str], lines: Sequence[int]) -> str:
        doubtful = [n for n, cell in enumerate(cells) if _MAYBE_THOUSANDS.fullmatch(cell)]
        if not doubtful:
            return "."
        example = cells[doubtful[0]]
        mark = example[-4]
        usual = {",": ".", ";": ","}.get(self._delimiter)
        # Three decimals all the way down a column are a format; a few such cells may be thousands.
        if (mark, self._delimiter) == (".", ",") or (
            len(doubtful) == len(cells) and usual in (mark, None)
        ):
            return mark
        raise InkFault(
            f"{quoted(example)} may have decimals or thousands; save without thousands separators",
            lines[doubtful[0]],
        )


def _evident_mark(columns: Sequence[Sequence[str]]) -> str | None:
    for column in columns:
        for cell in column:
            if "." in cell or "," in cell:
                fits = [m for m, form in _NUMBER.items() if form.fullmatch(cell.translate(_TIDY))]
                if len(fits) == 1:
                    return fits[0]
    return None


def _number(cell: str, line: int, mark: str) -> float:
    text = cell.translate(_TIDY)
    if text.lower() in ("", "nan"):
        return math.nan
    if not _NUMBER[mark].fullmatch(text):
        kind = f" with the decimal mark {mark!r} of this file" if looks_like_number(cell) else ""
        raise InkFault(f"{quoted(cell)} is not a number{kind}; fix or remove that row", line)
    return float(text.replace("," if mark == "." else ".", "").replace(mark, "."))
