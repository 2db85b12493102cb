"""A daemon as a child process, for the commands that bring their own."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO

from pend.client import Client, Unreachable
from pend.core.errors import PendError
from pend.core.processes import die_with
from pend.core.progress import progress_bar

_GOODBYE_S = 10
_BASE_BYTES = 60  # leaves room for the rest of a socket's path


@contextlib.contextmanager
def child_daemon(arguments: Sequence[str] = ()) -> Iterator["subprocess.Popen[str]"]:
    """Runs `pend serve` with these arguments, from when it is ready until the block ends."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "pend", "serve", *arguments],
        stdin=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env={name: value for name, value in os.environ.items() if name != "NOTIFY_SOCKET"},
        start_new_session=True,  # Ctrl-C is the parent's, which may still want the last word
        preexec_fn=partial(die_with, os.getpid(), signal.SIGTERM),
    )
    relay = threading.Thread(target=_relay, args=[process.stderr], daemon=True)
    relay.start()
    try:
        with Client(()) as client, progress_bar("compiling") as show:
            while not _is_ready(client, show):
                if process.poll() is not None:
                    relay.join()
                    raise PendError("the daemon did not start; `pend doctor` looks for the cause")
                time.sleep(0.02)
        yield process
    finally:
        process.terminate()
        try:
            process.wait(_GOODBYE_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextlib.contextmanager
def private_folders() -> Iterator[None]:
    """Keeps this process and its children from the user's daemon, desktop, settings and profile."""
    before = dict(os.environ)
    bases = (os.environ.get("XDG_RUNTIME_DIR", ""), tempfile.gettempdir())
    fitting = (b for b in bases if os.access(b, os.W_OK) and len(os.fsencode(b)) <= _BASE_BYTES)
    base = Path(next(fitting, "/tmp")).absolute()
    with tempfile.TemporaryDirectory(prefix="pend-", dir=base) as root:
        os.environ.pop("PEND_KEY", None)
        os.environ.update(
            XDG_RUNTIME_DIR=root,
            XDG_CONFIG_HOME=f"{root}/config",
            XDG_DATA_HOME=f"{root}/data",
            DBUS_SYSTEM_BUS_ADDRESS=f"unix:path={root}/no-bus",
            DBUS_SESSION_BUS_ADDRESS=f"unix:path={root}/no-bus",
        )
        try:
            yield
        finally:
            os.environ.clear()
            os.environ.update(before)


def _relay(log: IO[str]) -> None:
    with log:
        for line in log:
            if line != "pend: ready\n":
                sys.stderr.write(line)


def _is_ready(client: Client, show: Callable[[float], None]) -> bool:
    try:
        status = client.request("status")
    except Unreachable:
        return False
    if share := status.get("progress"):
        show(share)
    return bool(status["state"] != "starting")
