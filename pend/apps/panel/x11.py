"""The panel as an X11 window, also under XWayland. It is unmanaged unless it is docked."""

from contextlib import closing

from PySide6.QtCore import QEvent, QRect, QSize, Qt
from PySide6.QtGui import (
    QGuiApplication,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPointingDevice,
    QScreen,
    QTabletEvent,
    QTouchEvent,
)
from PySide6.QtWidgets import QWidget
from Xlib import Xatom
from Xlib.display import Display

from pend.apps.panel.pens import Touch
from pend.apps.panel.surface import SurfaceOwner

_ALWAYS = (
    Qt.WindowType.Tool
    | Qt.WindowType.FramelessWindowHint
    | Qt.WindowType.WindowStaysOnTopHint
    | Qt.WindowType.WindowDoesNotAcceptFocus
)
_DOT = QSize(1, 1)
_PALM_PX = 45
_PEN_IN_USE_MS = 2000


class X11Surface:
    follows_drag = True

    def __init__(self, owner: SurfaceOwner) -> None:
        self._owner = owner
        self._window: _Window | None = None
        self._kind = False, False
        self._free_part: dict[str, QRect] = {}

    @property
    def translucent(self) -> bool:
        return self._kind[1]

    def screen_near(self, cursor: QRect | None) -> tuple[QRect, QRect | None]:
        for screen in QGuiApplication.screens():
            # Qt scales a screen about its own corner.
            corner, ratio = screen.geometry().topLeft(), screen.devicePixelRatio()
            if cursor and QRect(corner, screen.size() * ratio).contains(cursor.topLeft()):
                inside = corner + (cursor.topLeft() - corner) / ratio
                return self._free(screen), QRect(inside, (cursor.size() / ratio).expandedTo(_DOT))
        return self._free(QGuiApplication.primaryScreen()), None

    def appear(self, rect: QRect, docked: bool) -> None:
        if self._window and self._window.isVisible():
            self._window.setGeometry(rect)
            self._window.raise_()
            return
        with closing(Display()) as display:
            manager = display.intern_atom(f"_NET_WM_CM_S{display.get_default_screen()}")
            kind = docked, bool(display.get_selection_owner(manager))
            if self._window is None or kind != self._kind:
                if self._window:
                    self._window.deleteLater()
                self._window, self._kind = _Window(self._owner, *kind), kind
            self._window.setGeometry(rect)
            window_id = int(self._window.winId())
            self._window.show()
            self._window.raise_()
            QGuiApplication.sync()
            if docked:
                _reserve_edge(display, window_id, rect, self._window.screen())

    def vanish(self) -> None:
        if self._window:
            self._window.hide()

    def redraw(self) -> None:
        if self._window:
            self._window.update()

    def _free(self, screen: QScreen) -> QRect:
        """Without other programs' bars, but with the room that the docked panel has taken."""
        if not self._kind[0] or screen.name() not in self._free_part:
            self._free_part[screen.name()] = screen.availableGeometry()
        return self._free_part[screen.name()].intersected(screen.geometry())


def _reserve_edge(display: Display, window_id: int, rect: QRect, screen: QScreen) -> None:
    corner, ratio = screen.geometry().topLeft(), screen.devicePixelRatio()
    real = QRect(corner + (rect.topLeft() - corner) * ratio, rect.size() * ratio)
    bottom = display.screen().root.get_geometry().height - real.top()
    strut = [0, 0, 0, bottom, 0, 0, 0, 0, 0, 0, real.left(), real.right()]
    window = display.create_resource_object("window", window_id)
    window.change_property(display.intern_atom("_NET_WM_STRUT_PARTIAL"), Xatom.CARDINAL, 32, strut)
    display.sync()


class _Window(QWidget):
    def __init__(self, owner: SurfaceOwner, docked: bool, translucent: bool) -> None:
        super().__init__(
            None, _ALWAYS if docked else _ALWAYS | Qt.WindowType.BypassWindowManagerHint
        )
        self._owner = owner
        self._finger: int | None = None
        self._pen_ms = -float("inf")
        self.setWindowTitle("pend panel")
        self.setMouseTracking(True)
        self.setTabletTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WidgetAttribute.WA_AcceptTouchEvents)
        self.setAttribute(Qt.WidgetAttribute.WA_X11NetWmWindowTypeDock, docked)
        self.setAttribute(Qt.WidgetAttribute.WA_TranslucentBackground, translucent)

    def paintEvent(self, _: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._owner.paint(painter, self.devicePixelRatioF())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QTabletEvent):
            self._pen_ms = event.timestamp()
            erases = event.pointerType() == QPointingDevice.PointerType.Eraser
            self._point(event, max(event.pressure(), 0.02), erases)
        elif isinstance(event, QMouseEvent):
            self._point(event, 0.5, False)
        elif isinstance(event, QTouchEvent):
            self._touch(event)
        else:
            if event.type() == QEvent.Type.Leave:
                self._owner.point_at(None)
            return super().event(event)
        event.accept()
        return True

    def _point(self, event: QMouseEvent | QTabletEvent, pressure: float, erases: bool) -> None:
        pens, tip = self._owner.pens, Qt.MouseButton.LeftButton
        # The window may have moved since the event was made.
        touch = Touch(event.globalPosition() - self.pos(), event.timestamp(), pressure, erases)
        if event.button() == tip and event.buttons() & tip:
            self._finger = None
            pens.press(touch)
        elif event.button() == tip:
            pens.release()
        elif event.buttons() & tip:
            pens.move(touch)
        else:
            self._owner.point_at(touch.point)

    def _touch(self, event: QTouchEvent) -> None:
        """One finger writes. A broad touch, or any beside a pen, is the hand at rest."""
        pens = self._owner.pens
        if event.type() == QEvent.Type.TouchCancel and self._finger is not None:
            self._finger = None
            pens.release(cancelled=True)
        for point in event.points():
            touch, state = Touch(point.position(), event.timestamp()), point.state()
            palm = (
                max(point.ellipseDiameters().width(), point.ellipseDiameters().height()) > _PALM_PX
            )
            free = not (palm or pens.is_down or abs(touch.ms - self._pen_ms) < _PEN_IN_USE_MS)
            if state == point.State.Pressed and free:
                self._finger = point.id()
                pens.press(touch)
            elif point.id() == self._finger and state == point.State.Released:
                self._finger = None
                pens.release()
            elif point.id() == self._finger:
                pens.move(touch)
