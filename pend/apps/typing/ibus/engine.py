"""The engine lets every key through, and adds the pen's words.

It registers itself with the running ibus-daemon, so nothing has to be installed. It takes the
place of the user's engine while it may have to type, and else gives that place back.
"""

import contextlib
import os
import time
from typing import Any

from jeepney import DBusAddress, HeaderFields, Message, new_error, new_method_return, new_signal

from pend.apps.typing import keys
from pend.apps.typing.backend import NO_FIELD, Asked, Changed, Moved, Pressed, Undeliverable
from pend.apps.typing.dbus import Bus, CallFailed, member_of
from pend.apps.typing.field import Rectangle
from pend.apps.typing.ibus import bus, objects
from pend.apps.typing.ibus.restore import EngineRestorer
from pend.apps.typing.input_method import PURPOSES, InputMethod
from pend.apps.typing.keys import Chord
from pend.apps.typing.kwin import KWinWindows
from pend.apps.typing.menu import Menu
from pend.apps.typing.surroundings import Around
from pend.core.errors import PendError

_ENGINE = "org.freedesktop.IBus.Engine"
_SHELL = DBusAddress("/org/gnome/Shell", "org.gnome.Shell", "org.gnome.Shell")
_NO_CONTEXT = "/org/freedesktop/IBus/InputContext_1"  # the daemon's own, for when no field is
_RELEASE = 1 << 30
_VIRTUAL_SUPER = 1 << 26
_PURPOSES = PURPOSES | {10: "terminal"}
_PRIVATE_OR_HIDDEN = 1 << 11 | 1 << 12
_CLEAR_PREEDIT = 0
_PLACES = {keys.BACKSPACE: 14, keys.TAB: 15, keys.RETURN: 28}
_AS_TEXT = {Chord(keys.RETURN): "\n", Chord(keys.TAB): "\t"}
_PROPERTIES = {"FocusId": ("b", True), "ActiveSurroundingText": ("b", True)}
_FOCUS_S, _KEY_S, _FRAME_S, _ECHO_S = 0.3, 0.2, 0.2, 2.0
_RELAYED_CURSOR_S = 2.0  # a compositor tells of the cursor only with the next edit


