"""The daemon's hold on the folder of its sockets, which it takes again if that is removed."""

import asyncio
import fcntl
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import zmq

from pend.core.errors import PendError
from pend.core.protocol import local_endpoints, runtime_dir
from pend.daemon.file_watch import FileWatch
from pend.daemon.log import log
from pend.daemon.sockets import Socket

LOCAL_DOMAIN = b"local"
"""Marks such a socket for the TCP gate, since ZeroMQ cannot take a ZAP domain back."""

_NAMES = ("control", "events")
_SETTLE_S = 0.05  # `rm -r` takes the sockets first, and then the folder
_POLL_S = 2.0


class RuntimeFolder:
    """The kernel frees its lock however the daemon ends, so any socket found there is stale."""

    def __init__(self) -> None:
        self.path = runtime_dir()
        self._lock = _locked(self.path)
        self._sockets: Sequence[Socket] = ()
        self._bound: list[os.stat_result] = []
        self._watch: FileWatch | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._give_up: Callable[[PendError], None] | None = None

    def bind(self, sockets: Sequence[Socket]) -> None:
        """Connections to an earlier binding stay as they are."""
        self._sockets = sockets
        for socket, endpoint in zip(sockets, local_endpoints(self.path), strict=True):
            if socket.get(zmq.CURVE_SERVER):  # the options are those of a binding for TCP
                socket.set(zmq.CURVE_SERVER, 0)
                socket.set(zmq.ZAP_DOMAIN, LOCAL_DOMAIN)
            try:
                socket.bind(endpoint)
            except zmq.ZMQError as error:
                cause = zmq.strerror(error.errno or 0)
                raise PendError(f"{endpoint}: {cause}; check the folder's free space") from None
        self._bound = [(self.path / name).stat() for name in _NAMES]

    def watch(self, give_up: Callable[[PendError], None]) -> None:
        """`give_up` is called if the daemon can no longer be reached."""
        self._give_up = give_up
        self._watch = FileWatch(asyncio.get_running_loop(), self._check_soon)
        self._check()

    def stop_watching(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._watch:
            self._watch.close()

    def close(self) -> None:
        for name in _NAMES:
            with suppress(OSError):
                os.unlink(name, dir_fd=self._lock)
        os.close(self._lock)

    def _check_soon(self, delay_s: float = _SETTLE_S) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(delay_s, self._check)

    def _check(self) -> None:
        assert self._watch and self._give_up
        try:
            if not self._is_reachable():
                self._take_again()
        except PendError as error:
            self._give_up(error)
            return
        except OSError:  # it is still being removed
            self._check_soon()
            return
        watched = self._watch.watch([self.path, *(self.path / name for name in _NAMES)])
        if not (watched and self._is_reachable()):
            self._check_soon(_POLL_S)

    def _is_reachable(self) -> bool:
        return all(map(_is_at, self._bound, (self.path / name for name in _NAMES)))

    def _take_again(self) -> None:
        if not self.path.parent.is_dir():
            raise PendError(f"{self.path.parent} is gone, as after a logout; start pend again")
        if not _is_at(os.fstat(self._lock), self.path):
            before, self._lock = self._lock, _locked(runtime_dir())
            os.close(before)
        self.bind(self._sockets)
        log.warning("%s: the sockets were removed, and have been made again", self.path)


def _is_at(file: os.stat_result, path: Path) -> bool:
    try:
        return os.path.samestat(file, path.stat())
    except OSError:
        return False


def _locked(folder: Path) -> int:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise PendError(
            f"{folder}: a daemon is already running; use that one (`pend status`), or stop it first"
        ) from None
    return descriptor
