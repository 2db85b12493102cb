"""Real Persian by `dev` writers."""

from functools import cache

from pend.formats.files import read_ink


@cache
def persian(data, kind):
    """The pieces of a kind: word, line, number or text."""
    folder = "poh-persian-text" if kind == "text" else "poh-persian"
    pieces = read_ink(data / "scripts" / folder / "dev.jsonl.xz")
    return tuple(ink for ink in pieces if ink.extra["kind"] == kind)
