"""Reads the user's keys while the menu is open. libxkbcommon says what each one means."""

import ctypes
import os
from collections.abc import Callable
from ctypes import c_char_p, c_int, c_uint32, c_void_p

from pend.apps.typing import keys
from pend.apps.typing.wayland.wire import Arguments, Wire

_RELEASE = 0
_KEYMAP, _KEY, _MODIFIERS = 0, 1, 2
_XKB_FORMAT, _XKB_OFFSET = 1, 8
_SIGNATURES = {
    "context_new": (c_void_p, [c_int]),
    "context_unref": (None, [c_void_p]),
    "keymap_new_from_string": (c_void_p, [c_void_p, c_char_p, c_int, c_int]),
    "keymap_unref": (None, [c_void_p]),
    "state_new": (c_void_p, [c_void_p]),
    "state_unref": (None, [c_void_p]),
    "state_update_mask": (c_int, [c_void_p, *[c_uint32] * 6]),
    "state_key_get_one_sym": (c_uint32, [c_void_p, c_uint32]),
    "keysym_to_utf32": (c_uint32, [c_uint32]),
}


class KeyboardGrab:
    def __init__(self, wire: Wire, on_key: Callable[[int], None]) -> None:
        self._wire = wire
        self._on_key: Callable[[int], None] | None = on_key
        self._xkb = ctypes.CDLL("libxkbcommon.so.0")  # the compositor itself needs it
        for name, (result, arguments) in _SIGNATURES.items():
            function = getattr(self._xkb, f"xkb_{name}")
            function.restype, function.argtypes = result, arguments
        self._state: int | None = None
        self.id = wire.create(self._on_event)

    def release(self) -> None:
        self._wire.send(self.id, _RELEASE)
        self._xkb.xkb_state_unref(self._state)
        self._state = self._on_key = None

    def _on_event(self, opcode: int, arguments: Arguments) -> None:
        if opcode == _KEYMAP:
            arguments.number()
            file = arguments.file()
            layout = os.pread(file, arguments.number(), 0)
            os.close(file)
            if self._on_key:
                self._load(layout)
        elif opcode == _MODIFIERS and self._state:
            _, *masks, group = (arguments.number() for _ in range(5))
            self._xkb.xkb_state_update_mask(self._state, *masks, 0, 0, group)
        elif opcode == _KEY and self._state and self._on_key:
            _, _, code, down = (arguments.number() for _ in range(4))
            keysym = self._xkb.xkb_state_key_get_one_sym(self._state, code + _XKB_OFFSET)
            character = chr(self._xkb.xkb_keysym_to_utf32(keysym))
            if down:
                self._on_key(keys.keysym_of(character) if character.isprintable() else keysym)

    def _load(self, layout: bytes) -> None:
        xkb = self._xkb
        context = xkb.xkb_context_new(0)
        keymap = xkb.xkb_keymap_new_from_string(context, layout, _XKB_FORMAT, 0)
        xkb.xkb_state_unref(self._state)
        self._state = xkb.xkb_state_new(keymap) if keymap else None
        xkb.xkb_keymap_unref(keymap)
        xkb.xkb_context_unref(context)
