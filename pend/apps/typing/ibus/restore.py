"""Gives the user's engine back when `pend type` is killed and cannot do that itself."""

import contextlib
import subprocess
import sys
import time

from pend.apps.typing.dbus import CallFailed
from pend.apps.typing.ibus import bus, objects
from pend.core.errors import PendError

# A shell waits for the end of the pipe, since it takes next to no memory. systemd sends it
# SIGTERM at that very moment.
_WATCH = (
    "trap '' TERM HUP INT; while read -r line; do engine=$line; done; "
    '[ -z "$engine" ] || exec "$0" -P -m pend.apps.typing.ibus.restore "$engine"'
)
_TRIES, _PAUSE_S = 20, 0.1


class EngineRestorer:
    def __init__(self) -> None:
        self._watcher = subprocess.Popen(
            ["/bin/sh", "-c", _WATCH, sys.executable],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )

    def owe(self, engine: str | None) -> None:
        """Names the engine that pend has displaced, if any."""
        assert self._watcher.stdin
        with contextlib.suppress(BrokenPipeError):
            self._watcher.stdin.write(f"{engine or ''}\n".encode())

    def close(self) -> None:
        self.owe(None)
        self._watcher.communicate()


def _restore(engine: str) -> None:
    with contextlib.suppress(PendError, CallFailed, OSError):
        daemon = bus.connect()
        for _ in range(_TRIES):  # until IBus has noticed that pend is gone
            if (current := bus.current_engine(daemon)) != objects.ENGINE:
                if current is None:
                    daemon.call(bus.DAEMON, "SetGlobalEngine", "s", engine)
                return
            time.sleep(_PAUSE_S)


if __name__ == "__main__":
    _restore(sys.argv[1])
