"""Draws traces as curves whose width follows the pressure."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from pend.apps.editing.traces import PenTrace, Row


class _Curve:
    """Through the midpoints of the samples, in a path for each width. It grows with its trace."""

    def __init__(self, first: Row) -> None:
        self.paths: dict[float, QPainterPath] = {}
        self.last = self.tip = QPointF(first[0], first[1])
        self.width = 0.0
        self._pressure, self._count = first[3], 0

    def extend(self, samples: Sequence[Row]) -> None:
        for x, y, _, pressure in samples[self._count :]:
            self._pressure += 0.3 * (pressure - self._pressure)
            point, width = QPointF(x, y), round(4 * (1.1 + 2.2 * self._pressure)) / 4
            path = self.paths.setdefault(width, QPainterPath())
            if width != self.width:
                path.moveTo(self.tip)
            self.tip = (point + self.last) / 2
            path.quadTo(self.last, self.tip)
            self.last, self.width = point, width
        self._count = len(samples)


class InkPainter:
    def __init__(self) -> None:
        self._curves: dict[str, _Curve] = {}
        self._used: set[str] = set()

    def draw(
        self,
        painter: QPainter,
        traces: Iterable[PenTrace],
        colour: str,
        scale: float,
        weight: float = 1.0,
    ) -> None:
        """`scale` is the painter's, which the line's width does not follow."""
        scale /= weight
        pen = QPen(QColor(colour))
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for trace in traces:
            if not trace.samples:
                continue
            if trace.name not in self._curves:
                self._curves[trace.name] = _Curve(trace.samples[0])
            curve = self._curves[trace.name]
            curve.extend(trace.samples)
            self._used.add(trace.name)
            for width, path in curve.paths.items():
                pen.setWidthF(width / scale)
                painter.strokePath(path, pen)
            pen.setWidthF(curve.width / scale)
            painter.setPen(pen)
            painter.drawLine(curve.tip, curve.last + QPointF(0.05 / scale, 0))

    def forget_the_rest(self) -> None:
        """Drops the curves that were not drawn since the last call."""
        self._curves = {name: self._curves[name] for name in self._used}
        self._used = set()
