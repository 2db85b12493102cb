"""The panel as a Wayland layer surface. Qt has no plugin for those, so it only paints it."""

import math
import mmap
import os
from collections.abc import Callable

from PySide6.QtCore import QPointF, QRect, QSize, QSocketNotifier, Qt
from PySide6.QtGui import QColor, QGuiApplication, QImage, QPainter, QPen

from pend.apps.panel.desktop import LAYER_SHELL
from pend.apps.panel.surface import SurfaceOwner
from pend.apps.panel.wayland_seat import WaylandSeat
from pend.apps.typing.wayland.wire import Arguments, Wire
from pend.core.errors import PendError

_DESTROY, _ATTACH, _DAMAGE, _COMMIT, _SET_SCALE = 0, 1, 2, 6, 8  # of wl_surface
_SET_SIZE, _SET_ANCHOR, _SET_ZONE, _SET_MARGIN, _ACK, _DESTROY_LAYER = 0, 1, 2, 3, 6, 7
_TOP, _BOTTOM, _LEFT, _RIGHT = 1, 2, 4, 8
_OVERLAY = 3  # above full-screen windows too
_KWIN_SHELL = "org_kde_plasma_shell"
_ARGB = 0
_CURSOR_PX = 12


class _Buffer:
    """Pixels that are shared with the compositor."""

    def __init__(self, wire: Wire, shm: int, size: QSize, released: Callable[[], None]) -> None:
        self.size, self.busy, self._released = size, False, released
        width, height = size.width(), size.height()
        file = os.memfd_create("pend-panel")
        try:
            os.ftruncate(file, 4 * width * height)
            self._memory = mmap.mmap(file, 0)
            pool = wire.create()
            wire.send(shm, 0, pool, len(self._memory), file=file)
        finally:
            os.close(file)
        self.id = wire.create(self._on_release)
        wire.send(pool, 0, self.id, 0, width, height, 4 * width, _ARGB)
        wire.send(pool, 1)

    def fill(self, scale: int, paint: Callable[[QPainter], None]) -> None:
        image = QImage(self.size, QImage.Format.Format_ARGB32_Premultiplied)
        image.setDevicePixelRatio(scale)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            paint(painter)
        self._memory[:] = image.constBits()
        self.busy = True

    def _on_release(self, *_: object) -> None:
        self.busy = False
        self._released()


class _Layer:
    """One surface, from its creation to its end. It takes no keyboard unless it asks for one."""

    def __init__(
        self, wire: Wire, compositor: int, shell: int, changed: Callable[[], None]
    ) -> None:
        self._wire, self._changed = wire, changed
        self.size: QSize | None = None
        """As the compositor has configured it."""
        self.closed = False
        self.surface = wire.create()
        wire.send(compositor, 0, self.surface)
        self._id = wire.create(self._on_event)
        # KWin activates any surface that is clicked, unless its namespace makes it a dock.
        namespace = "dock" if _KWIN_SHELL in wire.globals else "pend-panel"
        wire.send(shell, 0, self._id, self.surface, 0, _OVERLAY, namespace)

    def place(self, anchor: int, rect: QRect, zone: int = 0) -> None:
        send = self._wire.send
        send(self._id, _SET_SIZE, rect.width(), rect.height())
        send(self._id, _SET_ANCHOR, anchor)
        send(self._id, _SET_MARGIN, rect.top(), 0, 0, rect.left())
        send(self._id, _SET_ZONE, zone)
        send(self.surface, _COMMIT)

    def destroy(self) -> None:
        self.closed = True
        self._wire.send(self._id, _DESTROY_LAYER)
        self._wire.send(self.surface, _DESTROY)

    def _on_event(self, opcode: int, arguments: Arguments) -> None:
        if self.closed:
            return
        if opcode == 0:
            self._wire.send(self._id, _ACK, arguments.number())
            self.size = QSize(arguments.number(), arguments.number())
        else:  # its screen was unplugged
            self.closed = True
        self._changed()


