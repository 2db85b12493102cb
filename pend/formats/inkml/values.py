"""The text of a trace: values that may be run together, differenced, repeated or left out."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pend.core import limits
from pend.core.faults import InkFault, quoted, too_large

_VALUE = re.compile(
    r"""\s*+(?:([!'"]?)\s*+([-+]?)\s*+
    ((?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|\#[0-9A-Fa-f]{1,16}+|[TF*?])|(\S++))""",
    re.VERBOSE,
)
_LONGEST_POINT = 4096
_SIGNS = {"T": 1.0, "F": 0.0}


class Channel(NamedTuple):
    name: str
    default: float = math.nan
    scale: float = 1.0
    """From the file's values to ours: a sign for an axis, ms for time."""
    full: float = 0.0
    """The declared maximum, or 0."""


def decode(text: str, channels: Sequence[Channel]) -> NDArray[np.float64]:
    """A row for each point and a column for each channel."""
    if text.count(",") > limits.PIECE_POINTS:
        raise too_large("a piece of ink", limits.PIECE_POINTS, "points")
    value = [0.0] * len(channels)
    step = [0.0] * len(channels)
    bend = [0.0] * len(channels)
    mode = ["!"] * len(channels)
    row = [channel.default for channel in channels]
    table: list[float] = []
    for point in text.split(","):
        if len(point) > _LONGEST_POINT and len(point := " ".join(point.split())) > _LONGEST_POINT:
            raise InkFault("a trace has no commas between its points; fix or remove it")
        tokens = _VALUE.findall(point.strip())
        if len(tokens) == 1 and not tokens[0][3]:
            raise InkFault(f"the point {quoted(point.strip())} has one value; fix or remove it")
        for n, (prefix, sign, digits, junk) in enumerate(tokens):
            if junk:
                raise InkFault(f"{quoted(junk)} in a trace is not a number; fix or remove it")
            if n >= len(channels):
                continue  # some corpora list fewer channels than their points have
            if digits == "?":
                row[n] = math.nan
                continue
            mode[n] = prefix or mode[n]
            if digits == "*":
                given = {"!": value, "'": step, '"': bend}[mode[n]][n]
            else:
                given = _number(digits) * (-1 if sign == "-" else 1)
            if mode[n] == "!":
                moved = given - value[n] if table else 0.0
                value[n] = given
            else:
                moved = given if mode[n] == "'" else step[n] + given
                value[n] += moved
            bend[n], step[n], row[n] = moved - step[n], moved, value[n]
        if tokens:
            table += row
    return np.array(table, dtype=np.float64).reshape(-1, len(channels))


def _number(digits: str) -> float:
    if digits[0] == "#":
        return float(int(digits[1:], 16))
    return _SIGNS[digits] if digits in _SIGNS else float(digits)
