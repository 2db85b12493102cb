"""Keeps `pend type` to one process, and lets a hotkey's command reach that process."""

import contextlib
import fcntl
import socket
from collections.abc import Iterator

from pend.errors import PendError
from pend.protocol import runtime_dir


@contextlib.contextmanager
def doorbell() -> Iterator[socket.socket]:
    folder = runtime_dir()
    with (folder / "type.lock").open("w") as lock, _socket() as bell:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise PendError(
                "`pend type` runs already, and a second would type each word again; stop it first"
            ) from None
        (folder / "type").unlink(missing_ok=True)
        bell.bind(str(folder / "type"))
        yield bell


def rang(bell: socket.socket) -> bool:
    try:
        bell.recv(1)
    except BlockingIOError:
        return False
    return True


def ring() -> None:
    with _socket() as caller:
        try:
            caller.sendto(b"?", str(runtime_dir() / "type"))
        except OSError:
            raise PendError("`pend type` is not running; start it first") from None


def _socket() -> socket.socket:
    return socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
