"""Wayland's wire format. The few messages that pend needs do not pay for a compiled binding."""

import os
import select
import socket
import struct
from collections.abc import Callable
from pathlib import Path

from pend.core.errors import PendError

_DISPLAY = 1
_SYNC, _GET_REGISTRY, _BIND = 0, 1, 0
_ERROR, _DELETE_ID, _GLOBAL = 0, 1, 0
_HEADER = struct.Struct("=II")
_MOST_FILES = 28
_ANSWER_S = 30.0


class Arguments:
    """The arguments of an event, read in their order."""

    def __init__(self, body: bytes, files: list[int]) -> None:
        self._body, self._files = body, files

    def number(self) -> int:
        number: int = struct.unpack_from("=I", self._body)[0]
        self._body = self._body[4:]
        return number

    def array(self) -> bytes:
        size = self.number()
        array, self._body = self._body[:size], self._body[size + -size % 4 :]
        return array

    def string(self) -> bytes:
        return self.array()[:-1]

    def file(self) -> int:
        return self._files.pop(0)


Handler = Callable[[int, Arguments], None]


class Wire:
    def __init__(self) -> None:
        name = os.environ.get("WAYLAND_DISPLAY") or "wayland-0"
        self.path = Path(os.environ.get("XDG_RUNTIME_DIR", "")) / name
        self._socket = socket.socket(socket.AF_UNIX)
        try:
            self._socket.connect(str(self.path))
        except OSError as error:
            self._socket.close()
            raise PendError(f"{self.path}: {error.strerror}; check WAYLAND_DISPLAY") from None
        self._received = b""
        self._files: list[int] = []
        self._handlers: dict[int, Handler] = {_DISPLAY: self._on_display}
        self.globals: dict[str, int] = {}
        self._registry = self.create(self._on_registry)
        self.send(_DISPLAY, _GET_REGISTRY, self._registry)
        self.round_trip()

    def fileno(self) -> int:
        return self._socket.fileno()

    def create(self, handler: Handler = lambda *_: None) -> int:
        """The id for a new object. The compositor insists on the lowest ones."""
        new = next(id for id in range(1, len(self._handlers) + 2) if id not in self._handlers)
        self._handlers[new] = handler
        return new

    def adopt(self, new: int, handler: Handler | None) -> None:
        """Follows an object that the compositor has made, or with None no longer."""
        self._handlers.pop(new, None)
        if handler:
            self._handlers[new] = handler

    def bind(self, interface: str, handler: Handler = lambda *_: None, version: int = 1) -> int:
        new = self.create(handler)
        self.send(self._registry, _BIND, self.globals[interface], interface, version, new)
        return new

    def send(
        self, target: int, opcode: int, *arguments: int | str, file: int | None = None
    ) -> None:
        body = b"".join(map(_packed, arguments))
        message = _HEADER.pack(target, (_HEADER.size + len(body)) << 16 | opcode) + body
        sent = 0 if file is None else socket.send_fds(self._socket, [message], [file])
        self._socket.sendall(message[sent:])

    def round_trip(self) -> None:
        """Returns when the compositor has dealt with all that was sent."""
        done: list[int] = []
        self.send(_DISPLAY, _SYNC, self.create(lambda opcode, _: done.append(opcode)))
        while not done:
            if not select.select([self._socket], [], [], _ANSWER_S)[0]:
                raise PendError(f"{self.path}: the compositor does not answer; start it again")
            self.read()

    def read(self) -> None:
        """Hands the events that have arrived to their objects."""
        while select.select([self._socket], [], [], 0)[0]:
            data, files, _, _ = socket.recv_fds(self._socket, 1 << 16, _MOST_FILES)
            if not data:
                raise ConnectionError
            self._received += data
            self._files += files
            self._dispatch()

    def close(self) -> None:
        self._socket.close()

    def _dispatch(self) -> None:
        while len(self._received) >= _HEADER.size:
            target, word = _HEADER.unpack_from(self._received)
            size, opcode = word >> 16, word & 0xFFFF
            if len(self._received) < size:
                return
            body, self._received = self._received[_HEADER.size : size], self._received[size:]
            if target in self._handlers:
                self._handlers[target](opcode, Arguments(body, self._files))

    def _on_display(self, opcode: int, arguments: Arguments) -> None:
        target = arguments.number()
        if opcode == _DELETE_ID:
            self._handlers.pop(target, None)
        elif opcode == _ERROR:
            arguments.number()
            reason = arguments.string().decode(errors="replace")
            raise PendError(
                f"{self.path}: the compositor refused pend ({reason}); use `--way ibus`"
            )

    def _on_registry(self, opcode: int, arguments: Arguments) -> None:
        if opcode == _GLOBAL:
            name = arguments.number()
            self.globals.setdefault(arguments.string().decode(), name)


def _packed(argument: int | str) -> bytes:
    if isinstance(argument, int):
        return struct.pack("=I", argument & 0xFFFFFFFF)
    data = argument.encode() + b"\0"
    return _packed(len(data)) + data + bytes(-len(data) % 4)
