"""Reads the focused text field through AT-SPI, the interface that screen readers use."""

import contextlib
import os
import time
from typing import Any, NamedTuple

from jeepney import DBusAddress, HeaderFields, MatchRule, Message, MessageType, new_method_call
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import DBusConnection, open_dbus_connection
from jeepney.wrappers import DBusErrorResponse, unwrap_msg

_LAUNCHER = DBusAddress("/org/a11y/bus", "org.a11y.Bus", "org.a11y.Bus")
_REGISTRY = DBusAddress(
    "/org/a11y/atspi/registry", "org.a11y.atspi.Registry", "org.a11y.atspi.Registry"
)
_ACCESSIBLE, _TEXT = "org.a11y.atspi.Accessible", "org.a11y.atspi.Text"
_PROPERTIES = "org.freedesktop.DBus.Properties"
_EDITABLE, _FOCUSED = 1 << 7, 1 << 12
_PASSWORD = 40
_SCREEN = 0
_START_S, _ANSWER_S = 10.0, 2.0
_FAILURES = (OSError, DBusErrorResponse, ValueError, RuntimeError)


class TextField(NamedTuple):
    private: bool = False
    before: str | None = None
    """The end of the text before the cursor; None if it is private or cannot be read."""
    selected: bool = False
    cursor: tuple[int, int] | None = None
    """The place on the screen just below the cursor."""


class Accessibility:
    """Without the bus, or in a program that is not on it, every field is unknown."""

    def __init__(self, address: str | None) -> None:
        self._bus: DBusConnection | None = None
        self._focused: tuple[str, str] | None = None
        self._refocused = False
        with contextlib.suppress(*_FAILURES):
            address = os.environ.get("AT_SPI_BUS_ADDRESS") or address or _ask_the_session()
            self._bus = open_dbus_connection(address, auth_timeout=_START_S)
            rule = MatchRule(type="signal", member="StateChanged")
            rule.add_arg_condition(0, "focused")
            self._ask(message_bus.AddMatch(rule), _START_S)
            wanted = ("object:state-changed:focused",)
            self._ask(new_method_call(_REGISTRY, "RegisterEvent", "s", wanted), _START_S)

    @property
    def follows_a_field(self) -> bool:
        return self._focused is not None

    def refocused(self) -> bool:
        """Whether another field has taken the focus since the last call."""
        try:
            while self._bus:
                self._on_message(self._bus.receive(timeout=0))
        except TimeoutError:
            pass
        except OSError:
            self.close()
        refocused, self._refocused = self._refocused, False
        return refocused

    def field(self, characters: int) -> TextField:
        """The focused field as it is now. A password is never read."""
        try:
            states = self._call(_ACCESSIBLE, "GetState")[0][0]
            if not states & _FOCUSED:
                return TextField()
            if self._call(_ACCESSIBLE, "GetRole")[0] == _PASSWORD:
                return TextField(private=True)
            return self._text(characters) if states & _EDITABLE else TextField()
        except _FAILURES:
            return TextField()

    def close(self) -> None:
        if self._bus:
            self._bus.close()
        self._bus = self._focused = None

    def _text(self, characters: int) -> TextField:
        offset = self._call(_PROPERTIES, "Get", "ss", _TEXT, "CaretOffset")[0][1]
        if offset < 0:
            return TextField()
        before = self._call(_TEXT, "GetText", "ii", max(0, offset - characters), offset)[0]
        selected = self._call(_TEXT, "GetNSelections")[0] > 0
        cursor = None
        with contextlib.suppress(*_FAILURES):
            x, y, width, height = self._call(
                _TEXT, "GetCharacterExtents", "iu", max(0, offset - 1), _SCREEN
            )
            cursor = (x + width, y + height) if height > 0 else None
        return TextField(before=before, selected=selected, cursor=cursor)

    def _call(self, interface: str, method: str, signature: str = "", *arguments: object) -> Any:
        if self._focused is None:
            raise ConnectionError
        program, path = self._focused
        call = new_method_call(DBusAddress(path, program, interface), method, signature, arguments)
        return self._ask(call, _ANSWER_S)

    def _ask(self, call: Message, seconds: float) -> Any:
        assert self._bus
        serial, end = next(self._bus.outgoing_serial), time.monotonic() + seconds
        self._bus.send(call, serial=serial)
        while True:
            message = self._bus.receive(timeout=max(0.0, end - time.monotonic()))
            if message.header.fields.get(HeaderFields.reply_serial) == serial:
                return unwrap_msg(message)
            self._on_message(message)

    def _on_message(self, message: Message) -> None:
        # A loss of the focus is no news: the grab of pend's own menu causes one.
        if message.header.message_type == MessageType.signal and message.body[:2] == ("focused", 1):
            fields = message.header.fields
            focused = fields[HeaderFields.sender], fields[HeaderFields.path]
            self._refocused |= focused != self._focused
            self._focused = focused


def _ask_the_session() -> str:
    if address := os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
        with open_dbus_connection(address, auth_timeout=_START_S) as session:
            call = new_method_call(_LAUNCHER, "GetAddress")
            return str(unwrap_msg(session.send_and_get_reply(call, timeout=_START_S))[0])
    raise ConnectionError
