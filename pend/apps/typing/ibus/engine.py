"""The engine lets every key through, and adds the pen's words.

It registers itself with the running ibus-daemon, so nothing has to be installed. It takes the
place of the user's engine while it may have to type, and else gives that place back.
"""

import contextlib
import os
import time
from typing import Any

from jeepney import (
    DBusAddress,
    HeaderFields,
    Message,
    MessageType,
    new_error,
    new_method_call,
    new_method_return,
    new_signal,
)

from pend.apps.typing import keys
from pend.apps.typing.backend import Asked, Pressed, one_key_each
from pend.apps.typing.ibus import bus, objects
from pend.apps.typing.input_method import InputMethod
from pend.apps.typing.keys import Chord
from pend.apps.typing.menu import Menu
from pend.apps.typing.surroundings import Around

_DAEMON = DBusAddress("/org/freedesktop/IBus", "org.freedesktop.IBus", "org.freedesktop.IBus")
_ENGINE = "org.freedesktop.IBus.Engine"
_RELEASE = 1 << 30
_VIRTUAL_SUPER = 1 << 26
_HAS_SURROUNDING_TEXT = 1 << 5
_PASSWORD, _PIN, _TERMINAL = 8, 9, 10
_PRIVATE_OR_HIDDEN = 1 << 11 | 1 << 12
_CLEAR_PREEDIT = 0
_PLACES = {keys.BACKSPACE: 14, keys.TAB: 15, keys.RETURN: 28}
_ANSWER_S = 10.0
_FOCUS_S = 0.3
_ECHO_S, _APART_S = 5.0, 0.2
_RELAYED_CURSOR_S = (
    2.0  # a compositor tells of the cursor only with the edit after the one that moved it
)


