"""An input method where the program has a text field for one, and a keyboard everywhere else."""

import time
from dataclasses import dataclass, replace

from pend.apps.typing import keys
from pend.apps.typing.backend import NO_FIELD, Changed, Pressed, Undeliverable
from pend.apps.typing.input_method import PURPOSES, InputMethod
from pend.apps.typing.keys import Chord
from pend.apps.typing.menu import Menu
from pend.apps.typing.surroundings import Around
from pend.apps.typing.wayland import keyboard
from pend.apps.typing.wayland.grab import KeyboardGrab
from pend.apps.typing.wayland.windows import Toplevels
from pend.apps.typing.wayland.wire import Arguments, Wire
from pend.core.errors import PendError

_MANAGER = "zwp_input_method_manager_v2"
_GET_INPUT_METHOD = 0
_COMMIT_STRING, _SET_PREEDIT, _DELETE_SURROUNDING, _COMMIT, _GRAB_KEYBOARD = 0, 1, 2, 3, 5
_ACTIVATE, _DEACTIVATE, _SURROUNDING_TEXT, _CONTENT_TYPE, _DONE, _UNAVAILABLE = 0, 1, 2, 4, 5, 6
_HIDDEN_OR_SENSITIVE = 0x40 | 0x80
_PURPOSES = PURPOSES | {13: "terminal"}
_MESSAGE_CHARACTERS = 900  # a message holds 4,000 bytes
_KEYS_AT_ONCE = 16
_ECHO_S = 0.05
_REPORT_TRIES, _REPORT_S = 10, 0.2


@dataclass(frozen=True)
class _TextInput:
    serial: int
    """Tells one activation from the next."""
    around: Around | None = None
    purpose: str = "text"


