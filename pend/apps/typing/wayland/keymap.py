"""The user's keyboard layout, as the compositor tells it."""

import os

from pend.apps.typing import keys
from pend.apps.typing.wayland.wire import Arguments
from pend.apps.typing.xkb import xkb

_XKB_FORMAT, _XKB_OFFSET = 1, 8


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
        context = xkb().xkb_context_new(0)
        keymap = xkb().xkb_keymap_new_from_string(context, text, _XKB_FORMAT, 0)
        self._state = xkb().xkb_state_new(keymap) if keymap else None
        xkb().xkb_keymap_unref(keymap)
        xkb().xkb_context_unref(context)

    def set_modifiers(self, held: int, latched: int = 0, locked: int = 0, group: int = 0) -> None:
        if self._state:
            xkb().xkb_state_update_mask(self._state, held, latched, locked, 0, 0, group)

    def keysym(self, code: int) -> int:
        """What a key means with those modifiers; for a character, as `keys.keysym_of` has it."""
        if not self._state:
            return 0
        keysym: int = xkb().xkb_state_key_get_one_sym(self._state, code + _XKB_OFFSET)
        character = keys.character_of(keysym)
        return keys.keysym_of(character) if character else keysym

    def close(self) -> None:
        xkb().xkb_state_unref(self._state)
        self._state = None
