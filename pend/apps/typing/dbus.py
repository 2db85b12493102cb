"""A blocking D-Bus connection that checks each reply, and goes on serving while it waits."""

import contextlib
import os
import time
from collections.abc import Callable
from typing import Any

from jeepney import DBusAddress, HeaderFields, MatchRule, Message, MessageType, new_method_call
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

_CONNECT_S, _ANSWER_S = 30.0, 10.0


class CallFailed(Exception):
    """An error in reply, or no reply in time. A bus that is gone raises `ConnectionError`."""


class Bus:
    def __init__(self, address: str) -> None:
        try:
            self._connection = open_dbus_connection(address, auth_timeout=_CONNECT_S)
        except (OSError, ValueError, RuntimeError) as error:
            raise CallFailed("the bus cannot be reached") from error
        self.name: str = self._connection.unique_name
        self.on_signal: Callable[[Message], None] = lambda _: None
        self.on_call: Callable[[Message], Message | None] = lambda _: None

    @classmethod
    def session(cls) -> "Bus":
        usual = f"unix:path={os.environ.get('XDG_RUNTIME_DIR', '')}/bus"
        return cls(os.environ.get("DBUS_SESSION_BUS_ADDRESS") or usual)

    def fileno(self) -> int:
        return int(self._connection.sock.fileno())

    def call(
        self,
        to: DBusAddress,
        method: str,
        signature: str = "",
        *arguments: object,
        seconds: float = _ANSWER_S,
    ) -> Any:
        """The values of the reply."""
        return self._ask(new_method_call(to, method, signature or None, arguments), seconds)

    def get(self, of: DBusAddress, name: str, seconds: float = _ANSWER_S) -> Any:
        return self.call(_properties(of), "Get", "ss", of.interface, name, seconds=seconds)[0][1]

    def set(self, of: DBusAddress, name: str, signature: str, value: object) -> None:
        self.call(_properties(of), "Set", "ssv", of.interface, name, (signature, value))

    def has(self, name: str) -> bool:
        """Whether that service runs. Asking does not start it."""
        return bool(self._ask(message_bus.NameHasOwner(name), _ANSWER_S)[0])

    def subscribe(self, rule: MatchRule) -> None:
        self._ask(message_bus.AddMatch(rule), _ANSWER_S)

    def send(self, message: Message) -> None:
        self._connection.send(message)

    def read(self) -> None:
        """Handles whatever has arrived, without waiting."""
        with contextlib.suppress(TimeoutError):
            while True:
                self._dispatch(self._connection.receive(timeout=0))

    def close(self) -> None:
        self._connection.close()

    def _ask(self, call: Message, seconds: float) -> Any:
        serial, end = next(self._connection.outgoing_serial), time.monotonic() + seconds
        self._connection.send(call, serial=serial)
        while True:
            try:
                message = self._connection.receive(timeout=max(0.0, end - time.monotonic()))
            except TimeoutError:
                raise CallFailed("no answer") from None
            if message.header.fields.get(HeaderFields.reply_serial) != serial:
                self._dispatch(message)
            elif message.header.message_type == MessageType.error:
                raise CallFailed(message.header.fields[HeaderFields.error_name])
            else:
                return message.body

    def _dispatch(self, message: Message) -> None:
        if message.header.message_type == MessageType.signal:
            self.on_signal(message)
        elif message.header.message_type == MessageType.method_call and (
            reply := self.on_call(message)
        ):
            self.send(reply)


def member_of(message: Message) -> str:
    return str(message.header.fields[HeaderFields.member])


def _properties(of: DBusAddress) -> DBusAddress:
    return of.with_interface("org.freedesktop.DBus.Properties")
