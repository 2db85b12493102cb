"""Keeps `pend type` to one process, and lets a hotkey's command or a signal reach that process."""

import contextlib
import fcntl
import signal
import socket
from collections.abc import Iterator

from pend.core.errors import PendError
from pend.core.protocol import runtime_dir

ALTERNATIVES, PUT = b"?", b"p"

_ENDINGS = (signal.SIGHUP, signal.SIGINT, signal.SIGTERM)


@contextlib.contextmanager
def listening() -> Iterator[socket.socket]:
    """A socket that is sent a command, or the number of a signal that asks pend to leave.

    An exception from the signal's handler could cut a word short, or leave a key held down.
    """
    folder = runtime_dir()
    with (folder / "type.lock").open("a") as lock, _socket() as inbox, _socket() as signals:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise PendError(
                "`pend type` runs already, and a second would type each word again; stop it first"
            ) from None
        lock.truncate(0)
        (folder / "type").unlink(missing_ok=True)
        inbox.bind(str(folder / "type"))
        signals.connect(str(folder / "type"))
        signal.set_wakeup_fd(signals.fileno())
        handlers = {ending: signal.signal(ending, lambda *_: None) for ending in _ENDINGS}
        try:
            yield inbox
        finally:
            signal.set_wakeup_fd(-1)
            for ending, handler in handlers.items():
                signal.signal(ending, handler)


def receive(inbox: socket.socket) -> bytes:
    try:
        return inbox.recv(1)
    except BlockingIOError:
        return b""


def announce(backend: str) -> None:
    (runtime_dir() / "type.lock").write_text(backend)


def running_backend() -> str | None:
    """What the `pend type` of this user types through, however that was started."""
    with contextlib.suppress(OSError), _socket() as caller:
        caller.connect(str(runtime_dir() / "type"))
        return (runtime_dir() / "type.lock").read_text() or None
    return None


def send(command: bytes) -> None:
    with _socket() as caller:
        try:
            caller.sendto(command, str(runtime_dir() / "type"))
        except OSError:
            raise PendError("`pend type` is not running; start it first") from None


def _socket() -> socket.socket:
    return socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
