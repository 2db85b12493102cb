"""The events socket."""

import asyncio
import os
from collections import deque
from collections.abc import Callable

import msgpack
import zmq

from pend.core.protocol import VERSION, Message
from pend.daemon import limits
from pend.daemon.sockets import SocketReader, send

_TOPICS = ("text", "preview", "ink", "status")
_TOPICS_BY_NAME = ("raw", "settled", "pen")
"""Not set going by a subscription to everything."""

_GOODBYE_MS = 1000


class Publisher:
    """Numbers and sends events, knows which topics have subscribers, and remembers `text`."""

    def __init__(self, context: "zmq.Context[zmq.Socket[bytes]]") -> None:
        self.session = os.urandom(6).hex()
        self.seq = dict.fromkeys(_TOPICS + _TOPICS_BY_NAME, 0)
        self.socket = context.socket(zmq.XPUB)
        self.socket.set(zmq.XPUB_VERBOSE, 1)
        self.socket.set(zmq.SNDHWM, limits.QUEUED_EVENTS)
        self.socket.set(zmq.MAXMSGSIZE, 1024)
        self._prefixes: set[str] = set()
        self._wanted: set[str] = set()
        self._greeters: dict[str, Callable[[], object]] = {}
        self._to_greet: set[str] = set()
        self._texts: deque[bytes] = deque(maxlen=limits.REMEMBERED_EVENTS)
        self._reader = SocketReader(self.socket, self._read_subscription)

    def wanted(self, topic: str) -> bool:
        return topic in self._wanted

    def refresh(self) -> None:
        """Takes in the subscriptions that the loop has not come to yet."""
        self._reader.drain()

    def on_subscribe(self, topic: str, greet: Callable[[], object]) -> None:
        self._greeters[topic] = greet

    def publish(self, topic: str, keys: Message) -> None:
        """Never waits: a subscriber whose queue is full loses the event."""
        seq = self.seq[topic] + 1
        body = msgpack.packb({**keys, "v": VERSION, "session": self.session, "seq": seq})
        self.seq[topic] = seq
        if topic == "text":
            self._texts.append(body)
        self.refresh()
        if self.wanted(topic) and not self.socket.closed:
            send(self.socket, topic.encode(), body)
            self._reader.check()

    def texts_after(self, seq: int) -> list[Message]:
        """As many of the `text` events after `seq` as are remembered."""
        count = self.seq["text"] - seq
        return [msgpack.unpackb(body) for body in list(self._texts)[-count:]] if count > 0 else []

    def close(self) -> None:
        self._reader.close(_GOODBYE_MS)

    def _read_subscription(self) -> None:
        notice = self.socket.recv()
        prefix = notice[1:].decode(errors="replace")
        topics = _matching(prefix)
        if notice[:1] == b"\1" and topics:
            self._prefixes.add(prefix)
            for topic in (topics & self._greeters.keys()) - self._to_greet:
                self._to_greet.add(topic)
                asyncio.get_running_loop().call_soon(self._greet, topic)
        elif notice[:1] == b"\0":  # passed on only when the last subscriber to it has left
            self._prefixes.discard(prefix)
        self._wanted = set().union(*map(_matching, self._prefixes))

    def _greet(self, topic: str) -> None:
        self._to_greet.discard(topic)
        self._greeters[topic]()


def _matching(prefix: str) -> set[str]:
    if prefix in _TOPICS_BY_NAME:
        return {prefix}
    return {topic for topic in _TOPICS if topic.startswith(prefix)}
