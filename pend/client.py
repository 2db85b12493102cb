"""The daemon as a plugin sees it. Needs pyzmq and msgpack, and nothing heavier.

with Client() as client:
    for event in client:
        print(event["type"], event.get("text"))
"""

import contextlib
import math
import os
import socket
import time
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any, Self

import msgpack
import zmq

from pend.core.errors import PendError
from pend.core.protocol import (
    MESSAGE_BYTES,
    VERSION,
    Message,
    local_endpoints,
    runtime_dir,
    tcp_endpoints,
)

__all__ = ["Client", "Refused", "Unreachable"]

# A backlog this long may have overflowed the socket's queue and lost its end.
_LONG_BACKLOG = 100
_REMOTE_GREETING_S = 2.0
_QUEUED_EVENTS = 100_000  # for a program that is busy elsewhere
_PROBE_MS = 100
_monitors = count()


class Unreachable(PendError):
    """No daemon answered. A request that was under way may or may not have been carried out."""


class Refused(PendError):
    """The daemon answered with an error."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Client:
    """A connection that outlives the daemon, for one thread at a time.

    Each `text` event published after the client was made arrives once and in order: the client
    reconnects, and fetches what it missed. If the daemon has forgotten some by then, an event of
    the type `gap` stands in their place. `timeout` is the seconds that a request may take.
    `key`, or else $PEND_KEY, names a file from `pend keys add` and leads to a daemon over TCP.
    """

    def __init__(
        self,
        topics: Iterable[str] = ("text",),
        *,
        timeout: float = 30.0,
        key: str | os.PathLike[str] | None = None,
    ) -> None:
        self.timeout = timeout
        self.session: str | None = None
        """The session of the daemon that was last heard from."""
        self._topics = {topics} if isinstance(topics, str) else set(topics)
        self._inbox: deque[Message] = deque()
        self._text_seq: int | None = 0
        self._claim: str | None = None
        self._claimed_in: str | None = None
        self._online = False
        self._backlog = 0
        self._requests = 0
        self._connect(key or os.environ.get("PEND_KEY"))
        if "text" in self._topics:
            self._skip_the_past()

    def request(self, op: str, /, **keys: Any) -> Message:
        """Carries out one operation and returns the answer. Raises `Refused` or `Unreachable`."""
        return self._ask({"v": VERSION, "op": op, **keys}, self.timeout)

    def claim(self, name: str) -> None:
        """Has words sent to `name`, also by a later daemon for as long as events are read."""
        self._claim, self._claimed_in = name, None
        with contextlib.suppress(Unreachable):
            self._claimed_in = self.request("claim", client=name)["session"]

    def release(self) -> None:
        name, self._claim = self._claim, None
        if name is not None:
            with contextlib.suppress(Unreachable):
                self.request("release", client=name)

    def receive(self, timeout: float | None = None, wake: Iterable[int] = ()) -> Message | None:
        """The next event; None after `timeout` seconds, or once a file in `wake` is readable."""
        end = None if timeout is None else time.monotonic() + timeout
        wakers = set(wake)
        poller = zmq.Poller()
        for watched in (self._events, self._hangups, *wakers):
            poller.register(watched, zmq.POLLIN)
        while not self._fill():
            ready = poller.poll(None if end is None else _ms_until(end))
            if not ready or any(watched in wakers for watched, _ in ready):
                return None
        return self._inbox.popleft()

    def filenos(self) -> list[int]:
        """For another event loop: call `drain` first, and whenever one of these is readable."""
        return [self._events.fileno(), self._hangups.fileno()]

    def drain(self) -> list[Message]:
        """The events that have arrived."""
        events = []
        while self._fill():
            events.append(self._inbox.popleft())
        return events

    def close(self) -> None:
        if not self._context.closed:
            # ZeroMQ's thread would wait for ever to report to a monitor that is closed.
            self._control.disable_monitor()
            self._events.disable_monitor()
            self._context.destroy(linger=0)

    def __iter__(self) -> Iterator[Message]:
        return iter(self.receive, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _connect(self, key_file: str | os.PathLike[str] | None) -> None:
        options: dict[int, int | bytes] = {zmq.LINGER: 0, zmq.RECONNECT_IVL_MAX: 500}
        self._folder = None
        if key_file:
            from pend.core.keys import read_client_key

            key = read_client_key(Path(key_file))
            control, events = tcp_endpoints(key.address)
            options |= {
                zmq.CURVE_SERVERKEY: key.server.encode(),
                zmq.CURVE_PUBLICKEY: key.public.encode(),
                zmq.CURVE_SECRETKEY: key.secret.encode(),
                zmq.IPV6: "[" in key.address,
                zmq.HEARTBEAT_IVL: 10_000,
            }
        else:
            self._folder = runtime_dir()
            control, events = local_endpoints(self._folder)
        self._address, self._options = control, options
        self._context = zmq.Context()
        self._events, self._hangups = self._socket(zmq.SUB, {zmq.RCVHWM: _QUEUED_EVENTS})
        for topic in self._topics - {"status"}:
            self._events.subscribe(topic)
        # The daemon greets this subscription, which tells of every new connection.
        self._events.subscribe("status")
        try:
            self._open_control()
            if self._topics:
                self._events.connect(events)
        except zmq.ZMQError as error:
            self.close()
            raise PendError(f"{control}: {error.strerror}; check the address in the key") from None

    def _socket(
        self, kind: int, options: dict[int, int]
    ) -> "tuple[zmq.Socket[bytes], zmq.Socket[bytes]]":
        """With the monitor that tells of its disconnections."""
        made: zmq.Socket[bytes] = self._context.socket(kind)
        for option, value in (self._options | options).items():
            made.set(option, value)
        return made, _disconnections(made)

    def _open_control(self) -> None:
        # IMMEDIATE, or a request made while no daemon runs would be kept for the next one.
        self._control, self._lost_requests = self._socket(zmq.DEALER, {zmq.IMMEDIATE: 1})
        self._control.connect(self._address)

    def _renew_control(self) -> None:
        """For a while after a disconnection, a socket still takes requests, and drops them."""
        self._control.disable_monitor()
        self._control.close()
        self._lost_requests.close()
        self._open_control()

    def _skip_the_past(self) -> None:
        patience = self.timeout if self._folder else min(self.timeout, _REMOTE_GREETING_S)
        try:
            status = self._ask({"v": VERSION, "op": "status"}, patience)
        except PendError:
            if not self._surely_absent():
                self._text_seq = None  # a daemon may be there, with a past of unknown length
        else:
            self.session, self._text_seq = status["session"], status["text_seq"]

    def _surely_absent(self) -> bool:
        if self._folder is None:
            return False
        with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK) as probe:
            try:
                probe.connect(str(self._folder / "control"))
            except OSError as error:
                return not isinstance(error, BlockingIOError)
        return False

    def _ask(self, request: Message, timeout: float) -> Message:
        body = msgpack.packb(request)
        if len(body) > MESSAGE_BYTES:
            raise Refused("too_large", f"a request holds {MESSAGE_BYTES} bytes; send it in parts")
        end = time.monotonic() + timeout
        self._requests += 1
        tag = b"%d" % self._requests
        while True:
            if _discard(self._lost_requests):
                self._renew_control()
            with contextlib.suppress(zmq.Again):
                self._control.send_multipart([tag, b"", body], zmq.NOBLOCK)
                break
            if self._surely_absent():
                raise Unreachable("no daemon is running; start one with `pend serve`")
            # In short turns, since the daemon may die before it has accepted the connection.
            waited = self._control.poll(min(_ms_until(end), _PROBE_MS), zmq.POLLOUT)
            if not waited and not _ms_until(end):
                raise self._silence()
        answer = self._answer(tag, end)
        if not answer["ok"]:
            raise Refused(answer["error"]["code"], answer["error"]["message"])
        return answer

    def _answer(self, tag: bytes, end: float) -> Message:
        poller = zmq.Poller()
        poller.register(self._control, zmq.POLLIN)
        poller.register(self._lost_requests, zmq.POLLIN)
        while ready := dict(poller.poll(_ms_until(end))):
            if self._control not in ready:
                raise Unreachable("the daemon stopped before it answered; start it again")
            frames = self._control.recv_multipart()
            if frames[0] == tag:  # any other answers a request that timed out
                answer: Message = msgpack.unpackb(frames[-1])
                return answer
        raise self._silence()

    def _silence(self) -> Unreachable:
        cure = "restart it" if self._folder else "check that it runs with --tcp and allows this key"
        return Unreachable(f"{self._address}: the daemon does not answer; {cure}")

    def _fill(self) -> bool:
        """Reads until the inbox holds an event or nothing more has arrived."""
        while not self._inbox:
            if self._events.poll(0):
                topic, body = self._events.recv_multipart()
                self._backlog += 1
                self._take(topic.decode(), msgpack.unpackb(body))
            elif _discard(self._hangups):
                self._hang_up()
            else:
                backlog, self._backlog = self._backlog, 0
                if backlog < _LONG_BACKLOG:
                    return False
                self._catch_up()
        return True

    def _hang_up(self) -> None:
        if self._online and "status" in self._topics:
            self._inbox.append({"v": VERSION, "type": "status", "state": "offline"})
        self._online, self._claimed_in = False, None
        # The next daemon's greeting may have been read before this notice: ask for another.
        self._events.unsubscribe("status")
        self._events.subscribe("status")

    def _take(self, topic: str, event: Message) -> None:
        if event["session"] != self.session:
            self.session = event["session"]
            if self._text_seq is not None:
                self._text_seq = 0
        if topic == "text":
            self._reach(event["seq"] - 1)
            self._deliver(event)
            return
        if topic == "status":
            self._greeted(event)
        if topic in self._topics:
            self._inbox.append(event)

    def _greeted(self, status: Message) -> None:
        if self._claim is not None and self._claimed_in != self.session:
            self._claimed_in = self.session
            with contextlib.suppress(PendError):
                if self.request("status")["target"] is None:  # or the focus has moved on
                    self.claim(self._claim)
        self._online = True
        self._reach(status["text_seq"])

    def _reach(self, seq: int) -> None:
        """Makes sure of the text events up to `seq`."""
        if self._text_seq is None:
            self._text_seq = seq
        elif self._text_seq < seq:
            self._catch_up()

    def _catch_up(self) -> None:
        if "text" not in self._topics or self._text_seq is None:
            return
        with contextlib.suppress(PendError):  # the daemon is gone, and those events with it
            answer = self.request("since", session=self.session, seq=self._text_seq, partial=True)
            for event in answer["events"]:
                self._deliver(event)

    def _deliver(self, event: Message) -> None:
        missed = event["seq"] - 1 - (self._text_seq or 0)
        if missed > 0:
            place = {"v": VERSION, "session": event["session"], "seq": event["seq"] - 1}
            self._inbox.append({**place, "type": "gap", "missed": missed})
        if missed >= 0:
            self._text_seq = event["seq"]
            self._inbox.append(event)


def _ms_until(end: float) -> int:
    return max(0, math.ceil((end - time.monotonic()) * 1000))


def _disconnections(watched: "zmq.Socket[bytes]") -> "zmq.Socket[bytes]":
    address = f"inproc://disconnections-{next(_monitors)}"
    watched.monitor(address, zmq.EVENT_DISCONNECTED)
    monitor: zmq.Socket[bytes] = watched.context.socket(zmq.PAIR)
    monitor.set(zmq.RCVHWM, 0)  # a full one would stop ZeroMQ's thread
    monitor.connect(address)
    return monitor


def _discard(monitor: "zmq.Socket[bytes]") -> bool:
    """Empties a monitor, and says whether it held anything."""
    found = False
    while monitor.poll(0):
        monitor.recv_multipart()
        found = True
    return found
