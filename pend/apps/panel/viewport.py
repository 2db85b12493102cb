"""Which part of a tablet the canvas shows, and which part stands for the strip and the keys.

The canvas is far lower than a tablet, so it follows the pen. The tablet's lower edge always stands
for the controls, so that the hand learns where they are.
"""

from PySide6.QtCore import QPointF, QRectF

from pend.core.events import Box

PX_PER_MM = 96 / 25.4

_LEAST_SCALE, _MOST_SCALE = 2.6, 5.0  # pixels for a millimetre
_MOST_BAND = 0.3  # of the tablet's height
_HOVER_MARGIN = 0.3  # of the canvas's height: room for the letters that may follow
_INK_MARGIN = 0.05
_TALLEST_TRACE = 0.7


class Viewport:
    def __init__(self, canvas: QRectF, controls: QRectF, area: Box | None = None) -> None:
        """Without a tablet's `area`, the source's units and extent are unknown."""
        self._canvas, self._controls, self.area = canvas, controls, area
        self.scale = PX_PER_MM
        self._left = self._top = 0.0
        self._band_top = float("inf")
        self._placed, self._start = False, 0.05
        if area:
            self.scale = min(max(canvas.width() / (area[2] - area[0]), _LEAST_SCALE), _MOST_SCALE)

    @property
    def band(self) -> Box | None:
        """The part of the tablet that stands for the controls."""
        if self.area is None or self._band_top > self.area[3]:
            return None
        return self.area[0] - 1, self._band_top, self.area[2] + 1, self.area[3] + 1

    def add_band(self) -> None:
        assert self.area
        most = _MOST_BAND * (self.area[3] - self.area[1])
        self._band_top = self.area[3] - min(self._controls.height() / self.scale, most)

    @property
    def origin(self) -> QPointF:
        """Where the source's zero lies in the panel."""
        return self._canvas.topLeft() - QPointF(self._left, self._top) * self.scale

    def is_in_band(self, y: float) -> bool:
        return y >= self._band_top

    def to_panel(self, x: float, y: float, in_band: bool) -> QPointF:
        if not (in_band and self.area):
            return self.origin + QPointF(x, y) * self.scale
        left, _, right, bottom = self.area
        across, down = (x - left) / (right - left), (y - self._band_top) / (bottom - self._band_top)
        controls = self._controls
        return controls.topLeft() + QPointF(across * controls.width(), down * controls.height())

    def to_source(self, point: QPointF) -> tuple[float, float]:
        offset = (point - self.origin) / self.scale
        return offset.x(), offset.y()

    def restart(self, leftward: bool) -> None:
        """The next place is shown where a line begins."""
        self._placed, self._start = False, 0.95 if leftward else 0.05

    def fit(self, trace_height: float, is_word: bool) -> None:
        """Scales ink of unknown units. Only a whole word shows that it is too small."""
        shown = trace_height * self.scale / self._canvas.height()
        if not self.area and (shown > _TALLEST_TRACE or (is_word and 0 < shown < 0.06)):
            self.scale *= 0.45 / shown

    def follow(self, x: float, y: float, hovering: bool) -> None:
        width, height = self._canvas.width() / self.scale, self._canvas.height() / self.scale
        if not self._placed:
            self._placed, self._left, self._top = True, x - self._start * width, y - 0.55 * height
        margin = (_HOVER_MARGIN if hovering else _INK_MARGIN) * height
        self._left = min(max(self._left, x - width + margin), x - margin)
        self._top = min(max(self._top, y - height + margin), y - margin)
        if self.area:
            left, top, right, bottom = self.area
            spare = width - (right - left)
            self._left = (
                left - spare / 2 if spare > 0 else min(max(self._left, left), right - width)
            )
            self._top = min(max(self._top, top), min(self._band_top, bottom) - height)
