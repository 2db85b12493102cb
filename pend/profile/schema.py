"""The profile's tables. A new file is made by the same migrations that upgrade an old one."""

import sqlite3
from contextlib import closing
from functools import cache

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
        "UPDATE learnt SET model = 'latin/network/' || model",
        # Such lessons can now be learnt from.
        "UPDATE lessons SET doubt = NULL "
        "WHERE doubt = 'pend has no letter for one of its characters'",
    ),
)
"""Entry `n` takes a file from version `n` to `n + 1`. A released entry never changes."""

VERSION = len(MIGRATIONS)


def migrate(db: sqlite3.Connection, version: int, target: int) -> None:
    """Within the caller's transaction, so that a file is upgraded whole or not at all."""
    for statements in MIGRATIONS[version:target]:
        for statement in statements:
            db.execute(statement)
    db.execute(f"PRAGMA user_version = {target}")


def has_tables_of(db: sqlite3.Connection, version: int) -> bool:
    return _columns(db) >= _columns_of(version)


@cache
def _columns_of(version: int) -> set[tuple[str, str]]:
    with closing(sqlite3.connect(":memory:")) as db:
        migrate(db, 0, version)
        return _columns(db)


def _columns(db: sqlite3.Connection) -> set[tuple[str, str]]:
    return set(
        db.execute(
            "SELECT t.name, c.name FROM sqlite_master AS t, pragma_table_info(t.name) AS c "
            "WHERE t.type = 'table'"
        )
    )