class LayerSurface:
    translucent = True
    follows_drag = False  # during a drag, compositors differ on what positions are relative to

    def __init__(self, owner: SurfaceOwner, wire: Wire, lost: Callable[[str], None]) -> None:
        self._owner, self._wire, self._lost = owner, wire, lost
        self._compositor = wire.bind("wl_compositor", version=3)
        self._shm, self._shell = wire.bind("wl_shm"), wire.bind(LAYER_SHELL)
        self._layer: _Layer | None = None
        self._size, self._free = QSize(), QRect(0, 0, 1280, 720)
        self._buffers: list[_Buffer] = []
        self._stale = False
        self._seat = WaylandSeat(wire, owner, self._cursor(), _CURSOR_PX // 2)
        self._notifier = QSocketNotifier(wire.fileno(), QSocketNotifier.Type.Read)
        self._notifier.activated.connect(self._read)

    def screen_near(self, cursor: QRect | None) -> tuple[QRect, QRect | None]:
        """The compositor chooses the screen, and tells its free part to a surface that fills it."""
        if self._layer is None:
            probe = _Layer(self._wire, self._compositor, self._shell, lambda: None)
            probe.place(_TOP | _BOTTOM | _LEFT | _RIGHT, QRect(0, 0, 0, 0))
            for _ in range(3):  # some configure it only when they are next idle
                if probe.size is None:
                    self._wire.round_trip()
            if probe.size and not probe.size.isEmpty():
                self._free = QRect(0, 0, probe.size.width(), probe.size.height())
            probe.destroy()
        return self._free, cursor

    def appear(self, rect: QRect, docked: bool) -> None:
        if self._layer is None:
            self._layer = _Layer(self._wire, self._compositor, self._shell, self._on_layer)
        self._size = rect.size()
        if docked:
            self._layer.place(
                _BOTTOM | _LEFT | _RIGHT, QRect(0, 0, 0, rect.height()), rect.height()
            )
        else:
            self._layer.place(_TOP | _LEFT, rect)

    def vanish(self) -> None:
        if self._layer:
            self._layer.destroy()
            self._layer = None

    def redraw(self) -> None:
        self._stale = True
        if not (self._layer and self._layer.size):
            return
        scale = _scale()
        if buffer := self._free_buffer(self._size * scale):
            self._stale = False
            buffer.fill(scale, lambda painter: self._owner.paint(painter, scale))
            self._commit(self._layer.surface, buffer, scale)

    def _commit(self, surface: int, buffer: _Buffer, scale: int) -> None:
        send = self._wire.send
        send(surface, _SET_SCALE, scale)
        send(surface, _ATTACH, buffer.id, 0, 0)
        send(surface, _DAMAGE, 0, 0, buffer.size.width(), buffer.size.height())
        send(surface, _COMMIT)

    def _free_buffer(self, size: QSize) -> _Buffer | None:
        """With both in the compositor's hands, the next release has it drawn."""
        if self._buffers and self._buffers[0].size != size:
            for buffer in self._buffers:
                self._wire.send(buffer.id, _DESTROY)
            self._buffers = []
        if len(self._buffers) < 2 and all(buffer.busy for buffer in self._buffers):
            self._buffers.append(_Buffer(self._wire, self._shm, size, self._on_release))
        return next((buffer for buffer in self._buffers if not buffer.busy), None)

    def _cursor(self) -> int:
        def paint(painter: QPainter) -> None:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor("white"), 1.5))
            painter.setBrush(QColor("#2f54c9"))
            painter.drawEllipse(QPointF(_CURSOR_PX / 2, _CURSOR_PX / 2), 4, 4)

        surface, scale = self._wire.create(), _scale()
        self._wire.send(self._compositor, 0, surface)
        size = QSize(_CURSOR_PX, _CURSOR_PX) * scale
        self._cursor_buffer = _Buffer(self._wire, self._shm, size, lambda: None)
        self._cursor_buffer.fill(scale, paint)
        self._commit(surface, self._cursor_buffer, scale)
        return surface

    def _on_release(self) -> None:
        if self._stale:
            self.redraw()

    def _on_layer(self) -> None:
        layer = self._layer
        if layer and (layer.closed or (layer.size and layer.size.width() != self._size.width())):
            self.vanish()
            self._owner.screen_changed()
        else:
            self.redraw()

    def _read(self) -> None:
        try:
            self._wire.read()
        except (ConnectionError, PendError):
            self._notifier.setEnabled(False)
            self._lost("the desktop closed the connection; start `pend panel` again")


def _scale() -> int:
    return math.ceil(max((s.devicePixelRatio() for s in QGuiApplication.screens()), default=1))
