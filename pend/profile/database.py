"""The profile's SQLite file: private, versioned, durable, checked, and repaired when damaged."""

import logging
import os
import sqlite3
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar

from pend.core.errors import PendError
from pend.profile import checksums, schema
from pend.profile.folder import REPAIRED, SALVAGED, Notice, ProfileFolder, notice_of, read_if_there
from pend.profile.rows import Damaged
from pend.profile.salvage import salvage

T = TypeVar("T")

_PATIENCE_S = 30.0
_SIGNS_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_ROLLBACK_JOURNAL = b"\1\1"  # bytes 18 and 19 of the header
_patient: ContextVar[bool] = ContextVar("patient", default=True)

log = logging.getLogger(__name__)


class ProfileBusy(PendError):
    """The profile is locked. Nothing is wrong with it, and a later try may do."""


@contextmanager
def without_waiting() -> Iterator[None]:
    """This thread gets `ProfileBusy` at once where it would wait for a lock, or for a repair."""
    before = _patient.set(False)
    try:
        yield
    finally:
        _patient.reset(before)


class Database:
    """Opens the file for each transaction, so that any thread and any process may use it."""

    def __init__(self, folder: Path) -> None:
        self.files = ProfileFolder(folder)
        self.path = self.files.path
        self._checked: Hashable = None
        self._spare: tuple[Hashable, bytes, Notice] | None = None
        """A repair that could not be saved, and the stamp of the file that it is of."""

    def stamp(self) -> Hashable:
        try:
            found = self.path.stat()
        except OSError:
            return None
        return found.st_ino, found.st_mtime_ns, found.st_size

    def notices(self) -> list[Notice]:
        spare = [self._spare[2]] if self._spare and self._spare[0] == self.stamp() else []
        return spare + self.files.notices()

    def read(self, query: Callable[[sqlite3.Connection], T], nothing: T) -> T:
        """The result of `query`, or `nothing` if there is no profile."""

        def current(db: sqlite3.Connection) -> T:
            version = self._begin(db, "DEFERRED")
            if version in (0, schema.VERSION):
                return query(db) if version else nothing
            # Reading changes nothing, and must work where the file cannot be written.
            with closing(_in_memory(db.serialize())) as copy:
                schema.migrate(copy, version, schema.VERSION)
                return query(copy)

        def attempt() -> T:
            if self._spare and self._spare[0] == self.stamp():
                with closing(_in_memory(self._spare[1])) as spare:
                    return query(spare)
            return self._transact(current) if self._exists() else nothing

        with self._explained():
            return self._repairing(attempt, exclusive=False) if self._exists() else nothing

    def write(self, change: Callable[[sqlite3.Connection], T]) -> T:
        """Makes all of a change or none of it. It is on the disk when this returns."""
        with self._explained():
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            return self._repairing(lambda: self._change(change), exclusive=True)

    def remove(self, removal: Callable[[sqlite3.Connection], object]) -> None:
        """A change that takes something out. It is made in every copy, and on a full disk too.

        The copies have ids of their own, so `removal` must know a row by its content.
        """

        def attempt() -> None:
            for copy in self.files.copies():
                with closing(salvage(read_if_there(copy)).db) as db:
                    db.execute("PRAGMA foreign_keys = ON")
                    removal(db)
                    checksums.update(db)
                    db.execute("VACUUM")
                    self.files.overwrite(copy, db.serialize())
            try:
                self._change(removal)
            except sqlite3.OperationalError as error:
                if _code(error) not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_CANTOPEN):
                    raise
                self._change(removal, journal="MEMORY")  # the backup stands in for a journal

        with self._explained():
            self._repairing(attempt, exclusive=True)

    def erase(self) -> None:
        """Removes the profile with every copy of it, unless it is a later pend's."""
        if self.path.parent.is_dir():
            with self._explained(), self.files.locked(True, _patience_s()):
                with suppress(Damaged, sqlite3.Error):
                    self._transact(self._version)
                self.files.erase_all()

    def _exists(self) -> bool:
        return self.path.exists() or self.files.backup.exists()

    def _change(self, change: Callable[[sqlite3.Connection], T], journal: str = "") -> T:
        def whole(db: sqlite3.Connection) -> T:
            if not self.path.stat().st_size and not self.files.backup.exists():
                db.execute("PRAGMA auto_vacuum = FULL")  # what is forgotten must leave the disk
            if journal:
                db.execute(f"PRAGMA journal_mode = {journal}")
            if (version := self._begin(db, "IMMEDIATE")) < schema.VERSION:
                schema.migrate(db, version, schema.VERSION)
            result = change(db)
            checksums.update(db)
            db.execute("COMMIT")
            with suppress(OSError):
                self.files.sweep([name for (name,) in db.execute(schema.CACHES_IN_USE)])
                # The kernel's file times are too coarse to tell two quick changes apart.
                os.utime(self.path, ns=(time.time_ns(),) * 2)
            with suppress(OSError):
                self.files.back_up(db.serialize())
            return result

        if not self._exists():
            self.path.touch(mode=0o600)
        if self.path.exists() and self.path.stat().st_mode & 0o077:
            self.path.chmod(0o600)
        self._checked = None  # or new checksums would vouch for damage since the last look
        return self._transact(whole)

    def _repairing(self, attempt: Callable[[], T], exclusive: bool) -> T:
        for _ in range(3):
            with self.files.locked(exclusive, _patience_s()):
                before = self.stamp()
                with suppress(Damaged):
                    return attempt()
            if not _patient.get():
                raise TimeoutError
            with self.files.locked(True, _PATIENCE_S):
                if self.stamp() == before:  # or else another process has dealt with it
                    self._repair(must_save=exclusive)
        raise PendError(f"{self.path}: even a repaired profile comes back damaged; check the disk")

    def _repair(self, must_save: bool) -> None:
        db, whole = salvage(read_if_there(self.path), read_if_there(self.files.backup))
        with closing(db):
            db.execute("VACUUM")
            data = db.serialize()
        try:
            notice = notice_of(self.files.replace_damaged(data, REPAIRED if whole else SALVAGED))
        except OSError as error:
            if must_save:
                raise
            message = (
                f"{self.path} is damaged, and the repair cannot be saved ({error.strerror}); "
                "check the folder's rights and free space"
            )
            self._spare = self.stamp(), data, (notice := Notice(message, is_loss=True))
        log.warning("%s", notice.message)

    def _transact(self, work: Callable[[sqlite3.Connection], T]) -> T:
        if not self.path.exists():
            raise Damaged("it is gone, and its backup is not")
        address = f"{self.path.absolute().as_uri()}?mode=rw"
        try:
            with closing(
                sqlite3.connect(address, _patience_s(), isolation_level=None, uri=True)
            ) as db:
                db.text_factory = bytes.decode
                with _as_damage():
                    for pragma in (
                        "synchronous = EXTRA",
                        "secure_delete = ON",
                        "foreign_keys = ON",
                    ):
                        db.execute(f"PRAGMA {pragma}")
                return work(db)
        except sqlite3.Error as error:
            if _code(error) in _SIGNS_OF_DAMAGE:
                raise Damaged(str(error)) from None
            raise
        except UnicodeDecodeError:
            raise Damaged("some of its text cannot be read") from None

    def _begin(self, db: sqlite3.Connection, mode: str) -> int:
        """Starts a transaction. Returns the file's version, or 0 if it has no tables yet."""
        with _as_damage():
            db.execute("BEGIN")
            version = self._version(db)
            if version and (stamp := self.stamp()) != self._checked:
                self._check(db, version)
                self._checked = stamp
        # Only now, since SQLite takes a file with a damaged header for a read-only one.
        if mode != "DEFERRED":
            db.execute("COMMIT")
            db.execute(f"BEGIN {mode}")
        return version

    def _version(self, db: sqlite3.Connection) -> int:
        with _as_damage():
            if not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                if self.files.backup.exists() or self.path.stat().st_size > schema.PAGE_BYTES:
                    raise Damaged("it has no tables")
                return 0
            if db.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION:
                raise Damaged("it is another program's database")
            version: int = db.execute("PRAGMA user_version").fetchone()[0]
            if version < 1 or (version > schema.VERSION and checksums.name_a_known_version(db)):
                raise Damaged("its version is not the one that it was written with")
        if version > schema.VERSION:
            raise PendError(
                f"{self.path}: this profile has version {version}, and this pend knows "
                f"{schema.VERSION}; upgrade pend, or choose another folder with --profile"
            )
        return version

    def _check(self, db: sqlite3.Connection, version: int) -> None:
        if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
            raise Damaged("its pages do not add up")
        data = db.serialize()
        if data[18:20] != _ROLLBACK_JOURNAL or not schema.has_tables_of(db, version):
            raise Damaged("its tables are not those of a profile")
        if version >= schema.FIRST_WITH_CHECKSUMS:
            if not checksums.are_right(db, version):
                raise Damaged("a row fails its checksum")
            with suppress(OSError):
                self.files.back_up(data)  # in case it is the backup that is damaged

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            if isinstance(error, TimeoutError) or _code(error) == sqlite3.SQLITE_BUSY:
                raise ProfileBusy(
                    f"{self.path}: another program has locked it; stop that program and try again"
                ) from None
            cause = error.strerror if isinstance(error, OSError) else error
            raise PendError(
                f"{self.path}: {cause}; what was taught before is safe, "
                "check the folder's rights and free space, then try again"
            ) from None


@contextmanager
def _as_damage() -> Iterator[None]:
    """For statements that are right for any sound file. Elsewhere such an error is pend's own."""
    try:
        yield
    except sqlite3.Error as error:
        if _code(error) in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_TOOBIG, 0):
            raise Damaged(str(error)) from None
        raise
    except MemoryError:
        raise Damaged("a length in it is absurd") from None


def _code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _patience_s() -> float:
    return _PATIENCE_S if _patient.get() else 0.0


def _in_memory(data: bytes) -> sqlite3.Connection:
    db = sqlite3.connect(":memory:", isolation_level=None)
    db.deserialize(data)
    db.text_factory = bytes.decode
    return db
