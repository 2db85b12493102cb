"""Which window is active, on compositors that tell this to task bars."""

import struct
from collections.abc import Callable
from functools import partial

from pend.apps.typing.wayland.wire import Arguments, Wire

_MANAGER = "zwlr_foreign_toplevel_manager_v1"
_TOPLEVEL = 0
_APP_ID, _STATE, _CLOSED = 1, 4, 6
_DESTROY = 7
_ACTIVATED = 2


class Toplevels:
    def __init__(self, wire: Wire, on_change: Callable[[], None]) -> None:
        self._wire, self._on_change = wire, on_change
        self._apps: dict[int, str] = {}
        self._active: int | None = None
        self._is_told = _MANAGER in wire.globals
        if self._is_told:
            wire.bind(_MANAGER, self._on_manager)

    @property
    def app(self) -> str | None:
        return self._apps.get(self._active or 0)

    @property
    def none_is_active(self) -> bool:
        return self._is_told and self._active is None

    def _on_manager(self, opcode: int, arguments: Arguments) -> None:
        if opcode == _TOPLEVEL:
            window = arguments.number()
            self._wire.adopt(window, partial(self._on_window, window))

    def _on_window(self, window: int, opcode: int, arguments: Arguments) -> None:
        if opcode == _APP_ID:
            self._apps[window] = arguments.string().decode(errors="replace")
        elif opcode == _STATE:
            self._activate(window, (_ACTIVATED,) in struct.iter_unpack("=I", arguments.array()))
        elif opcode == _CLOSED:
            self._activate(window, False)
            self._apps.pop(window, None)
            self._wire.adopt(window, None)
            self._wire.send(window, _DESTROY)

    def _activate(self, window: int, is_active: bool) -> None:
        if is_active != (window == self._active):
            self._active = window if is_active else None
            self._on_change()
