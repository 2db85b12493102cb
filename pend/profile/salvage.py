"""Makes one sound profile of the rows that are left in a damaged file and in its backup."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from typing import Any, NamedTuple

from pend.profile import checksums, schema
from pend.profile.pages import rows_in
from pend.profile.rows import drop_unreadable

_Found = list[tuple[int, list[Any]]]
_Row = tuple[str, list[Any]]
"""With the name of its table."""

_TYPES = {"INTEGER": (int,), "REAL": (int, float), "TEXT": (str,), "BLOB": (bytes,)}


class Salvaged(NamedTuple):
    db: sqlite3.Connection
    """In memory, and of the present version."""
    is_whole: bool
    """Whether it is certain that no row is missing."""


def salvage(*files: bytes) -> Salvaged:
    """A later file is used only for what the earlier ones lack."""
    found = [list(rows_in(data)) for data in files]
    sums = [[row[0] for _, row in rows if checksums.is_one(row)] for rows in found]
    listed = {value for each in sums for value in each}
    db, whole, verified = schema.empty(schema.VERSION), False, set[bytes]()
    doubtful: list[tuple[int, list[_Row]]] = []
    for rows, own in zip(found, sums, strict=True):
        version, fitting = _fitting(rows, set(own))
        by_sum = {checksums.of_row(*row): row for row in fitting}
        _add(db, version, [row for value, row in by_sum.items() if value in listed])
        verified |= listed.intersection(by_sum)
        if whole := checksums.seal(verified.intersection(own)) in listed:
            break
        if not checksums.are_complete(own, version):  # a row may be sound, and its checksum lost
            doubtful.append((version, fitting))
    for version, fitting in [] if whole else doubtful:
        _add(db, version, fitting)
    # The checksums of an upgraded file also cover any damage that it had before.
    whole &= not drop_unreadable(db)
    while orphans := db.execute("PRAGMA foreign_key_check").fetchall():
        for table, rowid, *_ in orphans:
            db.execute(f"DELETE FROM {table} WHERE rowid = ?", (rowid,))
    for statement in () if whole else schema.OUTDATE_CACHES:
        db.execute(statement)
    checksums.update(db)
    return Salvaged(db, whole)


def _fitting(rows: _Found, sums: set[bytes]) -> tuple[int, list[_Row]]:
    """The file's version, and each row with every table that it could be of."""
    versions = range(schema.VERSION, 0, -1)
    named = [version for version in versions if checksums.of_version(version) in sums]
    guesses = [(version, list(_as_rows(rows, version))) for version in named or versions]
    return max(guesses, key=lambda guess: len(guess[1]))


def _as_rows(rows: _Found, version: int) -> Iterator[_Row]:
    tables = schema.tables(version)
    for rowid, stored in rows:
        if len(stored) == 2 and stored[0] in tables and isinstance(stored[1], int):
            continue  # SQLite's own note of a table's last id
        for name, columns in tables.items():
            # A row that is older than a column is stored without it.
            added = [column.default for column in columns[len(stored) :]]
            if len(stored) > len(columns) or not all(c.is_added for c in columns[len(stored) :]):
                continue
            pairs = list(zip(columns, stored + added, strict=True))
            if all(_fits(column, value) for column, value in pairs):
                yield name, [rowid if column.is_rowid else value for column, value in pairs]


def _fits(column: schema.Column, value: Any) -> bool:
    if value is None:
        return not column.required
    return not column.is_rowid and isinstance(value, _TYPES[column.kind])


def _add(db: sqlite3.Connection, version: int, rows: list[_Row]) -> None:
    with closing(schema.empty(version)) as old:
        _insert(old, rows)
        schema.migrate(old, version, schema.VERSION)
        for table in schema.tables(schema.VERSION):
            _insert(db, [(table, row) for row in old.execute(f"SELECT * FROM {table}")])


def _insert(db: sqlite3.Connection, rows: list[_Row]) -> None:
    for table, row in rows:
        db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", row)
