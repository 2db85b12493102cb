"""Word lists, in whichever encoding they were saved."""

import csv
import re
import unicodedata
from pathlib import Path

from pend.core.errors import PendError
from pend.core.faults import InkFault
from pend.formats.streams import Stream

# `#todo` and `C#` are words. Aspell opens a personal dictionary with a line of its own.
_COMMENT = re.compile(
    r"(^|\s+)#([#\s].*|$)|^#\S*\s+(?![\d.,]+$).*|^//\s.*|^```\w*$|^personal_ws-1\.1 .*"
)
_COUNT = r"\d+(?:[.,'\xa0\u202f ]\d+)*(?:[eE][-+]?\d+)?"
_COUNTED = [
    re.compile(rf'"?(?P<word>.*?[^\W\d_].*?)"?[\s,;]+"?{_COUNT}"?[\s,;]*'),
    re.compile(r"\d+[\s,;]+(?P<word>.*[^\W\d_].*)"),  # as `uniq -c` prints it
]
_HEADER = re.compile(r'"?\w+"?[\s,;]+"?(count|freq\w*|n|occurrences|word)"?', re.IGNORECASE)
_COLUMN = re.compile(r"count|freq\w*|occurrences|words?", re.IGNORECASE)
_WORD_CELL = re.compile(r".*[^\W\d_](?!.*\s\d+$).*")  # not the start of `paris 1,200`
_FLAGS = re.compile(r"(?<=.)(?<!\\)/.*|\t.*| +\w\w:.*")
_PLAINLY_FLAGGED = re.compile(r"[^\s/.:]*[^\W\dA-Z_]/[A-Z]+")  # unlike km/h and TCP/IP


def read_words(path: Path) -> list[str]:
    """One entry a line, without comments, counts and Hunspell's flags. It may hold spaces."""
    lines = [entry for line in read_lines(path) if (entry := _COMMENT.sub("", line))]
    if not lines:
        raise PendError(f"{path}: the file holds only comments; list one word a line")
    if _is_hunspell(lines):
        return [_FLAGS.sub("", line).replace("\\/", "/") for line in lines[1:] if line[0] != "/"]
    return [
        line.partition("/")[0] if _PLAINLY_FLAGGED.fullmatch(line) else line
        for line in _word_column(lines) or _without_counts(lines)
    ]


def _is_hunspell(lines: list[str]) -> bool:
    """Its first line is the number of words, roughly."""
    size, *words = lines
    if not (size.isdecimal() and len(size) < 9 and words):
        return False
    spelled = sum(word[0].isalpha() for word in words)
    flagged = any("/" in word for word in words)
    return 2 * spelled > len(words) and (flagged or abs(int(size) - len(words)) <= len(words) / 5)


def _word_column(lines: list[str]) -> list[str]:
    """The words of a spreadsheet that has them beside numbers, or else nothing."""
    for separator in "\t;,":
        if 3 * sum(separator in line for line in lines) < len(lines):
            continue
        rows = [_cells(line, separator) for line in lines if not line.startswith("sep=")]
        words = [next(filter(_WORD_CELL.fullmatch, row), "") for row in rows]
        numbers = (any(re.fullmatch(_COUNT, cell) for cell in row) for row in rows)
        counted = [n for n, number in enumerate(numbers) if number and words[n]]
        if counted and 3 * len(counted) >= len(rows):
            headers = (
                n for n in range(counted[0]) if rows[n][1:] and any(map(_COLUMN.fullmatch, rows[n]))
            )
            first = max(headers, default=-1) + 1
            found = (word or row[0] for word, row in zip(words[first:], rows[first:], strict=True))
            return [word for word in found if word]
    return []


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
    except csv.Error:
        return [line]


def _without_counts(lines: list[str]) -> list[str]:
    """One `Route 66` among plain words keeps its number."""
    body = lines[1:] if _HEADER.fullmatch(lines[0]) else lines
    for pattern in _COUNTED:
        matches = [pattern.fullmatch(line) if len(line) < 200 else None for line in body]
        if body and 3 * sum(map(bool, matches)) >= len(body):
            return [m["word"] if m else line for m, line in zip(matches, body, strict=True)]
    return lines


def read_lines(path: Path) -> list[str]:
    """The lines that are not blank, without the space around them."""
    try:
        with path.open("rb") as file:
            text = Stream(file).unpacked().text("cp1252")
    except InkFault as fault:
        raise PendError(f"{path}{f', line {fault.line}' if fault.line else ''}: {fault}") from None
    if "\0" in text:
        raise PendError(f"{path}: not a text file; save it as plain text, one word a line")
    lines = [line.strip() for line in unicodedata.normalize("NFC", text).splitlines()]
    if not any(lines):
        raise PendError(f"{path}: the file is empty; list one word a line")
    return [line for line in lines if line]
