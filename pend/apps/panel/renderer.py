"""Puts a frame together. While the pen writes, only the ink is painted anew."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter

from pend.apps.panel.canvas import Canvas
from pend.apps.panel.ink_paths import InkPainter
from pend.apps.panel.painter import ScenePainter
from pend.apps.panel.pens import Pens
from pend.apps.panel.scene import PanelState, Scene
from pend.apps.panel.theme import Palette
from pend.apps.panel.words import StripWords


class Appearance(NamedTuple):
    colours: Palette
    rounded: bool
    pixel_ratio: float
    opacity: float


class Renderer:
    def __init__(
        self, state: PanelState, canvas: Canvas, pens: Pens, words: StripWords, doubt: float
    ) -> None:
        self._state, self._canvas, self._pens = state, canvas, pens
        self._words, self._doubt = words, doubt
        self._paths = InkPainter()
        self._backdrop = QImage()
        self._backdrop_shows: object = None

    def render(self, painter: QPainter, scene: Scene, look: Appearance) -> None:
        if look.opacity == 1:
            self._paint(painter, scene, look)
            return
        # As one picture, or the parts would show through each other.
        opaque = look._replace(opacity=1.0)
        painter.setOpacity(look.opacity)
        painter.drawImage(0, 0, _image(scene, look, lambda on: self._paint(on, scene, opaque)))

    def _paint(self, painter: QPainter, scene: Scene, look: Appearance) -> None:
        state, pens = self._state, self._pens

        def backdrop(on: QPainter) -> None:
            parts = ScenePainter(on, look.colours, scene, state, pens)
            parts.background(look.rounded)
            parts.controls(self._doubt, self._words.is_in_reach)

        correction = [len(trace.samples) for trace in pens.correction]
        shows = scene, look, state.message, pens.hovered, pens.pressed, correction
        if shows != self._backdrop_shows:
            self._backdrop, self._backdrop_shows = _image(scene, look, backdrop), shows
        painter.drawImage(0, 0, self._backdrop)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        ScenePainter(painter, look.colours, scene, state, pens).ink(self._canvas, self._paths)


def _image(scene: Scene, look: Appearance, paint: Callable[[QPainter], None]) -> QImage:
    size = (scene.frame.whole.size() * look.pixel_ratio).toSize()
    image = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(look.pixel_ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint(painter)
    return image
