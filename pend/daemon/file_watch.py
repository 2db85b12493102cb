"""Says when a file, such as a device node, may have come, gone or changed its rights."""

import asyncio
import ctypes
import os
import struct
from collections.abc import Callable, Iterable
from pathlib import Path

# Rights arrive just after the node, as a change of its attributes.
_ATTRIB, _MOVED, _CREATE, _DELETE, _OVERFLOW = 0x4, 0xC0, 0x100, 0x200, 0x4000
_HEADER = struct.Struct("iIII")


class FileWatch:
    """inotify on the folders of some paths. A path's last part may be just how the name begins."""

    def __init__(self, loop: asyncio.AbstractEventLoop, on_change: Callable[[], None]) -> None:
        self._loop, self._on_change = loop, on_change
        self._libc = ctypes.CDLL(None)
        self._fd: int = self._libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
        self._names: tuple[bytes, ...] = ()
        if self._fd >= 0:
            loop.add_reader(self._fd, self._read)

    def watch_all_in(self, folder: Path) -> None:
        self.watch([folder / "any"])
        self._names = (b"",) if folder.is_dir() else ()

    def watch(self, paths: Iterable[Path]) -> bool:
        """Returns False if changes may go unseen: a user has only so many watches."""
        names = set()
        complete = True
        for path in paths:
            while not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir may raise)
                path = path.parent
            names.add(os.fsencode(path.name))
            mask = _ATTRIB | _MOVED | _CREATE | _DELETE
            complete &= self._libc.inotify_add_watch(self._fd, os.fsencode(path.parent), mask) >= 0
        self._names = tuple(names)
        return complete

    def close(self) -> None:
        if self._fd >= 0:
            self._loop.remove_reader(self._fd)
            os.close(self._fd)

    def _read(self) -> None:
        events = os.read(self._fd, 1 << 16)
        changed = False
        at = 0
        while at < len(events):
            _, mask, _, length = _HEADER.unpack_from(events, at)
            at += _HEADER.size + length
            changed |= bool(mask & _OVERFLOW) or events[at - length : at].startswith(self._names)
        if changed:
            self._on_change()
