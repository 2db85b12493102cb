"""The control socket. A connection is answered in order, and never waits for another."""

import asyncio
import struct
from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

import msgpack
import zmq

from pend.core.errors import PendError
from pend.core.protocol import Message
from pend.daemon import limits
from pend.daemon.log import Allowance, log, whereabouts
from pend.daemon.outbox import Outbox
from pend.daemon.requests import Refusal, Request, parse
from pend.daemon.sockets import SocketReader

Answer = Message | Awaitable[Message]
Envelope = list[bytes]

_SRCFD = int(zmq.SRCFD)
_GOODBYE_MS = 200
_OVERHEAD_BYTES = 1024
_SMALL_BYTES = 1 << 15


@dataclass(eq=False)
class Connection:
    identity: bytes
    open: bool = False
    allowance: Allowance = field(
        default_factory=lambda: Allowance(limits.REQUESTS_A_SECOND, limits.REQUEST_BURST)
    )
    waiting: deque[tuple[Envelope, bytes]] = field(default_factory=deque)
    task: "asyncio.Task[None] | None" = None
    """Runs while an answer takes time; later requests wait for it."""


class Control:
    def __init__(
        self,
        context: "zmq.Context[zmq.Socket[bytes]]",
        handle: Callable[[Request], Answer],
        gone: Callable[[object], None],
    ) -> None:
        """`gone` is told of each connection that has closed, after its last request."""
        self._handle, self._gone = handle, gone
        self.socket = context.socket(zmq.ROUTER)
        self.socket.set(zmq.MAXMSGSIZE, limits.FRAME_BYTES)
        self.socket.set(zmq.RCVHWM, 4)
        # ROUTER does not say who left. Its monitor does, by descriptor, which messages carry too.
        self._monitor = self.socket.get_monitor_socket(zmq.EVENT_ACCEPTED | zmq.EVENT_DISCONNECTED)
        self._connections: dict[int, Connection | None] = {}
        self._waiting_bytes = 0
        self._comings = SocketReader(self._monitor, self._read_monitor)
        self._reader = SocketReader(self.socket, self._read_request)
        self._outbox = Outbox(self.socket, self._reader.check)

    def close(self) -> None:
        self.socket.disable_monitor()
        self._comings.close()
        self._reader.close(_GOODBYE_MS)

    def _read_monitor(self) -> None:
        event, descriptor = struct.unpack("=hi", self._monitor.recv_multipart()[0])
        connection = self._connections.pop(descriptor, None)
        if event == zmq.EVENT_ACCEPTED:
            self._connections[descriptor] = None
        self._closed(connection)

    def _closed(self, connection: Connection | None) -> None:
        if connection:
            connection.open = False
            if not connection.task:
                self._gone(connection)

    def _read_request(self) -> None:
        frames = [self.socket.recv(copy=False)]
        while frames[-1].more:
            frames.append(self.socket.recv(copy=False))
        # REQ ends its envelope with an empty frame; a DEALER need not send one.
        split = next((i + 1 for i, frame in enumerate(frames[:-1][:4]) if not len(frame)), 1)
        envelope = [frame.bytes for frame in frames[:split]]
        body = frames[-1].buffer if len(frames) == split + 1 else memoryview(b"")
        connection = self._connection(envelope[0], frames[-1])
        unread = self._outbox.bytes * self._outbox.holds_any_for(envelope[0])
        if unread > 2 * limits.UNREAD_BYTES:
            return  # not carried out, and no room is left even to say so
        if unread > limits.UNREAD_BYTES:
            refusal = Refusal("busy", "too many answers are unread; read them first")
            self._send(connection, envelope, _error(refusal))
        elif not connection.allowance.take():
            most = limits.REQUESTS_A_SECOND
            refusal = Refusal(
                "busy", f"more than {most} requests a second; send fewer, larger ones"
            )
            self._send(connection, envelope, _error(refusal))
        elif self._waiting_bytes > limits.WAITING_BYTES and (
            connection.task or len(body) > _SMALL_BYTES
        ):
            refusal = Refusal("busy", "too many requests are waiting; wait for their answers")
            self._send(connection, envelope, _error(refusal))
        elif connection.task:
            self._waiting_bytes += len(body) + _OVERHEAD_BYTES
            connection.waiting.append((envelope, bytes(body)))
        else:
            self._begin(connection, envelope, body)

    def _connection(self, identity: bytes, frame: zmq.Frame) -> Connection:
        try:
            descriptor = int(frame.get(_SRCFD))
        except zmq.ZMQError:
            return Connection(identity)
        connection = self._connections.get(descriptor)
        if connection is None or connection.identity != identity:
            self._comings.drain()
            connection = Connection(identity)
            if descriptor in self._connections:  # or else it has closed already
                self._closed(self._connections[descriptor])
                self._connections[descriptor], connection.open = connection, True
        return connection

    def _begin(self, connection: Connection, envelope: Envelope, body: bytes | memoryview) -> None:
        try:
            answer = self._handle(parse(body, connection))
        except Exception as error:  # one request must not end the daemon
            answer = _error(error)
        if not isinstance(answer, dict):
            size = len(body) + _OVERHEAD_BYTES
            self._waiting_bytes += size
            connection.task = asyncio.create_task(self._finish(connection, envelope, answer, size))
        else:
            self._send(connection, envelope, answer)
            if not connection.open:
                self._gone(connection)

    async def _finish(
        self, connection: Connection, envelope: Envelope, later: Awaitable[Message], size: int
    ) -> None:
        try:
            answer = await later
        except Exception as error:
            answer = _error(error)
        self._waiting_bytes -= size
        self._send(connection, envelope, answer)
        this = connection.task
        while connection.waiting and connection.task is this:
            envelope, body = connection.waiting.popleft()
            self._waiting_bytes -= len(body) + _OVERHEAD_BYTES
            self._begin(connection, envelope, body)
            await asyncio.sleep(0)
        if connection.task is this:
            connection.task = None
            if not connection.open:
                self._gone(connection)

    def _send(self, connection: Connection, envelope: Envelope, answer: Message) -> None:
        try:
            body = msgpack.packb({"ok": True, **answer})
        except (TypeError, ValueError, OverflowError) as error:
            body = msgpack.packb(_error(error))
        # Large answers pile up for a client that does not read them, so they count for more.
        connection.allowance.charge(len(body) // 1024)
        self._outbox.send([*envelope, body])
        if connection.task:
            self._reader.check()


def _error(error: Exception) -> Message:
    if isinstance(error, PendError):
        code, message = getattr(error, "code", "failed"), str(error)
    else:
        code, message = "internal", f"the request failed: {whereabouts(error)}; please report it"
        log.error(message)
    # Paths in a message may hold bytes that are no UTF-8.
    message = message.encode(errors="replace").decode()
    return {"ok": False, "error": {"code": code, "message": message}}
