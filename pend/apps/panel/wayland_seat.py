"""The pointer, the fingers and the pens of a Wayland seat, on the panel's one surface."""

from PySide6.QtCore import QPointF

from pend.apps.panel.pens import Touch
from pend.apps.panel.surface import SurfaceOwner
from pend.apps.typing.wayland.wire import Arguments, Wire

_TABLETS = "zwp_tablet_manager_v2"
_HAS_POINTER, _HAS_TOUCH = 1, 4
_GET_POINTER, _GET_TOUCH, _SET_CURSOR = 0, 2, 0
_ENTER, _LEAVE, _MOTION, _BUTTON = range(4)
_DOWN, _UP, _MOVED, _CANCEL = 0, 1, 2, 4
_TOOL_ADDED = 1
_TOOL_TYPE, _TOOL_OUT, _TOOL_DOWN, _TOOL_UP, _TOOL_MOTION, _TOOL_PRESSURE = 0, 7, 8, 9, 10, 11
_TOOL_FRAME = 18
_LEFT_BUTTON, _ERASER = 0x110, 0x141


class WaylandSeat:
    def __init__(self, wire: Wire, owner: SurfaceOwner, cursor: int, hotspot: int) -> None:
        self._wire, self._owner, self._cursor = wire, owner, (cursor, hotspot, hotspot)
        self._devices: dict[int, int] = {}
        self._point, self._pressed = QPointF(), False
        self._finger: int | None = None
        self._tools: list[_Tool] = []
        self._seat = wire.bind("wl_seat", handler=self._on_seat)
        if _TABLETS in wire.globals:
            manager = wire.bind(_TABLETS)
            wire.send(manager, 0, wire.create(self._on_tablets), self._seat)

    def _on_seat(self, opcode: int, arguments: Arguments) -> None:
        has = arguments.number()
        kinds = (
            (_HAS_POINTER, _GET_POINTER, self._on_pointer),
            (_HAS_TOUCH, _GET_TOUCH, self._on_touch),
        )
        for kind, request, handler in kinds:
            if not has & kind:
                self._devices.pop(kind, None)
            elif kind not in self._devices:
                self._devices[kind] = self._wire.create(handler)
                self._wire.send(self._seat, request, self._devices[kind])

    def _on_pointer(self, opcode: int, arguments: Arguments) -> None:
        pens, first = self._owner.pens, arguments.number()
        if opcode == _ENTER and _HAS_POINTER in self._devices:
            arguments.number()
            self._wire.send(self._devices[_HAS_POINTER], _SET_CURSOR, first, *self._cursor)
        if opcode in (_ENTER, _MOTION):
            self._point = _position(arguments)
            if self._pressed and opcode == _MOTION:
                pens.move(Touch(self._point, first))
            else:
                self._owner.point_at(self._point)
        elif opcode == _LEAVE:
            if self._pressed:
                self._pressed = False
                pens.release(cancelled=True)
            self._owner.point_at(None)
        elif opcode == _BUTTON:
            ms, button, down = arguments.number(), arguments.number(), bool(arguments.number())
            if button == _LEFT_BUTTON and down != self._pressed:
                self._pressed = down
                pens.press(Touch(self._point, ms)) if down else pens.release()

    def _on_touch(self, opcode: int, arguments: Arguments) -> None:
        """One finger writes. Any beside a pen is the hand at rest."""
        pens = self._owner.pens
        if opcode == _DOWN:
            _, ms, _, finger = (arguments.number() for _ in range(4))
            if not (pens.is_down or any(tool.near for tool in self._tools)):
                self._finger = finger
                pens.press(Touch(_position(arguments), ms))
        elif opcode == _MOVED:
            ms = arguments.number()
            if arguments.number() == self._finger:
                pens.move(Touch(_position(arguments), ms))
        elif opcode in (_UP, _CANCEL) and self._finger is not None:
            lifted = [arguments.number() for _ in range(3)][-1] if opcode == _UP else self._finger
            if lifted == self._finger:
                self._finger = None
                pens.release(cancelled=opcode == _CANCEL)

    def _on_tablets(self, opcode: int, arguments: Arguments) -> None:
        if opcode == _TOOL_ADDED:
            tool = _Tool(self._owner)
            self._tools.append(tool)
            self._wire.adopt(arguments.number(), tool.on_event)


class _Tool:
    """One end of a pen. Its events take effect together, at a frame."""

    def __init__(self, owner: SurfaceOwner) -> None:
        self._owner = owner
        self._touch = Touch(QPointF(), 0.0)
        self.near = self._down = self._was_down = False

    def on_event(self, opcode: int, arguments: Arguments) -> None:
        if opcode == _TOOL_TYPE:
            self._touch = self._touch._replace(erases=arguments.number() == _ERASER)
        elif opcode == _TOOL_MOTION:
            self._touch, self.near = self._touch._replace(point=_position(arguments)), True
        elif opcode == _TOOL_PRESSURE:
            self._touch = self._touch._replace(pressure=max(arguments.number() / 0xFFFF, 0.02))
        elif opcode in (_TOOL_DOWN, _TOOL_UP, _TOOL_OUT):
            self._down, self.near = opcode == _TOOL_DOWN, opcode != _TOOL_OUT
        elif opcode == _TOOL_FRAME:
            self._apply(self._touch._replace(ms=arguments.number()))

    def _apply(self, touch: Touch) -> None:
        pens, was_down, self._was_down = self._owner.pens, self._was_down, self._down
        if self._down:
            (pens.move if was_down else pens.press)(touch)
            return
        if was_down:
            pens.release()
        self._owner.point_at(touch.point if self.near else None)


def _position(arguments: Arguments) -> QPointF:
    x, y = ((arguments.number() ^ 1 << 31) - (1 << 31) for _ in range(2))
    return QPointF(x / 256, y / 256)
