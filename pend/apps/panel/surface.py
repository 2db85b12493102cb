"""The seam between the panel and the window system."""

from typing import Protocol

from PySide6.QtCore import QPointF, QRect
from PySide6.QtGui import QPainter

from pend.apps.panel.pens import Pens


class SurfaceOwner(Protocol):
    pens: Pens

    def paint(self, painter: QPainter, pixel_ratio: float) -> None: ...
    def point_at(self, point: QPointF | None) -> None:
        """The pointer is there without touching, or has left."""

    def screen_changed(self) -> None: ...


class PanelSurface(Protocol):
    """A window above the others that never takes the keyboard focus."""

    @property
    def translucent(self) -> bool: ...

    @property
    def follows_drag(self) -> bool:
        """Whether it can move during a drag, and not only at its end."""

    def screen_near(self, cursor: QRect | None) -> tuple[QRect, QRect | None]:
        """The free part of a screen, and a text cursor given in real pixels in the same units."""

    def appear(self, rect: QRect, docked: bool) -> None:
        """Shows or moves it. Other windows make room for a docked one."""

    def vanish(self) -> None: ...

    def redraw(self) -> None: ...
