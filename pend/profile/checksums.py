"""A checksum for each row of every table. SQLite notices broken pages, but no changed value."""

import hashlib
import sqlite3
from collections.abc import Iterable, Sequence
from typing import Any

import msgpack

from pend.profile import schema

BYTES = 16
_SEAL = b"all "


def of_row(table: str, row: Sequence[Any]) -> bytes:
    # SQLite stores a whole number of a REAL column as an integer.
    values = [int(each) if _is_whole(each) else each for each in row]
    return hashlib.sha256(msgpack.packb([table, values])).digest()[:BYTES]


def of_version(version: int) -> bytes:
    """Tells a damaged version number from a later pend's."""
    return of_row(schema.CHECKSUMS, [version])


def seal(values: Iterable[bytes]) -> bytes:
    """One for the checksums of all rows, which shows that none is missing."""
    return _SEAL + of_row(schema.CHECKSUMS, [sorted(set(values))])[len(_SEAL) :]


def is_one(row: Sequence[Any]) -> bool:
    return len(row) == 1 and isinstance(row[0], bytes) and len(row[0]) == BYTES


def are_complete(values: Iterable[bytes], version: int) -> bool:
    """Whether these are all that a file had."""
    rest = set(values) - {of_version(version)}
    return any(seal(rest - {value}) == value for value in rest if value.startswith(_SEAL))


def name_a_known_version(db: sqlite3.Connection) -> bool:
    try:
        return not _kept(db).isdisjoint(map(of_version, range(schema.VERSION + 1)))
    except sqlite3.OperationalError:
        return False


def are_right(db: sqlite3.Connection, version: int) -> bool:
    return _kept(db) == _due(db, version)


def update(db: sqlite3.Connection) -> None:
    due = _due(db, schema.VERSION)
    rows = db.execute(f"SELECT rowid, value FROM {schema.CHECKSUMS}").fetchall()
    outdated = [(rowid,) for rowid, value in rows if value not in due]
    db.executemany(f"DELETE FROM {schema.CHECKSUMS} WHERE rowid = ?", outdated)
    db.executemany(f"INSERT INTO {schema.CHECKSUMS} VALUES (?)", zip(sorted(due - _kept(db))))


def _kept(db: sqlite3.Connection) -> set[bytes]:
    return {value for (value,) in db.execute(f"SELECT value FROM {schema.CHECKSUMS}")}


def _due(db: sqlite3.Connection, version: int) -> set[bytes]:
    tables = schema.tables(version)
    rows = {of_row(table, row) for table in tables for row in db.execute(f"SELECT * FROM {table}")}
    return rows | {of_version(version), seal(rows)}


def _is_whole(value: Any) -> bool:
    return isinstance(value, float) and value.is_integer() and abs(value) < 2**63
