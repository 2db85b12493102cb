"""The profile's tables. A new file is made by the same migrations that upgrade an old one.

Checksums, the backup, salvage and forgetting all cover any table that a migration adds, if it has
rowids, a key that tells its rows apart, and columns declared INTEGER, REAL, TEXT or BLOB.
"""

import sqlite3
from contextlib import closing
from functools import cache
from typing import Any, NamedTuple

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE lessons (
        id INTEGER PRIMARY KEY AUTOINCREMENT, digest BLOB NOT NULL UNIQUE, kind TEXT NOT NULL,
        text TEXT NOT NULL, created REAL NOT NULL, marks TEXT, doubt TEXT, ink BLOB NOT NULL)""",
        # A word that came with a lesson goes with it. The user's own have no lesson.
        "CREATE TABLE words (word TEXT NOT NULL, "
        "lesson INTEGER REFERENCES lessons ON DELETE CASCADE)",
        "CREATE UNIQUE INDEX words_once ON words (word, ifnull(lesson, 0))",
        "CREATE TABLE symbols (name TEXT PRIMARY KEY, text TEXT, action TEXT, "
        "samples BLOB NOT NULL)",
        "CREATE TABLE learnt (model TEXT PRIMARY KEY, lessons TEXT NOT NULL, data BLOB NOT NULL)",
    ),
    (
        "ALTER TABLE lessons ADD COLUMN script TEXT NOT NULL DEFAULT 'latin'",
        # The weights go to a cache file, and those of version 1 are learnt again.
        "CREATE TABLE models AS SELECT model FROM learnt",
        "DROP TABLE learnt",
        "CREATE TABLE learnt (model TEXT PRIMARY KEY, lessons TEXT NOT NULL, cache TEXT)",
        "INSERT OR IGNORE INTO learnt SELECT 'latin/network/' || model, '[]', NULL FROM models",
        "DROP TABLE models",
        "CREATE TABLE alphabets (name TEXT PRIMARY KEY, right_to_left INTEGER NOT NULL, "
        "labels TEXT NOT NULL, letters BLOB NOT NULL, words BLOB NOT NULL)",
        "CREATE TABLE checksums (value BLOB NOT NULL)",
        # Such lessons can now be learnt from.
        "UPDATE lessons SET doubt = NULL "
        "WHERE doubt = 'pend has no letter for one of its characters'",
    ),
)
"""Entry `n` takes a file from version `n` to `n + 1`. A released entry never changes."""

VERSION = len(MIGRATIONS)
APPLICATION = int.from_bytes(b"pend")
PAGE_BYTES = 4096

CHECKSUMS, FIRST_WITH_CHECKSUMS = "checksums", 2
CACHES_IN_USE = "SELECT cache FROM learnt WHERE cache IS NOT NULL"
OUTDATE_CACHES = (
    "UPDATE learnt SET lessons = '[]', cache = NULL",
    "INSERT INTO learnt SELECT DISTINCT script || '/network/', '[]', NULL FROM lessons "
    "WHERE NOT EXISTS (SELECT * FROM learnt)",
)
"""After a loss: has what was learnt from the rows learnt again."""


class Column(NamedTuple):
    kind: str
    required: bool
    default: Any
    is_rowid: bool
    is_added: bool
    """Whether the table once existed without it."""


def empty(version: int) -> sqlite3.Connection:
    """A new profile in memory."""
    db = sqlite3.connect(":memory:", isolation_level=None)
    db.execute("PRAGMA auto_vacuum = FULL")
    migrate(db, 0, version)
    return db


def migrate(db: sqlite3.Connection, version: int, target: int) -> None:
    """Within the caller's transaction, so that a file is upgraded whole or not at all."""
    for statements in MIGRATIONS[version:target]:
        for statement in statements:
            db.execute(statement)
    db.execute(f"PRAGMA application_id = {APPLICATION}")
    db.execute(f"PRAGMA user_version = {target}")


@cache
def tables(version: int) -> dict[str, list[Column]]:
    """Those that hold the profile itself."""
    earlier = [tables(each) for each in range(1, version)]
    found: dict[str, list[Column]] = {}
    with closing(empty(version)) as db:
        for table, place, _, kind, required, default, key in db.execute(_COLUMNS).fetchall():
            value = default and db.execute(f"SELECT {default}").fetchone()[0]
            added = any(place >= len(each[table]) for each in earlier if table in each)
            is_rowid = kind == "INTEGER" and key and _has_one_key(db, table)
            column = Column(kind, bool(required) and not is_rowid, value, is_rowid, added)
            found.setdefault(table, []).append(column)
    return {name: each for name, each in found.items() if name != CHECKSUMS}


def _has_one_key(db: sqlite3.Connection, table: str) -> bool:
    query = "SELECT count(*) FROM pragma_table_info(?) WHERE pk"
    return bool(db.execute(query, (table,)).fetchone()[0] == 1)


def has_tables_of(db: sqlite3.Connection, version: int) -> bool:
    return _structure(db) >= _structure_of(version)


@cache
def _structure_of(version: int) -> set[Any]:
    with closing(empty(version)) as db:
        return _structure(db)


def _structure(db: sqlite3.Connection) -> set[Any]:
    parts = ("table_info", "foreign_key_list", "index_list")
    return {row for part in parts for row in db.execute(_OF_TABLES.format(part))}


_OF_TABLES = (
    "SELECT t.name, part.* FROM sqlite_master AS t, pragma_{}(t.name) AS part "
    "WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite_%'"
)
_COLUMNS = _OF_TABLES.format("table_info")
