"""When the panel shows, and where."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRect, QVariantAnimation

from pend.apps.panel.placement import Placement
from pend.apps.panel.surface import PanelSurface
from pend.apps.panel.timer import once

LINGER_MS = 5000
_FADE_MS = 300


class Presence:
    """A panel that writing has called up fades after it. One that is written on stays."""

    def __init__(
        self, surface: PanelSurface, is_needed: Callable[[], bool], changed: Callable[[], None]
    ) -> None:
        self._surface, self._is_needed, self._changed = surface, is_needed, changed
        self.placement = Placement.load()
        self.visible = self.stays = False
        self.opacity = 1.0
        self._cursor: QRect | None = None
        self.rect = self.placement.rect(*surface.screen_near(None))
        self._dragged = QPointF()
        self._linger = once(self._start_fading)
        self._fade = QVariantAnimation(duration=_FADE_MS, startValue=1.0, endValue=0.0)
        self._fade.valueChanged.connect(self._set_opacity)
        self._fade.finished.connect(self.hide)

    def show(self, stays: bool | None = None) -> None:
        self.stays = self.stays if stays is None else stays
        self._fade.stop()
        self._set_opacity(1.0)
        self._linger.start(LINGER_MS)
        if not self.visible:
            self.visible = True
            self.place()

    def hide(self) -> None:
        self.visible = self.stays = False
        self._linger.stop()
        self._fade.stop()
        self._surface.vanish()
        self._changed()

    def avoid(self, cursor: list[float] | None, may_move: bool) -> None:
        x, y, width, height = (round(min(max(each, -1e6), 1e6)) for each in cursor or [0] * 4)
        self._cursor = QRect(x, y, max(width, 1), max(height, 1)) if cursor else None
        if self.visible and may_move and not self.placement.docked:
            _, inside = self._surface.screen_near(self._cursor)
            # It does not hop back when the cursor has passed.
            if inside and self.rect.adjusted(-24, -24, 24, 24).intersects(inside):
                self.place()

    def toggle_dock(self) -> None:
        self.placement.docked = not self.placement.docked
        self.placement.save()
        self._surface.vanish()  # or its own strut would narrow the screen
        self.place()

    def drag(self, offset: QPointF | None) -> None:
        """The pointer is this far from where it took hold of the panel, or with None lets go."""
        self._dragged = self._dragged if offset is None else offset
        if not self.placement.docked and (offset is None or self._surface.follows_drag):
            screen, _ = self._surface.screen_near(self._cursor)
            corner, self._dragged = self._dragged + self.rect.topLeft(), QPointF()
            self.placement.move_to(corner.x(), corner.y(), screen)
            self._appear(self.placement.rect(screen))
        if offset is None:
            self.placement.save()

    def place(self) -> None:
        if self.visible:
            self._appear(self.placement.rect(*self._surface.screen_near(self._cursor)))

    def _appear(self, rect: QRect) -> None:
        self.rect = rect
        self._changed()
        self._surface.appear(rect, self.placement.docked)

    def _start_fading(self) -> None:
        if self.stays or self.placement.docked or self._is_needed():
            return  # whatever ends that need calls `show`
        if self._surface.translucent:
            self._fade.start()
        else:
            self.hide()

    def _set_opacity(self, opacity: float) -> None:
        if opacity != self.opacity:
            self.opacity = opacity
            self._surface.redraw()
