"""X11 shows nothing of a text field, so this way watches whether the user has done anything.

Programs that speak to screen readers can be asked for more.
"""

import contextlib
import io
import os
import struct
import time
from collections.abc import Iterator
from typing import Any

from Xlib import X, error
from Xlib.display import Display
from Xlib.ext import ge, xinput
from Xlib.protocol.event import ClientMessage

from pend.apps.typing import keys
from pend.apps.typing.backend import Asked, Backend, Moved, Pressed, one_key_each
from pend.apps.typing.keys import Chord
from pend.apps.typing.menu import Menu
from pend.apps.typing.x11.accessibility import Accessibility, TextField
from pend.apps.typing.x11.keyboard import XTestKeyboard
from pend.apps.typing.x11.pointer import is_over_panel
from pend.apps.typing.x11.popup import Popup
from pend.core.errors import PendError

_RAW_TOUCH_BEGIN, _RAW_TOUCH_UPDATE, _RAW_TOUCH_END = 22, 23, 24
_WATCHED = [xinput.RawKeyPress, xinput.RawKeyRelease, xinput.RawButtonPress]
_WHEEL = range(4, 8)
_HELD = keys.SHIFT | keys.COMMAND_MODIFIERS | X.Mod5Mask
_LOCKS = [0, keys.LOCK, X.Mod2Mask, keys.LOCK | X.Mod2Mask]
_PING_S = 5.0
_WITHOUT_PING_S = 0.1
_RELEASE_CHECK_S = 0.25
_READ_CHARACTERS = 200


@contextlib.contextmanager
def _talking() -> Iterator[None]:
    try:
        yield
    except error.ConnectionClosedError:
        raise ConnectionError from None


