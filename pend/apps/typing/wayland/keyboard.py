"""A virtual keyboard with a layout of its own, made up for the text that it is about to type."""

import os
import time
from collections.abc import Iterable

from pend.apps.typing import keys
from pend.apps.typing.keys import KeyPool
from pend.apps.typing.wayland.wire import Wire

MANAGER = "zwp_virtual_keyboard_manager_v1"

_CREATE = 0
_KEYMAP, _KEY, _MODIFIERS = 0, 1, 2
_XKB_FORMAT, _XKB_OFFSET = 1, 8
# Some programs go by the key's place, so text uses only the places of printable keys,
_PRINTABLE = [*range(2, 14), *range(16, 28), *range(30, 42), *range(44, 54)]
# and these keys keep their own.
_PLACES = {keys.BACKSPACE: 14, keys.TAB: 15, keys.RETURN: 28, ord(" "): 57}


class VirtualKeyboard:
    def __init__(self, wire: Wire, seat: int) -> None:
        self._wire = wire
        self._pool = KeyPool(dict.fromkeys(_PRINTABLE, 0))
        self._ms = 0
        manager = wire.bind(MANAGER)
        self._id = wire.create()
        wire.send(manager, _CREATE, seat, self._id)
        self._send_layout()

    def type(self, keysyms: Iterable[int], modifiers: int = 0) -> None:
        for rebound, codes in self._pool.batches(keysyms):
            if rebound:
                self._send_layout()
            self._wire.send(self._id, _MODIFIERS, modifiers, 0, 0, 0)
            for code in codes:
                place = _PLACES.get(self._pool.bound[code], code)
                for down in (1, 0):
                    # Programs take keys with one time stamp for the same event.
                    self._ms = max(self._ms + down, time.monotonic_ns() // 1_000_000)
                    self._wire.send(self._id, _KEY, self._ms, place, down)
            self._wire.send(self._id, _MODIFIERS, 0, 0, 0, 0)
            self._wire.round_trip()

    def _send_layout(self) -> None:
        bound = self._pool.bound | {code: keysym for keysym, code in _PLACES.items()}
        codes = "".join(f"<K{code}> = {code + _XKB_OFFSET};" for code in bound)
        symbols = "".join(f"key <K{code}> {{[{sym:#x}]}};" for code, sym in bound.items() if sym)
        layout = (
            f"xkb_keymap {{ xkb_keycodes {{ minimum = 8; maximum = 255; {codes} }};"
            'xkb_types { include "complete" }; xkb_compatibility { include "complete" };'
            f"xkb_symbols {{ {symbols} }}; }};\0"
        ).encode()
        with open(os.memfd_create("pend-layout"), "wb", buffering=0) as file:  # noqa: PTH123
            file.write(layout)
            self._wire.send(self._id, _KEYMAP, _XKB_FORMAT, len(layout), file=file.fileno())
