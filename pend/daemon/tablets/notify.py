"""Tells systemd that the daemon is ready, and then that its loop still turns."""

import asyncio
import os
import socket
from contextlib import suppress


class Notifier:
    """Does nothing unless systemd started the daemon."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop
        self._address = os.environ.get("NOTIFY_SOCKET", "")
        self._beat_s = 0.0
        microseconds = os.environ.get("WATCHDOG_USEC", "")
        if microseconds.isdecimal() and os.environ.get("WATCHDOG_PID") in (None, str(os.getpid())):
            self._beat_s = int(microseconds) / 2e6

    def status(self, text: str) -> None:
        self._send(f"STATUS={' '.join(text.split())}")

    def ready(self) -> None:
        self._send("READY=1")
        if self._address and self._beat_s:
            self._beat()

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def _beat(self) -> None:
        self._send("WATCHDOG=1")
        self._loop.call_later(self._beat_s, self._beat)

    def _send(self, message: str) -> None:
        if self._address:
            address = "\0" + self._address[1:] if self._address[0] == "@" else self._address
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.sendto(message.encode(), socket.MSG_DONTWAIT, address)
