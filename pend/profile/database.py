"""The profile's SQLite file: private, versioned, durable, and never overwritten when damaged."""

import logging
import os
import sqlite3
import time
from collections.abc import Callable, Hashable
from contextlib import closing, suppress
from pathlib import Path
from typing import TypeVar

from pend.core.errors import PendError

T = TypeVar("T")

VERSION = 1
_APPLICATION = int.from_bytes(b"pend")
_SCHEMA = (
    """CREATE TABLE lessons (
        id INTEGER PRIMARY KEY AUTOINCREMENT, digest BLOB NOT NULL UNIQUE, kind TEXT NOT NULL,
        text TEXT NOT NULL, created REAL NOT NULL, marks TEXT, doubt TEXT, ink BLOB NOT NULL)""",
    # A word that came with a lesson goes with it. The user's own have no lesson.
    "CREATE TABLE words (word TEXT NOT NULL, lesson INTEGER REFERENCES lessons ON DELETE CASCADE)",
    "CREATE UNIQUE INDEX words_once ON words (word, ifnull(lesson, 0))",
    "CREATE TABLE symbols (name TEXT PRIMARY KEY, text TEXT, action TEXT, samples BLOB NOT NULL)",
    "CREATE TABLE learnt (model TEXT PRIMARY KEY, lessons TEXT NOT NULL, data BLOB NOT NULL)",
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
)
_SIGNS_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)

log = logging.getLogger(__name__)


class Damaged(Exception):
    """The file is not a whole profile."""


class Database:
    """Opens the file for each transaction, so that any thread and any process may use it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._checked = False

    def stamp(self) -> Hashable:
        try:
            found = self.path.stat()
        except OSError:
            return None
        return found.st_ino, found.st_mtime_ns, found.st_size

    def read(self, query: Callable[[sqlite3.Connection], T], nothing: T) -> T:
        """The result of `query`, or `nothing` if there is no profile."""
        try:
            if not self.path.exists():
                return nothing
        except OSError as error:
            raise self._refused(error.strerror) from None
        try:
            return self._attempt(lambda db: query(db) if self._begin(db, "DEFERRED") else nothing)
        except Damaged:
            return nothing

    def write(self, change: Callable[[sqlite3.Connection], T]) -> T:
        """Makes all of a change or none of it. It is on the disk when this returns."""

        def whole(db: sqlite3.Connection) -> T:
            if not self._begin(db, "IMMEDIATE"):
                for statement in _SCHEMA:
                    db.execute(statement)
            result = change(db)
            db.execute("COMMIT")
            return result

        for _ in range(2):
            self._create()
            with suppress(Damaged):
                result = self._attempt(whole)
                # The kernel's file times are too coarse to tell two quick changes apart.
                with suppress(OSError):
                    os.utime(self.path, ns=(time.time_ns(),) * 2)
                return result
        raise PendError(f"{self.path}: even a new profile comes back damaged; check the disk")

    def _create(self) -> None:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Only a new file is opened here: closing an old one would drop this process's locks.
            if not self.path.exists():
                with suppress(FileExistsError):
                    self.path.touch(mode=0o600, exist_ok=False)
            if self.path.stat().st_mode & 0o077:
                self.path.chmod(0o600)
        except OSError as error:
            raise self._refused(error.strerror) from None

    def _attempt(self, work: Callable[[sqlite3.Connection], T]) -> T:
        before = self.stamp()
        try:
            address = f"{self.path.absolute().as_uri()}?mode=rw"
            with closing(sqlite3.connect(address, 30, isolation_level=None, uri=True)) as db:
                db.text_factory = bytes.decode
                for pragma in ("synchronous = EXTRA", "secure_delete = ON", "foreign_keys = ON"):
                    db.execute(f"PRAGMA {pragma}")
                # What is forgotten must leave the disk too. Setting this takes the write lock.
                if before is not None and not self.path.stat().st_size:
                    db.execute("PRAGMA auto_vacuum = FULL")
                return work(db)
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF not in _SIGNS_OF_DAMAGE:
                raise self._refused(str(error)) from None
            cause = str(error)
        except UnicodeDecodeError:
            cause = "some of its text cannot be read"
        except Damaged as error:
            cause = str(error)
        if self.stamp() == before:  # or else another process has dealt with it
            self._set_aside(cause)
        raise Damaged(cause)

    def _begin(self, db: sqlite3.Connection, mode: str) -> bool:
        """Starts a transaction, and says whether the file has its tables."""
        db.execute(f"BEGIN {mode}")
        if not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return False
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise Damaged("it is another program's database")
        if (version := db.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
            raise PendError(
                f"{self.path}: this profile has version {version}, and this pend knows "
                f"{VERSION}; upgrade pend, or choose another folder with --profile"
            )
        if not self._checked and db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise Damaged("its pages do not add up")
        self._checked = True
        return True

    def _set_aside(self, cause: str) -> None:
        name, number = f"{self.path.name}.damaged", 1
        while (aside := self.path.with_name(f"{name}-{number}")).exists():
            number += 1
        try:
            with suppress(FileNotFoundError):
                Path(f"{self.path}-journal").rename(f"{aside}-journal")
            self.path.rename(aside)
        except FileNotFoundError:
            return
        except OSError as error:
            raise self._refused(f"it is damaged and cannot be moved: {error.strerror}") from None
        log.warning(
            "%s is damaged (%s) and was set aside as %s; pend goes on with an empty profile, "
            "and `pend profile import` restores an export",
            self.path,
            cause,
            aside.name,
        )

    def _refused(self, cause: str | None) -> PendError:
        return PendError(
            f"{self.path}: {cause}; what was taught before is safe, "
            "check the folder's rights and free space, then try again"
        )
