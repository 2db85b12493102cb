"""The portal has only the keys of the user's layout. This finds those that give a keysym."""

import contextlib

from pend.apps.typing import keys
from pend.apps.typing.keys import Chord
from pend.apps.typing.wayland.keymap import Keymap
from pend.apps.typing.wayland.wire import Arguments, Wire

Stroke = tuple[int, ...]
"""Key codes that are pressed in this order, and released in the reverse."""

_GET_KEYBOARD, _KEYMAP = 1, 0
_ALTGR = 0x80
_MODIFIER_KEYSYMS = {
    keys.CONTROL: 0xFFE3,
    keys.ALT: 0xFFE9,
    keys.SUPER: 0xFFEB,
    keys.SHIFT: 0xFFE1,
    _ALTGR: 0xFE03,
}
_KEYPAD = {55, *range(71, 84), 96, 98, 117, 118, 121}
_CODES = [code for code in range(1, 128) if code not in _KEYPAD]


class KeyLayout:
    def __init__(self, wire: Wire) -> None:
        self._keymap = Keymap()
        self._places: dict[int, dict[int, tuple[int, int]]] = {}
        seat = wire.bind("wl_seat")
        wire.send(seat, _GET_KEYBOARD, wire.create(self._on_event))
        wire.round_trip()

    def stroke(self, chord: Chord, group: int) -> Stroke | None:
        places = self._places.get(group) or self._places.setdefault(group, self._scan(group))
        if chord.modifiers and chord.keysym not in places and group:
            return self.stroke(chord, 0)  # programs take Ctrl+Z by its place in a Latin layout
        with contextlib.suppress(KeyError):
            code, level = places[chord.keysym]
            bits = level | chord.modifiers
            held = [keysym for bit, keysym in _MODIFIER_KEYSYMS.items() if bit & bits]
            return (*(places[keysym][0] for keysym in held), code)
        return None

    def _scan(self, group: int) -> dict[int, tuple[int, int]]:
        places: dict[int, tuple[int, int]] = {}
        for level in (0, keys.SHIFT, _ALTGR, _ALTGR | keys.SHIFT):
            self._keymap.set_modifiers(level, group=group)
            for code in _CODES:
                places.setdefault(self._keymap.keysym(code), (code, level))
        return places

    def _on_event(self, opcode: int, arguments: Arguments) -> None:
        if opcode == _KEYMAP:
            self._keymap.load(arguments)
            self._places.clear()
