"""Reads the user's keys while the menu is open."""

import os
from collections.abc import Callable

from pend.apps.typing.wayland.keymap import Keymap
from pend.apps.typing.wayland.wire import Arguments, Wire

_RELEASE = 0
_KEYMAP, _KEY, _MODIFIERS = 0, 1, 2


class KeyboardGrab:
    def __init__(self, wire: Wire, on_key: Callable[[int], None]) -> None:
        self._wire = wire
        self._on_key: Callable[[int], None] | None = on_key
        self._keymap = Keymap()
        self.id = wire.create(self._on_event)

    def release(self) -> None:
        self._wire.send(self.id, _RELEASE)
        self._keymap.close()
        self._on_key = None

    def _on_event(self, opcode: int, arguments: Arguments) -> None:
        if self._on_key is None:
            if opcode == _KEYMAP:
                os.close(arguments.file())
        elif opcode == _KEYMAP:
            self._keymap.load(arguments)
        elif opcode == _MODIFIERS:
            _, *masks = (arguments.number() for _ in range(5))
            self._keymap.set_modifiers(*masks)
        elif opcode == _KEY:
            _, _, code, down = (arguments.number() for _ in range(4))
            if down:
                self._on_key(self._keymap.keysym(code))
