"""JSON, one value a line or one in all, told apart by the shape of each value."""

import json
import logging
from collections.abc import Iterator
from itertools import chain
from typing import Any

from pend.core import limits
from pend.core.faults import InkFault, NoInk, at_line, too_large
from pend.core.ink import Ink
from pend.formats import myscript, rows, signature_pad
from pend.formats.streams import Stream

_log = logging.getLogger(__name__)


def read(stream: Stream) -> Iterator[Ink]:
    for line, value in _values(stream.lines()):
        with at_line(line):
            yield from _pieces(value)


def _pieces(value: Any) -> Iterator[Ink]:
    if _is_row(value):
        yield rows.piece(value)
    elif isinstance(value, list) and value and all(map(_is_row, value)):
        yield from map(rows.piece, value)
    elif ink := myscript.piece(value) or signature_pad.piece(value):
        yield ink
    else:
        raise NoInk('this JSON holds no ink; a row needs "strokes", see docs/formats.md')


def _is_row(value: Any) -> bool:
    if not isinstance(value, dict) or "strokes" not in value:
        return False
    strokes = value["strokes"]
    return not (isinstance(strokes, list) and strokes and isinstance(strokes[0], dict))


def _values(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, Any]]:
    first = next(lines, None)
    if first is None:
        return
    try:
        value = _parse(*first)
    except InkFault:
        second = next(lines, None)
        if second is None or ("[[[" in first[1] and second[1].startswith("{")):
            raise
        yield first[0], _parse(first[0], _rejoined(chain([first, second], lines), first[0]))
        return
    yield first[0], value
    recording = isinstance(value, dict) and "recording" in value
    for number, line in lines:
        try:
            value = _parse(number, line)
        except InkFault:
            # A crash during `pend record` cuts the last row short, and must not cost the others.
            if not recording or next(lines, None):
                raise
            _log.warning(
                "the recording was cut off at line %d; the rows before it are whole", number
            )
            return
        yield number, value


def _rejoined(lines: Iterator[tuple[int, str]], last: int) -> str:
    text = bytearray()
    for number, line in lines:
        if len(text) + number - last + len(line) > limits.LINE_BYTES:
            raise too_large("the unpacked file", limits.LINE_BYTES, "bytes")
        text += b"\n" * (number - last) + line.encode()
        last = number
    return text.decode()


def _parse(line: int, text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "is cut off" if cut else f"is broken at column {error.colno}"
        line += error.lineno - 1
        raise InkFault(f"the JSON {cause}; fix the line or save the file again", line) from None
    except (RecursionError, ValueError):
        raise InkFault("the JSON nests too deeply or has an endless number; fix it", line) from None
