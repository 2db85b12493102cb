"""Answers that wait for a client to read, which a ROUTER socket by itself would drop."""

import asyncio
from collections import deque
from collections.abc import Callable

import zmq

from pend.daemon.sockets import Socket, send

_OVERHEAD_BYTES = 200
_SOONEST_S, _LATEST_S = 0.002, 0.5


class Outbox:
    def __init__(self, socket: Socket, after_sending: Callable[[], None]) -> None:
        self._socket, self._after_sending = socket, after_sending
        socket.set(zmq.ROUTER_MANDATORY, 1)
        socket.set(zmq.SNDTIMEO, 0)
        self.bytes = 0
        self._queues: dict[bytes, deque[list[bytes]]] = {}
        self._timer: asyncio.TimerHandle | None = None
        self._delay_s = _SOONEST_S

    def holds_any_for(self, identity: bytes) -> bool:
        return identity in self._queues

    def send(self, frames: list[bytes]) -> None:
        """The first frame is the client's identity."""
        if frames[0] in self._queues or not self._try(frames):
            self._queues.setdefault(frames[0], deque()).append(frames)
            self.bytes += _size(frames)
            self._timer = self._timer or self._later(_SOONEST_S)

    def _try(self, frames: list[bytes]) -> bool:
        """Returns False if it has to wait."""
        try:
            if not self._socket.closed:
                send(self._socket, *frames)
        except zmq.ZMQError as error:
            if error.errno != zmq.EHOSTUNREACH and not isinstance(error, zmq.Again):
                raise
            return error.errno == zmq.EHOSTUNREACH  # the client has gone
        return True

    def _later(self, delay_s: float) -> asyncio.TimerHandle:
        """ZeroMQ does not tell when one client of many has room again."""
        self._delay_s = delay_s
        return asyncio.get_running_loop().call_later(delay_s, self._flush)

    def _flush(self) -> None:
        before = self.bytes
        for queue in self._queues.values():
            while queue and self._try(queue[0]):
                self.bytes -= _size(queue.popleft())
        self._queues = {identity: queue for identity, queue in self._queues.items() if queue}
        delay_s = _SOONEST_S if self.bytes < before else min(2 * self._delay_s, _LATEST_S)
        self._timer = self._later(delay_s) if self._queues else None
        self._after_sending()


def _size(frames: list[bytes]) -> int:
    return sum(map(len, frames)) + _OVERHEAD_BYTES
