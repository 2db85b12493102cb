"""The files of a profile: the database, its backup, damaged copies, and caches."""

import errno
import fcntl
import hashlib
import os
import re
import secrets
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

NAME = "profile.sqlite3"
REPAIRED, SALVAGED, SET_ASIDE = "repaired", "salvaged", "damaged"
"""What became of a damaged file: all of it was saved, what was sound, or by pend 0.1 nothing."""

_COPY = re.compile(rf"{re.escape(NAME)}\.({REPAIRED}|{SALVAGED}|{SET_ASIDE})-\d+")
_LEFTOVER = re.compile(rf"{_COPY.pattern}-journal|{re.escape(NAME)}\.[0-9a-f]{{12}}\.part")
_CACHE = re.compile(r"profile\.cache-([0-9a-f]{32})")
_NOTICES = {
    REPAIRED: "the profile was damaged and has been repaired, with nothing lost; "
    "delete {0} to clear this notice",
    SALVAGED: "the profile was damaged, and only what was sound could be kept; "
    "look through `pend profile list`, then delete {0} to clear this notice",
    SET_ASIDE: "an earlier profile was set aside as damaged, and is not used; "
    "`pend profile import {0}` takes all that is sound from it",
}


class Notice(NamedTuple):
    message: str
    is_loss: bool


class ProfileFolder:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path, self.backup = folder / NAME, folder / f"{NAME}.backup"
        self._journal = folder / f"{NAME}-journal"

    @contextmanager
    def locked(self, exclusive: bool, patience_s: float) -> Iterator[None]:
        """SQLite's own locks cover only the database. Raises TimeoutError."""
        descriptor = os.open(self.folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            end = time.monotonic() + patience_s
            while not _try_lock(descriptor, fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH):
                if time.monotonic() >= end:
                    raise TimeoutError
                time.sleep(0.005)
            yield
        finally:
            with suppress(OSError):  # a forked child shares the lock
                fcntl.flock(descriptor, fcntl.LOCK_UN)
            os.close(descriptor)

    def write(self, path: Path, data: bytes) -> None:
        """The file is whole, private and on the disk, or else as it was."""
        draft = self.folder / f"{NAME}.{secrets.token_hex(6)}.part"
        try:
            draft.touch(mode=0o600, exist_ok=False)
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def back_up(self, data: bytes) -> None:
        """An outdated backup would bring back what was forgotten, so none is better than that."""
        if read_if_there(self.backup) != data:
            try:
                self.write(self.backup, data)
            except OSError:
                with suppress(OSError):
                    _erase(self.backup)
                    self.write(self.backup, data)

    def replace_damaged(self, data: bytes, outcome: str) -> Path:
        """Keeps the damaged file under another name, which it returns."""
        copy = self._free_name(outcome)
        self.write(copy, read_if_there(self.path))
        try:
            with suppress(FileNotFoundError):
                self._journal.rename(f"{copy}-journal")
            self.write(self.path, data)
        except OSError:
            copy.unlink()
            raise
        return copy

    def copies(self) -> list[Path]:
        return self._matching(_COPY)

    def notices(self) -> list[Notice]:
        """One for each kind of damaged copy, the gravest first."""
        latest = {_outcome(copy): copy for copy in self.copies()}
        found = [kind for kind in (SET_ASIDE, SALVAGED, REPAIRED) if kind in latest]
        return [notice_of(latest[kind]) for kind in found]

    def mark_imported(self, path: Path) -> None:
        for copy in self.copies():
            if _outcome(copy) == SET_ASIDE and copy.samefile(path):
                copy.rename(self._free_name(SALVAGED))
                return

    def overwrite(self, copy: Path, data: bytes) -> None:
        """Also on a full disk, where there is no room for a draft."""
        try:
            self.write(copy, data)
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                raise
            with copy.open("r+b") as file:
                file.write(data)
                file.truncate()

    def cached(self, name: str) -> bytes | None:
        """None if it is missing or damaged."""
        data = read_if_there(self._cache_path(name))
        return data if _cache_name(data) == name else None

    def cache(self, data: bytes) -> str:
        name = _cache_name(data)
        self.write(self._cache_path(name), data)
        return name

    def sweep(self, caches: Collection[str]) -> None:
        """Erases all other caches, and what an interrupted write has left."""
        kept = set(map(self._cache_path, caches))
        for path in {*self._matching(_CACHE), *self._matching(_LEFTOVER)} - kept:
            _erase(path)

    def erase_all(self) -> None:
        """Needs no free space. The backup goes first, or it would bring the profile back."""
        for path in (self.backup, *self.copies(), self._journal, self.path):
            _erase(path)
        self.sweep(())

    def _cache_path(self, name: str) -> Path:
        return self.folder / f"profile.cache-{name}"

    def _free_name(self, outcome: str) -> Path:
        numbers = [int(copy.name.rpartition("-")[2]) for copy in self.copies()]
        return self.folder / f"{NAME}.{outcome}-{max(numbers, default=0) + 1}"

    def _matching(self, pattern: re.Pattern[str]) -> list[Path]:
        try:
            paths = [path for path in self.folder.iterdir() if pattern.fullmatch(path.name)]
        except OSError:
            return []
        return sorted(paths, key=lambda path: (len(path.name), path.name))


def notice_of(copy: Path) -> Notice:
    return Notice(_NOTICES[_outcome(copy)].format(copy), _outcome(copy) != REPAIRED)


def read_if_there(path: Path) -> bytes:
    """What a failing disk still gives of it; a block that cannot be read comes as zeros."""
    try:
        with path.open("rb", buffering=0) as file:
            with suppress(OSError):
                return file.readall()
            size = os.fstat(file.fileno()).st_size
            return b"".join(_block(file.fileno(), start) for start in range(0, size, 4096))
    except FileNotFoundError:
        return b""


def _block(descriptor: int, start: int) -> bytes:
    try:
        return os.pread(descriptor, 4096, start)
    except OSError:
        return bytes(4096)


def _outcome(copy: Path) -> str:
    return copy.suffix[1:].rpartition("-")[0]


def _cache_name(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:  # some network file systems cannot lock a folder
        pass
    return True


def _erase(path: Path) -> None:
    """Overwrites the file where it lies, as far as the file system does that, and removes it."""
    with suppress(OSError), path.open("r+b") as file:
        found = os.fstat(file.fileno())
        if found.st_nlink == 1:  # any other name is a copy that the user has made
            file.write(bytes(found.st_size))
            file.flush()
            os.fsync(file.fileno())
    path.unlink(missing_ok=True)
