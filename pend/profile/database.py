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
from pend.profile import schema

T = TypeVar("T")

_APPLICATION = int.from_bytes(b"pend")
# An SQLITE_ERROR is pend's own mistake, unless the tables are not those of the file's version.
_SIGNS_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)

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

        def current(db: sqlite3.Connection) -> T:
            version = self._begin(db, "DEFERRED")
            if version in (0, schema.VERSION):
                return query(db) if version else nothing
            # Reading changes nothing, and must work where the file cannot be written.
            with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
                copy.deserialize(db.serialize())
                copy.text_factory = db.text_factory
                schema.migrate(copy, version, schema.VERSION)
                return query(copy)

        try:
            return self._attempt(current)
        except Damaged:
            return nothing

    def write(self, change: Callable[[sqlite3.Connection], T]) -> T:
        """Makes all of a change or none of it. It is on the disk when this returns."""

        def whole(db: sqlite3.Connection) -> T:
            if (version := self._begin(db, "IMMEDIATE")) < schema.VERSION:
                db.execute(f"PRAGMA application_id = {_APPLICATION}")
                schema.migrate(db, version, schema.VERSION)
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

    def _begin(self, db: sqlite3.Connection, mode: str) -> int:
        """Starts a transaction. Returns the file's version, or 0 if it has no tables yet."""
        db.execute(f"BEGIN {mode}")
        if not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return 0
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise Damaged("it is another program's database")
        if (version := db.execute("PRAGMA user_version").fetchone()[0]) > schema.VERSION:
            raise PendError(
                f"{self.path}: this profile has version {version}, and this pend knows "
                f"{schema.VERSION}; upgrade pend, or choose another folder with --profile"
            )
        if not self._checked and db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise Damaged("its pages do not add up")
        if version < 1 or not schema.has_tables_of(db, version):
            raise Damaged("its tables are not those of a profile")
        self._checked = True
        return int(version)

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