class Wayland(InputMethod):
    name = "Wayland"

    def __init__(self, probe: bool) -> None:
        super().__init__()
        self._wire = Wire()
        if not {keyboard.MANAGER, "wl_seat"} <= self._wire.globals.keys():
            self._wire.close()
            raise PendError("this compositor has no virtual keyboards")
        self._serial = 0
        self._committed = (-1, 0.0)
        """The serial and the time of the last commit."""
        self._input: _TextInput | None = None
        self._pending: _TextInput | None = None
        self._preedit_in_doubt = False
        self._grab: KeyboardGrab | None = None
        if probe:
            return
        seat = self._wire.bind("wl_seat")
        self._keyboard = keyboard.VirtualKeyboard(self._wire, seat)
        self._windows = Toplevels(self._wire, self._on_leave)
        if _MANAGER in self._wire.globals:
            manager = self._wire.bind(_MANAGER)
            self._id = self._wire.create(self._on_event)
            self._wire.send(manager, _GET_INPUT_METHOD, seat, self._id)
        self._wire.round_trip()
        self._accessibility.connect()
        self._accessibility.follow_cursor()

    def prepare(self) -> None:
        super().prepare()
        self._wire.round_trip()

    def obstacle(self) -> str | None:
        if self._input:
            return None
        return NO_FIELD if self._windows.none_is_active else super().obstacle()

    def show_menu(self, menu: Menu | None) -> None:
        if menu and self._input:
            if self._grab is None:
                self._grab = KeyboardGrab(
                    self._wire, lambda keysym: self._inputs.append(Pressed(keysym))
                )
                self._wire.send(self._id, _GRAB_KEYBOARD, self._grab.id)
            self.show_ghost(f"  {menu.line()}")
        elif self._grab:
            self._grab.release()
            self._grab = None
            self.show_ghost("")

    def edit(self, gone: str, text: str) -> None:
        for _ in range(_REPORT_TRIES if gone and self._reports else 0):
            if self._reported.is_current or self._deletes_text(gone):
                break
            self._ask_for_report()
            self._wait(lambda: self._reported.is_current, _REPORT_S)
        if gone and self._has_moved():
            raise Undeliverable("the cursor has moved")
        super().edit(gone, text)

    def close(self) -> None:
        super().close()
        self._wire.close()

    def _filenos(self) -> list[int]:
        return [self._wire.fileno()]

    def _app(self) -> str | None:
        return self._windows.app or self._accessibility.app()

    def _declared_purpose(self) -> str | None:
        return self._input.purpose if self._input else None

    def _deletes_text(self, text: str) -> bool:
        """GTK 4.8 takes the count of bytes for one of characters.

        Others convert it by the last report, which in Firefox is an old one.
        """
        return (
            text.isascii() and super()._deletes_text(text) and self._reported.counts_bytes_of(text)
        )

    def _edit(self, gone: str, text: str) -> None:
        # foot drops a commit that crosses one of its own, and would never tell. Keys arrive.
        by_keys = not self._reports or self.field().purpose == "terminal"
        if gone and (by_keys or not self._goes_as_text):
            self.show_ghost("")
            self._keyboard.type([keys.BACKSPACE] * len(gone))
            self._await_shown(text)
            gone = ""
        if by_keys:
            self.show_ghost("")
            self._type(text)
            return
        for start in range(0, len(text) or 1, _MESSAGE_CHARACTERS):
            self._await_serial()
            if gone:
                self._wire.send(self._id, _DELETE_SURROUNDING, len(gone.encode()), 0)
            self._wire.send(self._id, _COMMIT_STRING, text[start : start + _MESSAGE_CHARACTERS])
            self._commit()
            gone = self._ghost = ""

    def _type(self, text: str) -> None:
        """Behind Fcitx5, Qt loses and swaps keys if hundreds come at once."""
        for start in range(0, len(text), _KEYS_AT_ONCE):
            if start:
                self._await_shown(text[start:])
            self._keyboard.type(map(keys.keysym_of, text[start : start + _KEYS_AT_ONCE]))

    def _press(self, chord: Chord) -> None:
        self.show_ghost("")
        self._keyboard.type([chord.shifted_keysym()], chord.modifiers)

    def _set_preedit(self, text: str) -> None:
        self._wire.send(self._id, _SET_PREEDIT, text[:_MESSAGE_CHARACTERS], 0, 0)
        self._commit()
        self._preedit_in_doubt = not self._reports

    def _ask_for_report(self) -> None:
        if self._reports:
            self._set_preedit(self._ghost)

    def _await_serial(self) -> None:
        """A compositor may drop a commit that crosses the program's answer to the last one."""
        serial, when = self._committed
        self._wait(lambda: self._serial != serial, when + _ECHO_S - time.monotonic())
        self._wire.round_trip()

    def _commit(self) -> None:
        self._wire.send(self._id, _COMMIT, self._serial)
        self._committed = self._serial, time.monotonic()

    def _read(self) -> None:
        self._wire.read()

    def _on_event(self, opcode: int, arguments: Arguments) -> None:
        if opcode == _ACTIVATE:
            self._pending = _TextInput(self._serial)
        elif opcode in (_DEACTIVATE, _UNAVAILABLE):
            self._pending = None
        elif opcode == _SURROUNDING_TEXT and self._pending:
            text, cursor, anchor = arguments.string(), arguments.number(), arguments.number()
            start, end = sorted((cursor, anchor))
            before, after = (part.decode(errors="replace") for part in (text[:start], text[end:]))
            self._pending = replace(self._pending, around=Around(before, after, start != end))
        elif opcode == _CONTENT_TYPE and self._pending:
            hidden, purpose = arguments.number() & _HIDDEN_OR_SENSITIVE, arguments.number()
            name = "password" if hidden else _PURPOSES.get(purpose, "text")
            self._pending = replace(self._pending, purpose=name)
        if opcode in (_DONE, _UNAVAILABLE):
            self._on_done()

    def _on_done(self) -> None:
        self._serial += 1
        previous, self._input = self._input, self._pending
        if (previous and previous.serial) != (self._input and self._input.serial):
            self._on_other_field()
            self._on_move()
        elif previous and self._input and previous.purpose != self._input.purpose:
            self._inputs.append(Changed())
        if self._input and self._input.around:
            self._on_report(self._input.around)
        elif self._input and self._preedit_in_doubt:
            self._set_preedit(self._ghost)  # this may be the commit that crossed it
            self._preedit_in_doubt = False
