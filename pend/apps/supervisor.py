"""Keeps a daemon running for as long as the pad or the panel needs one."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from pend.client import Client, Unreachable
from pend.core.errors import PendError
from pend.daemon.child import child_daemon

_OWNER_S = 6.0  # systemd, or the user, may be restarting a daemon that was theirs
_RETRY_S = (0.0, 2.0, 10.0, 30.0)
_HEALTHY_S = 30.0


def daemon_runs() -> bool:
    with Client(topics=()) as client:
        try:
            client.request("status")
        except Unreachable:
            return False
    return True


def daemon_arguments(profile: Path | None) -> list[str]:
    if profile and daemon_runs():
        raise PendError("a daemon is running with its own profile; stop it, or omit --profile")
    return ["--profile", str(profile)] if profile else []


class DaemonSupervisor:
    """Its daemons are children of its thread, and end with that."""

    def __init__(self, arguments: Sequence[str], report: Callable[[str], None]) -> None:
        """`report` is told, on another thread, why a later daemon did not start."""
        self._arguments, self._report = arguments, report
        self._stop = os.eventfd(0, os.EFD_CLOEXEC)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._tried = threading.Event()
        self._failure: PendError | None = None

    def __enter__(self) -> Self:
        if os.environ.get("PEND_KEY"):  # the daemon is on another machine
            self._tried.set()
        else:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        os.eventfd_write(self._stop, 1)
        if self._tried.is_set() and self._thread.is_alive():
            self._thread.join(15)

    def wait(self) -> None:
        """Until there is a daemon. Raises the reason if the first one did not start."""
        self._tried.wait()
        if self._failure:
            raise self._failure

    def _run(self) -> None:
        failures = 0
        while not self._stopping.is_set():
            began, own = time.monotonic(), not daemon_runs()
            try:
                with ExitStack() as stack:
                    if own:
                        stack.enter_context(child_daemon(self._arguments))
                    self._tried.set()
                    self._await_its_end()
            except PendError as error:
                if self._tried.is_set():
                    self._report(str(error))
                self._failure = error
                self._tried.set()
            failures = 0 if time.monotonic() - began > _HEALTHY_S else failures + 1
            retry_s = _RETRY_S[min(max(failures - 1, 0), len(_RETRY_S) - 1)]
            self._stopping.wait(retry_s if own else _OWNER_S)

    def _await_its_end(self) -> None:
        with Client(("status",)) as client:
            event = client.receive(5.0, wake=[self._stop])
            while event and event["state"] != "offline":
                event = client.receive(wake=[self._stop])