class IBus(InputMethod):
    name = "IBus"

    def __init__(self, key: Chord, probe: bool) -> None:
        super().__init__()
        self._bus = bus.connect()
        self._key = key
        self._answers: dict[int, Message] = {}
        self._engines = 0
        self._path: str | None = None
        self._displaced: str | None = None
        self._state, self._ghost = "offline", ""
        self._menu_open = False
        self._capabilities = self._purpose = self._hints = 0
        self._cursor: tuple[int, ...] = ()
        self._redraw_due = self._counts_bytes = False
        self._committed = self._pressed = self._emitted = 0.0
        self._cursor_lag = _RELAYED_CURSOR_S if os.environ.get("WAYLAND_DISPLAY") else 0.0
        if not probe:
            self._call("RegisterComponent", "v", objects.component())

    def fileno(self) -> int:
        return int(self._bus.sock.fileno())

    def prepare(self) -> None:
        self._take_over()
        self._wait(lambda: self._surroundings.reported, self._pressed + _APART_S - time.monotonic())
        # Of two texts that reach GNOME at once, the program gets only the second.
        patience = _ECHO_S if self._surroundings.reported else _APART_S
        self._settle(self._committed + patience - time.monotonic())

    def can_delete(self, text: str) -> bool:
        return super().can_delete(text) and (one_key_each(text) or not self._needs_keys(text))

    def is_private(self) -> bool:
        return self._purpose in (_PASSWORD, _PIN) or bool(self._hints & _PRIVATE_OR_HIDDEN)

    def edit(self, gone: str, text: str) -> None:
        self.show_ghost("")
        if self._needs_keys(gone):
            for character in reversed(gone):
                self._expect_edit(character, "")
                self._send_key(Chord(keys.BACKSPACE))
            self._settle(_ANSWER_S)
            gone = ""
            if not text:
                return
        self._expect_edit(gone, text)
        self._committed = time.monotonic()
        if gone:
            self._emit("DeleteSurroundingText", "iu", -len(gone), len(gone))
        self._emit("CommitText", "v", objects.text(text))  # even if empty: programs echo on it

    def show_ghost(self, text: str) -> None:
        if text:
            self._take_over()
        if text != self._ghost and not (text and self.is_private()):
            self._ghost = text
            ghost = objects.text(text, underlined=True)
            self._emit("UpdatePreeditText", "vubu", ghost, 0, bool(text), _CLEAR_PREEDIT)

    def show_menu(self, menu: Menu | None) -> None:
        if menu or self._menu_open:
            self._menu_open = menu is not None
            choosing = menu is not None and menu.typed is None
            table = objects.lookup_table(*((menu.readings, menu.selected) if menu else ([], 0)))
            self._emit("UpdateLookupTable", "vb", table, choosing)
            self._show_line(menu.line() if menu and not choosing else "")

    def show_note(self, text: str) -> None:
        if not self._menu_open:
            self._show_line(text)

    def show_state(self, state: str) -> None:
        self._state = state
        self._emit("UpdateProperty", "v", objects.state_property(state))

    def attend(self, wanted: bool) -> None:
        if wanted:
            self._take_over()
        else:
            self._give_back()

    def close(self) -> None:
        with contextlib.suppress(ConnectionError):
            self._give_back()
        self._bus.close()

    def _needs_keys(self, gone: str) -> bool:
        """GNOME 43 takes a count of characters for one of bytes."""
        return self._counts_bytes and not gone.isascii()

    def _is_readable(self) -> bool:
        return bool(self._capabilities & _HAS_SURROUNDING_TEXT)

    def _is_terminal(self) -> bool:
        return self._purpose == _TERMINAL

    def _send_key(self, chord: Chord) -> None:
        self.show_ghost("")
        keysym, place = chord.shifted_keysym(), _PLACES.get(chord.keysym, 0)
        for state in (chord.modifiers, chord.modifiers | _RELEASE):
            self._emit("ForwardKeyEvent", "uuu", keysym, place, state)

    def _show_line(self, text: str) -> None:
        self._emit("UpdateAuxiliaryText", "vb", objects.text(text), bool(text))

    def _take_over(self) -> None:
        if self._path is None:
            if current := self._call("GetGlobalEngine"):
                self._displaced = objects.first_field(current[0])
            self._call("SetGlobalEngine", "s", objects.ENGINE)
            self._wait(lambda: self._surroundings.reported, _FOCUS_S)

    def _give_back(self) -> None:
        if self._path and self._displaced not in (None, objects.ENGINE):
            self._call("SetGlobalEngine", "s", self._displaced)

    def _call(self, method: str, signature: str | None = None, *arguments: object) -> Any:
        """The daemon's answer, or None for an error. Meanwhile it may call the engine."""
        serial = next(self._bus.outgoing_serial)
        self._bus.send(new_method_call(_DAEMON, method, signature, arguments), serial=serial)
        if not self._wait(lambda: serial in self._answers, _ANSWER_S):
            return None
        answer = self._answers.pop(serial)
        return answer.body if answer.header.message_type == MessageType.method_return else None

    def _emit(self, signal: str, signature: str | None = None, *arguments: object) -> None:
        if self._path:
            self._emitted = time.monotonic()
            address = DBusAddress(self._path, interface=_ENGINE)
            self._bus.send(new_signal(address, signal, signature, arguments))

    def _read(self) -> None:
        with contextlib.suppress(TimeoutError):
            while True:
                message = self._bus.receive(timeout=0)
                if message.header.message_type == MessageType.method_call:
                    self._bus.send(self._serve(message))
                elif serial := message.header.fields.get(HeaderFields.reply_serial):
                    self._answers[serial] = message

    def _serve(self, call: Message) -> Message:
        method, body = call.header.fields[HeaderFields.member], call.body
        if method == "CreateEngine":
            self._engines += 1
            self._path = f"/org/freedesktop/IBus/Engine/{self._engines}"
            self._purpose = self._hints = 0
            return new_method_return(call, "o", (self._path,))
        if method == "ProcessKeyEvent":
            return new_method_return(call, "b", (self._on_key(body[0], body[2]),))
        if method == "GetAll":
            return new_method_return(call, "a{sv}", ({},))
        if method == "Get":
            if body[1] not in ("FocusId", "ActiveSurroundingText"):
                return new_error(call, "org.freedesktop.DBus.Error.UnknownProperty")
            return new_method_return(call, "v", (("b", body[1] != "FocusId"),))
        if call.header.fields[HeaderFields.path] == self._path:
            self._on_notice(method, body)
        return new_method_return(call)

    def _on_notice(self, method: str, body: Any) -> None:
        if method == "SetSurroundingText":
            text, (start, end) = objects.first_field(body[0]), sorted(body[1:])
            self._counts_bytes |= end > len(text)
            if self._counts_bytes:
                start, end = (len(text.encode()[:n].decode(errors="ignore")) for n in (start, end))
            self._on_report(Around(text[:start], text[end:], start != end))
            self._redraw_due = True
        elif method == "SetCapabilities":
            self._capabilities = body[0]
        elif method == "Set" and body[1] == "ContentType":
            if self.is_private():
                self._on_move()  # what was last reported is a password
            self._purpose, self._hints = body[2][1]
        elif method == "SetCursorLocation":
            self._on_cursor(body[:2])
        elif method in ("Enable", "FocusIn"):
            self._emit("RequireSurroundingText")
            state = objects.state_property(self._state)
            self._emit("RegisterProperties", "v", objects.properties(state))
        elif method in ("FocusOut", "Reset", "Disable", "Destroy"):
            self._ghost = ""
            self._path = None if method in ("Disable", "Destroy") else self._path
            self._on_move()
        elif method == "CandidateClicked":
            self._inputs.append(Pressed(ord("1") + body[0]))
        elif method in ("CursorUp", "CursorDown"):
            self._inputs.append(Pressed(keys.UP if method == "CursorUp" else keys.DOWN))

    def _on_cursor(self, cursor: tuple[int, ...]) -> None:
        """GTK 3 may tell of a click only by where it now draws the cursor."""
        previous, self._cursor = self._cursor, cursor
        if cursor != previous and self._surroundings.settled:
            if not (self._redraw_due or time.monotonic() < self._emitted + self._cursor_lag):
                self._on_move()
            self._redraw_due = False

    def _on_key(self, keysym: int, state: int) -> bool:
        """Says whether the key is pend's."""
        held = state & (keys.SHIFT | keys.COMMAND_MODIFIERS) | keys.SUPER * bool(
            state & _VIRTUAL_SUPER
        )
        if state & _RELEASE or keys.is_modifier(keysym):
            return False
        if (keysym, held) == (self._key.shifted_keysym(), self._key.modifiers):
            self._inputs.append(Asked())
        elif self._menu_open and not held & keys.COMMAND_MODIFIERS:
            self._inputs.append(Pressed(keysym))
        else:
            self._pressed = time.monotonic()
            self._on_move()
            return False
        return True
