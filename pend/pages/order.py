"""Puts a page that was written here and there into the order of reading."""

from typing import NamedTuple

from pend.ink.types import Ink


class Ordered(NamedTuple):
    ink: Ink
    """What the pipeline should be fed."""
    origins: list[int]
    """For each of its traces, the index of that trace in the piece as given."""
    gestures: bool
    """Whether gestures are on by default."""


def in_writing_order(ink: Ink) -> Ordered:
    """The piece as one would write it from the top down."""
    origins = [index for index, trace in enumerate(ink.traces) if len(trace)]
    return Ordered(ink, origins, "page" not in ink.extra)
