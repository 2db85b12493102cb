"""Lessons and ink as the profile's rows hold them."""

import json
import zlib
from collections.abc import Callable, Iterable
from sqlite3 import Connection
from typing import Any

import msgpack
import numpy as np

from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.core.lesson import Lesson, Mark
from pend.profile.alphabet import OwnAlphabet
from pend.shapes.symbol import Symbol

LAST_DATE = 2**37  # some four thousand years from now, and still a date that can be shown
LESSON = "ink, text, kind, marks, doubt, id, created, script"
SYMBOL = "name, samples, text, action"
ALPHABET = "name, right_to_left, labels, letters, words"


class Damaged(Exception):
    """The file is not a whole profile."""


def lesson_of(ink: bytes, text: str, kind: str, marks: str | None, *rest: Any) -> Lesson:
    """Takes the columns `LESSON`."""
    try:
        marked = tuple(Mark(*mark) for mark in json.loads(marks or "[]"))
        lesson = Lesson(unpacked(ink)[0], text, kind, marked, *rest)
        if 0 <= lesson.created < LAST_DATE:
            return lesson
    except (ValueError, TypeError, AttributeError, IndexError, PendError):
        pass
    raise Damaged("a lesson cannot be read")


def symbol_of(name: str, samples: bytes, text: str | None, action: str | None) -> Symbol:
    """Takes the columns `SYMBOL`."""
    try:
        return Symbol(name, unpacked(samples), text, action)
    except (TypeError, AttributeError, PendError):
        raise Damaged("a symbol cannot be read") from None


def alphabet_of(name: str, rtl: int, labels: str, letters: bytes, words: bytes) -> OwnAlphabet:
    """Takes the columns `ALPHABET`."""
    try:
        pairs = zip(unpacked(letters), labels.split(" "), strict=True)
        inks = [Ink(ink.traces, label) for ink, label in pairs]
        return OwnAlphabet(name, inks, zlib.decompress(words).decode().split("\n"), bool(rtl))
    except (zlib.error, ValueError, TypeError, AttributeError, PendError):
        raise Damaged("an alphabet cannot be read") from None


def alphabet_row(alphabet: OwnAlphabet) -> tuple[str, bool, str, bytes, bytes]:
    labels = " ".join(ink.text or "" for ink in alphabet.letters)
    words = zlib.compress("\n".join(alphabet.words).encode())
    return alphabet.name, alphabet.right_to_left, labels, packed(alphabet.letters), words


_READERS: dict[str, tuple[str, Callable[..., object]]] = {
    "lessons": (LESSON, lesson_of),
    "symbols": (SYMBOL, symbol_of),
    "alphabets": (ALPHABET, alphabet_of),
}
"""For the tables whose rows can be unreadable although each value has the right type."""


def drop_unreadable(db: Connection) -> bool:
    """Returns whether there were any."""
    dropped = False
    for table, (columns, read) in _READERS.items():
        for rowid, *row in db.execute(f"SELECT rowid, {columns} FROM {table}").fetchall():
            try:
                read(*row)
            except Damaged:
                db.execute(f"DELETE FROM {table} WHERE rowid = ?", (rowid,))
                dropped = True
    return dropped


def packed(inks: Iterable[Ink]) -> bytes:
    traces = [[trace.astype("<f8").tobytes() for trace in ink.traces] for ink in inks]
    return zlib.compress(msgpack.packb(traces))


def unpacked(data: bytes) -> tuple[Ink, ...]:
    try:
        return tuple(
            Ink([np.frombuffer(trace, "<f8").reshape(-1, 4).copy() for trace in traces])
            for traces in msgpack.unpackb(zlib.decompress(data))
        )
    except (zlib.error, ValueError, TypeError):
        raise Damaged("some of its ink fails its checksum") from None