class IBus(InputMethod):
    name = "IBus"

    def __init__(self, key: Chord, probe: bool) -> None:
        super().__init__()
        self._bus = bus.connect()
        self._bus.on_call = self._serve
        self._key = key
        self._engines = 0
        self._path: str | None = None
        self._displaced: str | None = None
        self._client: str | None = None
        """What serves the focused field, such as "gtk4-im:gedit"; None if there is no field."""
        self._state = "offline"
        self._menu_open = False
        self._content = "text"
        self._place: Rectangle | None = None
        self._redraw_due = self._counts_bytes = False
        self._committed = self._pressed = self._emitted = self._heard = 0.0
        self._cursor_lag = _RELAYED_CURSOR_S if os.environ.get("WAYLAND_DISPLAY") else 0.0
        self._windows = KWinWindows(lambda: self._inputs.append(Changed()))
        self._session: Bus | None = None
        self._restorer: EngineRestorer | None = None
        if probe:
            return
        try:
            self._bus.call(bus.DAEMON, "RegisterComponent", "v", objects.component())
        except CallFailed as error:
            raise PendError(f"IBus refused pend's engine ({error}); run `ibus restart`") from None
        self._restorer = EngineRestorer()
        with contextlib.suppress(CallFailed):
            self._session = Bus.session()
        self._windows.connect()
        self._accessibility.connect()

    def prepare(self) -> None:
        super().prepare()
        self._take_over()
        self._wait(lambda: self._heard > self._pressed, self._pressed + _KEY_S - time.monotonic())

    def obstacle(self) -> str | None:
        if self._path is None:
            return "IBus did not switch to pend's engine"
        return f"{NO_FIELD}, or its program does not use IBus" if self._client is None else None

    def show_ghost(self, text: str) -> None:
        if text:
            self._take_over()
        super().show_ghost(text)

    def show_menu(self, menu: Menu | None) -> None:
        if menu or self._menu_open:
            self._menu_open = menu is not None
            readings = menu.readings if menu and menu.typed is None else []
            table = objects.lookup_table(readings, menu.selected if menu and readings else 0)
            self._emit("UpdateLookupTable", "vb", table, bool(readings))
            self._show_line(menu.line() if menu and not readings else "")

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
        super().close()
        for part in (self._restorer, self._windows, self._session, self._bus):
            if part:
                part.close()

    def _filenos(self) -> list[int]:
        return [self._bus.fileno(), *self._windows.filenos()]

    def _read(self) -> None:
        self._bus.read()
        self._windows.read()

    def _app(self) -> str | None:
        if self._windows.app or self._client is None:
            return self._windows.app
        return self._client.partition(":")[2] or self._accessibility.app()

    def _declared_purpose(self) -> str | None:
        return None if self._client is None else self._content

    def _cursor(self) -> Rectangle | None:
        """On Wayland only GNOME's shell knows where a window is."""
        return self._place if self._in_shell() or not self._cursor_lag else None

    def _deletes_text(self, text: str) -> bool:
        """GNOME 43 takes a count of characters for one of bytes."""
        return super()._deletes_text(text) and (text.isascii() or not self._counts_bytes)

    def _edit(self, gone: str, text: str) -> None:
        self.show_ghost("")
        if gone and not self._goes_as_text:
            for _ in gone:
                self._forward(Chord(keys.BACKSPACE))
            self._await_shown(text)
            gone = ""
            if not text:
                return
        self._await_shell(unsent=len(gone) + len(text))
        if gone:
            self._emit("DeleteSurroundingText", "iu", -len(gone), len(gone))
        self._commit(text)  # even if empty: programs echo on it

    def _press(self, chord: Chord) -> None:
        self.show_ghost("")
        if self._in_shell() and chord.modifiers:
            raise Undeliverable("GNOME lets no input method hold Ctrl, Alt or Shift")
        if not (self._client or "").startswith("gtk4-im"):
            self._forward(chord)
        elif chord == Chord(keys.BACKSPACE):
            self._emit("DeleteSurroundingText", "iu", -1, 1)
            self._commit("")
        elif chord in _AS_TEXT and not self._widget.single_line:
            self._commit(_AS_TEXT[chord])
        else:
            raise Undeliverable("GTK 4 takes no keys from IBus")

    def _forward(self, chord: Chord) -> None:
        keysym, place = chord.shifted_keysym(), _PLACES.get(chord.keysym, 0)
        for state in (chord.modifiers, chord.modifiers | _RELEASE):
            self._emit("ForwardKeyEvent", "uuu", keysym, place, state)

    def _commit(self, text: str) -> None:
        self._emit("CommitText", "v", objects.text(text))
        self._committed = time.monotonic()

    def _in_shell(self) -> bool:
        return self._client == "gnome-shell"

    def _await_shell(self, unsent: int) -> None:
        """Of two texts that reach GNOME within one frame, the program gets only the second."""
        if not self._in_shell() or time.monotonic() > self._committed + _ECHO_S:
            return
        if self._catch_up(_ECHO_S if self._widget.around else _FRAME_S, but=unsent):
            return
        with contextlib.suppress(CallFailed):
            if self._session:
                self._session.get(_SHELL, "ShellVersion")  # answered once it is not busy
        self._wait(lambda: False, max(_FRAME_S / 4, self._committed + _FRAME_S - time.monotonic()))

    def _set_preedit(self, text: str) -> None:
        ghost = objects.text(text, underlined=True)
        self._emit("UpdatePreeditText", "vubu", ghost, 0, bool(text), _CLEAR_PREEDIT)

    def _show_line(self, text: str) -> None:
        self._emit("UpdateAuxiliaryText", "vb", objects.text(text), bool(text))

    def _take_over(self) -> None:
        if self._path is not None:
            return
        with contextlib.suppress(CallFailed):  # `obstacle` then says so
            if (current := bus.current_engine(self._bus)) not in (None, objects.ENGINE):
                self._displaced = current
            self._owe(self._displaced)
            self._bus.call(bus.DAEMON, "SetGlobalEngine", "s", objects.ENGINE)
            if self._engines == 1:  # IBus names the focused program only to an engine's second run
                for name in (objects.SPARE_ENGINE, objects.ENGINE):
                    self._bus.call(bus.DAEMON, "SetGlobalEngine", "s", name)
            self._wait(lambda: self._reports, _FOCUS_S)

    def _give_back(self) -> None:
        if self._path and self._displaced:
            with contextlib.suppress(CallFailed):  # the engine may have been uninstalled
                self._bus.call(bus.DAEMON, "SetGlobalEngine", "s", self._displaced)

    def _owe(self, engine: str | None) -> None:
        if self._restorer:
            self._restorer.owe(engine)

    def _emit(self, signal: str, signature: str | None = None, *arguments: object) -> None:
        if self._path:
            self._emitted = time.monotonic()
            address = DBusAddress(self._path, interface=_ENGINE)
            self._bus.send(new_signal(address, signal, signature, arguments))

    def _serve(self, call: Message) -> Message:
        method, body = member_of(call), call.body
        if method == "CreateEngine":
            self._engines += 1
            self._path = f"/org/freedesktop/IBus/Engine/{self._engines}"
            self._content, self._client = "text", None
            self._on_other_field()
            return new_method_return(call, "o", (self._path,))
        if method == "ProcessKeyEvent":
            return new_method_return(call, "b", (self._on_key(body[0], body[2]),))
        if method == "GetAll":
            return new_method_return(call, "a{sv}", (_PROPERTIES,))
        if method == "Get":
            if body[1] not in _PROPERTIES:
                return new_error(call, "org.freedesktop.DBus.Error.UnknownProperty")
            return new_method_return(call, "v", (_PROPERTIES[body[1]],))
        if call.header.fields[HeaderFields.path] == self._path:
            self._on_notice(method, body)
        return new_method_return(call)

    def _on_notice(self, method: str, body: Any) -> None:
        if method == "SetSurroundingText":
            self._on_text(objects.first_field(body[0]), *sorted(body[1:]))
        elif method == "Set" and body[1] == "ContentType":
            if self._content == "password":
                self._on_move()  # what was last reported is a password
            purpose, hints = body[2][1]
            hidden = hints & _PRIVATE_OR_HIDDEN
            self._content = "password" if hidden else _PURPOSES.get(purpose, "text")
            self._inputs.append(Changed())
        elif method == "SetCursorLocation":
            self._on_cursor(body)
        elif method in ("Enable", "FocusIn", "FocusInId"):
            if method != "Enable":
                context, client = body or ("", "")
                self._client = None if context == _NO_CONTEXT else client
                self._inputs.append(Changed())
            self._emit("RequireSurroundingText")
            state = objects.state_property(self._state)
            self._emit("RegisterProperties", "v", objects.properties(state))
        elif method == "Reset":
            self._on_reset()
        elif method in ("FocusOut", "FocusOutId", "Disable", "Destroy"):
            self._path = None if method in ("Disable", "Destroy") else self._path
            self._client = self._place = None
            self._on_other_field()
            self._on_leave()
        elif method == "CandidateClicked":
            self._inputs.append(Pressed(ord("1") + body[0]))
        elif method in ("CursorUp", "CursorDown"):
            self._inputs.append(Pressed(keys.UP if method == "CursorUp" else keys.DOWN))

    def _on_reset(self) -> None:
        """It means a click, but a busy Firefox also sends it for text of pend's."""
        self._ghost = ""
        if self._widget.around:
            self._inputs.append(Changed())
        else:
            self._on_move(Moved(clicked=True))

    def _on_text(self, text: str, start: int, end: int) -> None:
        self._counts_bytes |= end > len(text)
        if self._counts_bytes:
            start, end = (len(text.encode()[:n].decode(errors="ignore")) for n in (start, end))
        self._heard, self._redraw_due = time.monotonic(), True
        self._on_report(Around(text[:start], text[end:], start != end))

    def _on_cursor(self, place: Rectangle) -> None:
        """GTK 3 may tell of a click only by where it now draws the cursor."""
        previous, self._place = self._place, place
        if previous and place[:2] == previous[:2]:
            return
        self._inputs.append(Changed())
        if self._reported.is_current and not (self._ghost or self._widget.around):
            if not (self._redraw_due or time.monotonic() < self._emitted + self._cursor_lag):
                self._on_move()
            self._redraw_due = False

    def _on_key(self, keysym: int, state: int) -> bool:
        """Says whether the key is pend's."""
        held = state & (keys.SHIFT | keys.COMMAND_MODIFIERS)
        held |= keys.SUPER * bool(state & _VIRTUAL_SUPER)
        if state & _RELEASE or keys.is_modifier(keysym):
            return False
        if (keysym, held) == (self._key.shifted_keysym(), self._key.modifiers):
            self._inputs.append(Asked())
        elif self._menu_open and not held & keys.COMMAND_MODIFIERS:
            self._inputs.append(Pressed(keysym))
        else:
            self._pressed = time.monotonic()
            self._on_move(Moved(after_word=keys.continues_word(keysym, held)))
            return False
        return True
