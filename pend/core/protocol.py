"""What the daemon and its clients agree on: the version, and where the sockets are."""

import os
import stat
from pathlib import Path
from typing import Any

from pend.core.errors import PendError

VERSION = 1

MESSAGE_BYTES = 4 << 20
"""The largest request that the daemon reads."""

MODES = ("text", "code", "number", "address")
"""What is being written; the first is the default."""

Message = dict[str, Any]

_SOCKET_PATH_BYTES = 107


def runtime_dir() -> Path:
    """The folder of the sockets, made if need be, and known to be this user's alone.

    Clients check it too: whoever owned it could pose as the daemon and type for the user.
    """
    base = Path(os.environ.get("XDG_RUNTIME_DIR", ""))
    if base.is_absolute():
        folder = base / "pend"
    else:
        import tempfile

        folder = Path(tempfile.gettempdir()) / f"pend-{os.getuid()}"
    if len(os.fsencode(folder / "control")) > _SOCKET_PATH_BYTES:
        raise PendError(f"{folder}: too long a path for a socket; set a shorter XDG_RUNTIME_DIR")
    if not os.path.lexists(folder):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:  # as after `su`, which keeps the other user's variable
            raise PendError(
                f"{folder}: cannot make the folder for the sockets ({error.strerror}); "
                "set XDG_RUNTIME_DIR to a folder of your own, or unset it"
            ) from None
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid():
        raise PendError(
            f"{folder}: not a folder of your own, so others could read what you write; "
            "remove it, or set XDG_RUNTIME_DIR to a private folder"
        )
    if stat.S_IMODE(found.st_mode) != 0o700:
        folder.chmod(0o700)
    return folder


def local_endpoints(folder: Path) -> tuple[str, str]:
    """The addresses of the control and the events socket."""
    return f"ipc://{folder}/control", f"ipc://{folder}/events"


def tcp_endpoints(address: str) -> tuple[str, str]:
    """The same for HOST:PORT. Events are on the next port."""
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and len(port) < 6 and 0 < int(port) < 65535):
        raise PendError(f"{address!r} is no TCP address; write HOST:PORT, as in 127.0.0.1:7395")
    return f"tcp://{host}:{int(port)}", f"tcp://{host}:{int(port) + 1}"
