"""Word lists, in whichever encoding they were saved."""

import unicodedata
from pathlib import Path

from pend.core.errors import PendError
from pend.core.faults import InkFault
from pend.formats.streams import Stream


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
