"""The user's keyboard layout, through libxkbcommon, which every compositor itself needs."""

import ctypes
import os
from ctypes import c_char_p, c_int, c_uint32, c_void_p
from functools import cache

from pend.apps.typing import keys
from pend.apps.typing.wayland.wire import Arguments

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


class Keymap:
    """Until one is loaded, no key means anything."""

    def __init__(self) -> None:
        self._state: int | None = None

    def load(self, event: Arguments) -> None:
        """Takes a `keymap` event."""
        event.number()
        file = event.file()
        text = os.pread(file, event.number(), 0)
        os.close(file)
        self.close()
        context = _xkb().xkb_context_new(0)
        keymap = _xkb().xkb_keymap_new_from_string(context, text, _XKB_FORMAT, 0)
        self._state = _xkb().xkb_state_new(keymap) if keymap else None
        _xkb().xkb_keymap_unref(keymap)
        _xkb().xkb_context_unref(context)

    def set_modifiers(self, held: int, latched: int = 0, locked: int = 0, group: int = 0) -> None:
        if self._state:
            _xkb().xkb_state_update_mask(self._state, held, latched, locked, 0, 0, group)

    def keysym(self, code: int) -> int:
        """What a key means with those modifiers; for a character, as `keys.keysym_of` has it."""
        if not self._state:
            return 0
        keysym: int = _xkb().xkb_state_key_get_one_sym(self._state, code + _XKB_OFFSET)
        character = chr(_xkb().xkb_keysym_to_utf32(keysym))
        return keys.keysym_of(character) if character.isprintable() else keysym

    def close(self) -> None:
        _xkb().xkb_state_unref(self._state)
        self._state = None


@cache
def _xkb() -> ctypes.CDLL:
    library = ctypes.CDLL("libxkbcommon.so.0")
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(library, f"xkb_{name}")
        function.restype, function.argtypes = result, arguments
    return library
