"""Runs `pend type` for as long as nobody else does."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSocketNotifier

from pend.apps.panel.timer import once
from pend.core.processes import die_with
from pend.core.protocol import Message

_RETRY_MS = (1000, 5000, 30_000)


class TypingChild:
    """The status has a `field` while a `pend type` runs, whoever started it."""

    def __init__(self, report: Callable[[str], None], wait_ms: int = 0) -> None:
        """`report` is told why nothing is typed, or with no words that all is well."""
        self._report, self._wait_ms = report, wait_ms
        self._process: subprocess.Popen[bytes] | None = None
        self._needed, self._failures, self._said = False, 0, b""
        self._retry = once(self._start)

    def follow(self, event: Message) -> None:
        if event["type"] != "status":
            return
        self._needed = event["state"] in ("ready", "paused") and event.get("field") is None
        if event.get("field") is not None:
            self._failures = 0
            self._report("")
        self._plan()

    def close(self) -> None:
        self._retry.stop()
        if self._process:
            self._notifier.setEnabled(False)
            self._process.terminate()
            try:
                self._process.communicate(timeout=10)
            except subprocess.TimeoutExpired:
                self._process.kill()

    def _plan(self) -> None:
        if not self._needed:
            self._retry.stop()
        elif not (self._process or self._retry.isActive()):
            self._retry.start(self._wait_ms)

    def _start(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pend", "type"],
            stdin=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            start_new_session=True,
            preexec_fn=partial(die_with, os.getpid(), signal.SIGTERM),
        )
        assert self._process.stderr
        self._said = b""
        self._notifier = QSocketNotifier(self._process.stderr.fileno(), QSocketNotifier.Type.Read)
        self._notifier.activated.connect(self._read)

    def _read(self) -> None:
        assert self._process and self._process.stderr
        if said := os.read(self._process.stderr.fileno(), 4096):
            self._said = (self._said + said)[-4096:]
            return
        self._notifier.setEnabled(False)
        self._process.communicate()
        last = self._said.decode(errors="replace").strip().rpartition("\n")[2]
        if self._process.returncode > 0 and "runs already" not in last:
            if not self._failures:
                print(last, file=sys.stderr)
            self._report(last.removeprefix("pend: "))
        self._process, self._wait_ms = None, _RETRY_MS[min(self._failures, len(_RETRY_MS) - 1)]
        self._failures += 1
        self._plan()
