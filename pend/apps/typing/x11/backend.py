"""X11 shows nothing of a text field, so this backend watches whether the user has done anything.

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
from pend.apps.typing.backend import (
    NO_FIELD,
    OTHER_WINDOW,
    Asked,
    Backend,
    Interrupted,
    Moved,
    Pressed,
)
from pend.apps.typing.field import Rectangle
from pend.apps.typing.keys import Chord
from pend.apps.typing.menu import Menu
from pend.apps.typing.x11.focus import focused_window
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
_UNSEEN_KEY_S = 0.015
_RELEASE_CHECK_S = 0.25
_GECKO = ("firefox", "thunderbird", "librewolf", "waterfox", "floorp", "tor browser")
_INPUT_METHOD_VARIABLES = ("GTK_IM_MODULE", "QT_IM_MODULE", "XMODIFIERS")
_ROOT_EVENTS = X.FocusChangeMask | X.PropertyChangeMask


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
        self._maybe_hotkey: Moved | None = None
        """What the last key amounts to, unless the grab of the hotkey takes it."""
        self._window = focused_window(self._display)
        self._ping = self._display.intern_atom("_NET_WM_PING")
        self._pings, self._pong = 0, 0
        self._lines = {"menu": "", "ghost": "", "note": ""}
        self._popup = Popup(self._display)
        if not probe:
            self._watch()
            self._accessibility.connect(self._accessibility_address())

    @_talking()
    def prepare(self) -> None:
        super().prepare()
        # With Ctrl held, letters would be commands.
        while self._root.query_pointer().mask & _HELD:
            self._wait(lambda: False, _RELEASE_CHECK_S)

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
        self._read_all()
        if self._accessibility.follows_a_widget and self._window.takes_pings:
            self._wait_for_program()
        super().look()
        self._check_focus()

    def obstacle(self) -> str | None:
        return super().obstacle() if self._window.handle else NO_FIELD

    def has_menu(self) -> bool:
        return True

    def show_ghost(self, text: str) -> None:
        self._show("ghost", text.strip())

    def show_note(self, text: str) -> None:
        self._show("note", text)

    @_talking()
    def show_menu(self, menu: Menu | None) -> None:
        if menu and not self._lines["menu"]:
            self._wait_for_program()  # or the grab would take keys that pend has just sent
            if self._root.grab_keyboard(False, X.GrabModeAsync, X.GrabModeAsync, X.CurrentTime):
                self._on_move()  # another program holds the keyboard, and its keys go unseen
        elif not menu and self._lines["menu"]:
            self._display.ungrab_keyboard(X.CurrentTime)
        self._lines["note"] = self._lines["note"] if menu is None else ""
        self._show("menu", menu.line() if menu else "")

    def close(self) -> None:
        super().close()
        with contextlib.suppress(error.ConnectionClosedError, ConnectionError):
            if not self._probe:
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
        self._root.change_attributes(event_mask=_ROOT_EVENTS)
        self._display.sync()

    def _accessibility_address(self) -> str | None:
        name = self._display.intern_atom("AT_SPI_BUS")
        found = self._root.get_full_property(name, X.AnyPropertyType)
        return bytes(found.value).decode(errors="replace") if found else None

    def _filenos(self) -> list[int]:
        return [self._display.fileno()]

    def _app(self) -> str | None:
        return self._window.app

    def _cursor(self) -> Rectangle | None:
        return self._widget.cursor

    def _deletes_unseen(self) -> bool:
        return True

    @_talking()
    def _edit(self, gone: str, text: str) -> None:
        backspaces, keysyms = [keys.BACKSPACE] * len(gone), list(map(keys.keysym_of, text))
        if (self._widget.is_gtk4 or self._accessibility.is_in_qt) and _has_input_method("ibus"):
            # While they wait for IBus to judge a key, they handle the next, which may overtake it.
            self._type_in_turn([[keysym] for keysym in backspaces + keysyms])
        elif self._app_is_among(_GECKO) and _has_input_method("ibus", "fcitx"):
            # When the input method hands a key back, Firefox drops the same key if that is waiting.
            self._type_in_turn([*_without_repeats(backspaces), *_without_repeats(keysyms)])
        else:
            if gone:
                self._type(backspaces)
                self._await_shown(text)
            self._type(keysyms)

    def _type_in_turn(self, runs: list[list[int]]) -> None:
        """Each run of keys once the program has shown the one before."""
        window, left = self._window, sum(map(len, runs))
        for run in runs:
            if self._window != window:
                raise Interrupted(OTHER_WINDOW)
            self._type(run)
            left -= len(run)
            if not self._catch_up(_PING_S, but=left) or self._has_moved():
                self._pause_for_program(_UNSEEN_KEY_S)

    @_talking()
    def _press(self, chord: Chord) -> None:
        self._type([chord.shifted_keysym()], chord.modifiers)

    def _type(self, keysyms: list[int], modifiers: int = 0) -> None:
        window = self._window

        def check() -> None:
            """The keyboard may have waited long for a busy program."""
            self._check_focus()
            if self._window != window:
                raise Interrupted(OTHER_WINDOW)

        self._keyboard.type(keysyms, modifiers, check)

    def _pause_for_program(self, seconds: float) -> None:
        self._wait_for_program()
        super()._pause_for_program(seconds)
        self._wait_for_program()

    def _check_focus(self) -> None:
        previous, self._window = self._window, focused_window(self._display)
        if self._window.handle != previous.handle:
            self._on_leave()

    @_talking()
    def _read(self) -> None:
        while self._display.pending_events():
            self._on_event(self._display.next_event())
            if self._maybe_hotkey is not None and not self._display.pending_events():
                self._display.sync()
                if not self._display.pending_events():
                    self._count_key()

    def _on_event(self, event: Any) -> None:
        if event.type == ge.GenericEventCode:
            self._count_key()
            self._on_raw(event.evtype, struct.unpack_from("=HII", event.data)[2])
        elif event.type == X.KeyPress:
            self._maybe_hotkey = None
            self._on_grabbed_key(event.detail, event.state)
        elif event.type == X.ClientMessage and event.data[1][0] == self._ping:
            self._pong = event.data[1][1]
        elif event.type in (X.FocusIn, X.FocusOut, X.PropertyNotify):
            self._check_focus()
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
            self._on_move(Moved(clicked=True))

    def _on_key(self, code: int) -> None:
        if self._keyboard.modifier_of(code):
            self._held.add(code)
        elif not (self._keyboard.is_echo(code) or self._lines["menu"]):
            held = sum({self._keyboard.modifier_of(other) for other in self._held})
            keysym = self._keyboard.keysym(code, held)
            self._maybe_hotkey = Moved(after_word=keys.continues_word(keysym, held))

    def _count_key(self) -> None:
        if self._maybe_hotkey is not None:
            self._on_move(self._maybe_hotkey)
            self._maybe_hotkey = None

    def _on_grabbed_key(self, code: int, state: int) -> None:
        self._held.clear()  # their releases may come during the grab, which hides raw events
        if code == self._key_code and state & _HELD == self._key.modifiers:
            self._inputs.append(Asked())
        else:
            self._inputs.append(Pressed(self._keyboard.keysym(code, state, self._keyboard.group())))

    def _wait_for_program(self) -> None:
        """A program answers a ping only after the keys that were sent before it."""
        window = self._window
        if not window.takes_pings:
            self._wait(lambda: False, self._keyboard.sent_at + _WITHOUT_PING_S - time.monotonic())
            return
        self._pings += 1
        kind = self._display.intern_atom("WM_PROTOCOLS", only_if_exists=True)
        data = (32, [self._ping, self._pings, window.handle.id, 0, 0])
        # Qt answers to the first of these masks, and other programs to the second.
        mask = X.StructureNotifyMask | X.SubstructureNotifyMask
        self._root.change_attributes(event_mask=_ROOT_EVENTS | mask)
        window.handle.send_event(ClientMessage(window=window.handle, client_type=kind, data=data))
        self._display.flush()
        self._wait(lambda: self._pong == self._pings or self._window != window, _PING_S)
        self._root.change_attributes(event_mask=_ROOT_EVENTS)

    @_talking()
    def _show(self, line: str, text: str) -> None:
        if self._lines[line] == text:
            return
        self._lines[line] = text
        if shown := next(filter(None, self._lines.values()), ""):
            with contextlib.suppress(error.XError):
                self._popup.show(shown, self._window.handle or self._root, self._cursor())
        else:
            self._popup.hide()
        self._display.flush()


def _has_input_method(*names: str) -> bool:
    chosen = " ".join(os.environ.get(name, "") for name in _INPUT_METHOD_VARIABLES)
    return any(name in chosen for name in names)


def _without_repeats(keysyms: list[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for keysym in keysyms:
        if not runs or keysym in runs[-1]:
            runs.append([])
        runs[-1].append(keysym)
    return runs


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
