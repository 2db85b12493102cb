"""An input method where the program has a text field for one, and a keyboard everywhere else."""

from dataclasses import dataclass, replace

from pend.apps.typing import keys
from pend.apps.typing.backend import Pressed
from pend.apps.typing.input_method import InputMethod
from pend.apps.typing.keys import Chord
from pend.apps.typing.menu import Menu
from pend.apps.typing.surroundings import Around
from pend.apps.typing.wayland import keyboard
from pend.apps.typing.wayland.grab import KeyboardGrab
from pend.apps.typing.wayland.wire import Arguments, Wire
from pend.core.errors import PendError

_MANAGER = "zwp_input_method_manager_v2"
_GET_INPUT_METHOD = 0
_COMMIT_STRING, _SET_PREEDIT, _DELETE_SURROUNDING, _COMMIT, _GRAB_KEYBOARD = 0, 1, 2, 3, 5
_ACTIVATE, _DEACTIVATE, _SURROUNDING_TEXT, _CONTENT_TYPE, _DONE, _UNAVAILABLE = 0, 1, 2, 4, 5, 6
_HIDDEN_OR_SENSITIVE = 0x40 | 0x80
_PASSWORD, _PIN, _TERMINAL = 8, 9, 13
_MESSAGE_CHARACTERS = 900  # a message holds 4,000 bytes


@dataclass(frozen=True)
class _Field:
    serial: int
    """Tells one activation from the next."""
    around: Around | None = None
    hints: int = 0
    purpose: int = 0


class Wayland(InputMethod):
    name = "Wayland"

    def __init__(self, probe: bool) -> None:
        super().__init__()
        self._wire = Wire()
        if not {keyboard.MANAGER, "wl_seat"} <= self._wire.globals.keys():
            self._wire.close()
            raise PendError("this compositor has no virtual keyboards, so pend needs IBus")
        self._serial = 0
        self._field: _Field | None = None
        self._pending: _Field | None = None
        self._ghost = ""
        self._grab: KeyboardGrab | None = None
        if probe:
            return
        seat = self._wire.bind("wl_seat")
        self._keyboard = keyboard.VirtualKeyboard(self._wire, seat)
        if _MANAGER in self._wire.globals:
            manager = self._wire.bind(_MANAGER)
            self._id = self._wire.create(self._on_event)
            self._wire.send(manager, _GET_INPUT_METHOD, seat, self._id)
        self._wire.round_trip()

    def fileno(self) -> int:
        return self._wire.fileno()

    def prepare(self) -> None:
        self._settle()
        self._wire.round_trip()  # a commit that is behind the compositor's count may be dropped

    def is_private(self) -> bool:
        field = self._field
        return bool(
            field and (field.hints & _HIDDEN_OR_SENSITIVE or field.purpose in (_PASSWORD, _PIN))
        )

    def edit(self, gone: str, text: str) -> None:
        if self._field is None:
            self._keyboard.type(map(keys.keysym_of, text))
            return
        for start in range(0, len(text) or 1, _MESSAGE_CHARACTERS):
            if start:
                self.prepare()
            part = text[start : start + _MESSAGE_CHARACTERS]
            self._expect_edit(gone, part)
            if gone:
                self._wire.send(self._id, _DELETE_SURROUNDING, len(gone.encode()), 0)
            self._wire.send(self._id, _COMMIT_STRING, part)
            self._commit()
            gone = self._ghost = ""

    def show_ghost(self, text: str) -> None:
        text = text[:_MESSAGE_CHARACTERS]
        if self._field and text != self._ghost:
            self._ghost = text
            self._wire.send(self._id, _SET_PREEDIT, text, 0, 0)
            self._commit()

    def show_menu(self, menu: Menu | None) -> None:
        if menu and self._field:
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

    def close(self) -> None:
        self._wire.close()

    def _is_readable(self) -> bool:
        return bool(self._field and self._field.around)

    def _is_terminal(self) -> bool:
        return bool(self._field and self._field.purpose == _TERMINAL)

    def _send_key(self, chord: Chord) -> None:
        self._keyboard.type([chord.shifted_keysym()], chord.modifiers)

    def _commit(self) -> None:
        self._wire.send(self._id, _COMMIT, self._serial)

    def _read(self) -> None:
        self._wire.read()

    def _on_event(self, opcode: int, arguments: Arguments) -> None:
        if opcode == _ACTIVATE:
            self._pending = _Field(self._serial)
        elif opcode in (_DEACTIVATE, _UNAVAILABLE):
            self._pending = None
        elif opcode == _SURROUNDING_TEXT and self._pending:
            text, cursor, anchor = arguments.string(), arguments.number(), arguments.number()
            start, end = sorted((cursor, anchor))
            before, after = (part.decode(errors="replace") for part in (text[:start], text[end:]))
            self._pending = replace(self._pending, around=Around(before, after, start != end))
        elif opcode == _CONTENT_TYPE and self._pending:
            hints, purpose = arguments.number(), arguments.number()
            self._pending = replace(self._pending, hints=hints, purpose=purpose)
        if opcode in (_DONE, _UNAVAILABLE):
            self._on_done()

    def _on_done(self) -> None:
        self._serial += 1
        previous, self._field = self._field, self._pending
        if (previous and previous.serial) != (self._field and self._field.serial):
            self._ghost = ""
            self._on_move()
        if self._field and self._field.around:
            self._on_report(self._field.around)
