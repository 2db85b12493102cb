"""Keeps the panel to one process, which a second command or a signal reaches through a socket."""

import contextlib
import fcntl
import signal
import socket
import time
from collections.abc import Iterator

from pend.core.errors import PendError
from pend.core.protocol import runtime_dir

SHOW, TOGGLE = b"s", b"t"

_ENDINGS = (signal.SIGHUP, signal.SIGINT, signal.SIGTERM)
_STARTING_S = 2.0


@contextlib.contextmanager
def only_instance() -> Iterator[socket.socket | None]:
    """A socket that is sent `SHOW`, `TOGGLE` or a signal's number; None if a panel runs already."""
    folder = runtime_dir()
    with (folder / "panel.lock").open("w") as lock, _socket() as inbox, _socket() as signals:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            yield None
            return
        (folder / "panel").unlink(missing_ok=True)
        inbox.bind(str(folder / "panel"))
        signals.connect(str(folder / "panel"))
        signal.set_wakeup_fd(signals.fileno())
        for ending in _ENDINGS:
            signal.signal(ending, lambda *_: None)
        try:
            yield inbox
        finally:
            signal.set_wakeup_fd(-1)


def tell(message: bytes) -> None:
    end = time.monotonic() + _STARTING_S
    with _socket() as caller:
        while time.monotonic() < end:
            with contextlib.suppress(OSError):
                caller.sendto(message, str(runtime_dir() / "panel"))
                return
            time.sleep(0.05)
    raise PendError("a panel runs already, but does not answer; stop it, and start it again")


def _socket() -> socket.socket:
    return socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
