"""ZeroMQ sockets on the asyncio loop."""

import asyncio
import time
from collections.abc import Callable
from typing import TypeAlias

import zmq

Socket: TypeAlias = "zmq.Socket[bytes]"

_TURN_S = 0.005
# Plain integers: pyzmq's flags are enums, whose arithmetic costs more than the call they go to.
_EVENTS = int(zmq.EVENTS)
_POLLIN = int(zmq.POLLIN)
_MORE = int(zmq.SNDMORE)


def send(socket: Socket, *frames: bytes) -> None:
    """As `send_multipart` without its checks, which a request a sample would feel."""
    for frame in frames[:-1]:
        socket.send(frame, _MORE)
    socket.send(frames[-1])


class SocketReader:
    """Calls `read` once for each message that a socket receives.

    ZeroMQ's descriptor signals only changes, and a send can use one up: `check` after sending.
    """

    def __init__(self, socket: Socket, read: Callable[[], None]) -> None:
        self._socket, self._read = socket, read
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(socket.fileno(), self.drain)
        self._next_turn: asyncio.Handle | None = None
        self.check()

    def drain(self) -> None:
        """Reads what has arrived; in turns if that is much, so that a flood starves nobody."""
        if self._next_turn:
            self._next_turn.cancel()
            self._next_turn = None
        end = time.monotonic() + _TURN_S
        while self._readable():
            self._read()
            if time.monotonic() > end:
                self.check()
                return

    def check(self) -> None:
        if not self._next_turn and self._readable():
            self._next_turn = self._loop.call_soon(self.drain)

    def close(self, linger_ms: int = 0) -> None:
        self._loop.remove_reader(self._socket.fileno())
        self._socket.close(linger_ms)

    def _readable(self) -> bool:
        return not self._socket.closed and bool(int(self._socket.get(_EVENTS)) & _POLLIN)