class X11(Backend):
    name = "X11"

    def __init__(self, key: Chord, probe: bool) -> None:
        super().__init__()
        self._display = _connect()
        self._root = self._display.screen().root
        self._keyboard = XTestKeyboard(self._display, self._wait_for_program)
        self._probe = probe
        self._key = key
        self._key_code: int | None = None
        self._held: set[int] = set()
        self._focused = self._focus()
        self._ping = self._display.intern_atom("_NET_WM_PING")
        self._pings, self._pong = 0, 0
        self._lines = {"menu": "", "ghost": "", "note": ""}
        self._popup = Popup(self._display)
        self._field = TextField()
        if not probe:
            self._watch()
            self._accessibility = Accessibility(self._accessibility_address())

    def fileno(self) -> int:
        return int(self._display.fileno())

    @_talking()
    def prepare(self) -> None:
        # With Ctrl held, letters would be commands.
        while self._root.query_pointer().mask & _HELD:
            self._wait(lambda: False, _RELEASE_CHECK_S)
        self._read()
        focused, self._focused = self._focused, self._focus()
        if focused != self._focused and not self._inputs:
            self._on_move()

    @_talking()
    def attend(self, wanted: bool) -> None:
        self._root.ungrab_key(X.AnyKey, X.AnyModifier)
        self._key_code = self._keyboard.code_of(self._key.keysym) if wanted else None
        for locks in _LOCKS if self._key_code else []:
            modifiers = self._key.modifiers | locks
            self._root.grab_key(self._key_code, modifiers, False, X.GrabModeAsync, X.GrabModeAsync)
        self._display.sync()

    @_talking()
    def look(self) -> None:
        self._field = self._read_field(_READ_CHARACTERS)

    def before(self) -> str | None:
        return self._field.before

    def is_private(self) -> bool:
        return self._field.private

    @_talking()
    def can_delete(self, text: str) -> bool:
        field = self._read_field(len(text))
        as_typed = field.before is None or (field.before == text and not field.selected)
        return as_typed and one_key_each(text) and not self._has_moved()

    @_talking()
    def edit(self, gone: str, text: str) -> None:
        self._keyboard.type([keys.BACKSPACE] * len(gone) + list(map(keys.keysym_of, text)))
        if (before := self._field.before) is not None:
            self._field = self._field._replace(before=before.removesuffix(gone) + text)

    @_talking()
    def press(self, chord: Chord) -> None:
        self._keyboard.type([chord.shifted_keysym()], chord.modifiers)
        self.look()

    def show_ghost(self, text: str) -> None:
        self._show("ghost", text.strip())

    def show_note(self, text: str) -> None:
        self._show("note", text)

    @_talking()
    def show_menu(self, menu: Menu | None) -> None:
        if menu and not self._lines["menu"]:
            if self._root.grab_keyboard(False, X.GrabModeAsync, X.GrabModeAsync, X.CurrentTime):
                self._on_move()  # another program holds the keyboard, and its keys go unseen
        elif not menu and self._lines["menu"]:
            self._display.ungrab_keyboard(X.CurrentTime)
        self._lines["note"] = self._lines["note"] if menu is None else ""
        self._show("menu", menu.line() if menu else "")

    def close(self) -> None:
        with contextlib.suppress(error.ConnectionClosedError, ConnectionError):
            if not self._probe:
                self._accessibility.close()
                self._keyboard.give_back()
            self._display.close()

    def _watch(self) -> None:
        # From version 2.2 on, raw events include touches and come during other programs' grabs.
        opcode = self._display.display.get_extension_major(xinput.extname)
        xinput.XIQueryVersion(
            display=self._display.display, opcode=opcode, major_version=2, minor_version=2
        )
        kinds = [*_WATCHED, _RAW_TOUCH_BEGIN, _RAW_TOUCH_UPDATE, _RAW_TOUCH_END]
        mask = sum(1 << kind for kind in kinds)
        self._root.xinput_select_events([(xinput.AllMasterDevices, mask)])
        self._display.sync()

    def _accessibility_address(self) -> str | None:
        name = self._display.intern_atom("AT_SPI_BUS")
        found = self._root.get_full_property(name, X.AnyPropertyType)
        return bytes(found.value).decode(errors="replace") if found else None

    def _read_field(self, characters: int) -> TextField:
        self._read()
        if not self._accessibility.follows_a_field:
            return TextField()
        self._wait_for_program()
        field = self._accessibility.field(characters)
        self._read()
        return field

    def _on_move(self, after_word: bool = False) -> None:
        self._field = TextField()
        self._inputs.append(Moved(after_word))

    @_talking()
    def _read(self) -> None:
        if self._accessibility.refocused():
            self._on_move()
        while self._display.pending_events():
            event = self._display.next_event()
            if event.type == ge.GenericEventCode:
                self._on_raw(event.evtype, struct.unpack_from("=HII", event.data)[2])
            elif event.type == X.KeyPress:
                self._on_grabbed_key(event.detail, event.state)
            elif event.type == X.ClientMessage and event.data[1][0] == self._ping:
                self._pong = event.data[1][1]
            elif event.type == X.Expose:
                self._popup.draw()

    def _on_raw(self, kind: int, code: int) -> None:
        if kind in (_RAW_TOUCH_BEGIN, xinput.RawButtonPress) and is_over_panel(self._root):
            return
        if kind == xinput.RawKeyRelease:
            self._held.discard(code)
        elif kind == xinput.RawKeyPress:
            self._on_key(code)
        elif kind == _RAW_TOUCH_BEGIN or (kind == xinput.RawButtonPress and code not in _WHEEL):
            self._on_move()

    def _on_key(self, code: int) -> None:
        held = sum({self._keyboard.modifier_of(other) for other in self._held})
        if self._keyboard.modifier_of(code):
            self._held.add(code)
        elif not (self._keyboard.is_echo(code) or self._lines["menu"] or self._is_key(code, held)):
            character = keys.character_of(self._keyboard.keysym(code, held))
            in_word = character not in " ([{" and not held & keys.COMMAND_MODIFIERS
            self._on_move(after_word=in_word)

    def _on_grabbed_key(self, code: int, state: int) -> None:
        if self._is_key(code, state):
            self._inputs.append(Asked())
        else:
            self._inputs.append(Pressed(self._keyboard.keysym(code, state)))

    def _is_key(self, code: int, state: int) -> bool:
        return code == self._key_code and state & _HELD == self._key.modifiers

    def _focus(self) -> Any:
        focus = self._display.get_input_focus().focus
        if focus == X.PointerRoot:
            focus = self._root.query_pointer().child
        return focus or self._root

    def _family(self) -> Iterator[Any]:
        """The focused window and its ancestors. Any of them may vanish at any time."""
        window = self._focus()
        with contextlib.suppress(error.XError):
            while window and window != self._root:
                parent = window.query_tree().parent
                yield window
                window = parent

    def _wait_for_program(self) -> None:
        """A program answers a ping only after the keys that were sent before it."""
        with contextlib.suppress(error.XError):
            for window in self._family():
                if self._ping in window.get_wm_protocols():
                    self._pings += 1
                    self._root.change_attributes(event_mask=X.SubstructureNotifyMask)
                    kind = self._display.intern_atom("WM_PROTOCOLS")
                    data = (32, [self._ping, self._pings, window.id, 0, 0])
                    window.send_event(ClientMessage(window=window, client_type=kind, data=data))
                    self._display.flush()
                    self._wait(lambda: self._pong == self._pings, _PING_S)
                    self._root.change_attributes(event_mask=0)
                    return
        self._wait(lambda: False, self._keyboard.sent_at + _WITHOUT_PING_S - time.monotonic())

    @_talking()
    def _show(self, line: str, text: str) -> None:
        if self._lines[line] == text:
            return
        self._lines[line] = text
        if shown := next(filter(None, self._lines.values()), ""):
            with contextlib.suppress(error.XError):
                self._popup.show(
                    shown, over=[self._root, *self._family()][-1], cursor=self._field.cursor
                )
        else:
            self._popup.hide()
        self._display.flush()


def _connect() -> Any:
    place = f"X display {os.environ.get('DISPLAY', '')!r}"
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # the library warns of an empty Xauthority
            display = Display()
    except (error.DisplayError, error.ConnectionClosedError, error.XauthError, OSError):
        raise PendError(f"{place} cannot be opened; check DISPLAY and XAUTHORITY") from None
    for extension in ("XTEST", xinput.extname):
        if not display.has_extension(extension):
            raise PendError(f"{place} lacks the {extension} extension; use `--way ibus`")
    # Windows vanish at any time, and another program may hold the hotkey.
    display.set_error_handler(lambda *_: None)
    return display
