"""The icons of the keys and of the tray, as strokes in a box of 24."""

from functools import cache

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

_STROKES = {
    "backspace": "M9 5.5h11a2 2 0 0 1 2 2v9a2 2 0 0 1-2 2H9L2.5 12zm3 4 5 5m0-5-5 5",
    "newline": "M20 5v6a3 3 0 0 1-3 3H5m4.5-4.5L5 14l4.5 4.5",
    "space": "M3 12v4h18v-4",
    "tab": "M3 12h14m-4-4 4 4-4 4m8-9v10",
    "undo": "M9 5 4 10l5 5M4 10h10.5a4.75 4.75 0 0 1 0 9.5H11",
    "pen": "M4 20l1.2-4.8L16.4 4a2.3 2.3 0 0 1 3.6 3.6L8.8 18.8zM14.5 6l3.5 3.5",
    "pointer": "M6 3.5v15l4.2-3.7 2.5 5.7 2.7-1.2-2.5-5.6 5.6-.4z",
    "pause": "M9 6v12m6-12v12",
    "offline": "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16M6.5 17.5l11-11",
    "review": "M4 6h16M4 11.5h9M4 17h5m4 0 2.7 2.7L21 14",
    "dock": "M5 5h14a2 2 0 0 1 2 2v10a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2M3 14.5h18",
    "float": "M5 5h14a2 2 0 0 1 2 2v10a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2m3 6h8v4H8z",
    "hide": "m6 9.5 6 6 6-6",
    "close": "m6.5 6.5 11 11m0-11-11 11",
    "trash": "M4.5 7h15M9.5 7V4.5h5V7m-8 0 .8 12.5h9.4L17.5 7M10 11v5m4-5v5",
    "left": "m14.5 6-6 6 6 6",
    "right": "m9.5 6 6 6-6 6",
    "lock": "M6 11h12v9H6zm2.5 0V8a3.5 3.5 0 0 1 7 0v3",
}
_TRAY = {
    "writing": ("pen", "#2f54c9"),
    "pointing": ("pointer", "#5d6578"),
    "paused": ("pause", "#b86e0a"),
    "offline": ("offline", "#b23b34"),
}


def draw_icon(painter: QPainter, name: str, colour: str, box: QRectF, size: float = 22) -> None:
    corner = box.center()
    place = QRectF(round(corner.x() - size / 2), round(corner.y() - size / 2), size, size)
    _renderer(_path(name, colour, 1.7)).render(painter, place)


@cache
def tray_icon(state: str) -> QIcon:
    """Each state has a shape as well as a colour, on a tile that shows on any bar."""
    name, colour = _TRAY[state]
    tile = f'<rect width="24" height="24" rx="6" fill="{colour}"/>'
    shape = f'<g transform="translate(3 3) scale(.75)">{_path(name, "#fff", 2.3)}</g>'
    icon = QIcon()
    for size in (16, 22, 32, 48, 64):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            _renderer(tile + shape).render(painter)
        icon.addPixmap(pixmap)
    return icon


def _path(name: str, colour: str, width: float) -> str:
    return (
        f'<path d="{_STROKES[name]}" fill="none" stroke="{colour}" stroke-width="{width}" '
        'stroke-linecap="round" stroke-linejoin="round"/>'
    )


@cache
def _renderer(shapes: str) -> QSvgRenderer:
    picture = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">{shapes}</svg>'
    return QSvgRenderer(QByteArray(picture.encode()))
