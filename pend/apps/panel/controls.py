"""What the panel is made of, and where its parts lie. Lengths are pixels at 100%."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QFontMetricsF, QGuiApplication

from pend.apps.editing.document import Entry

WIDTH, HEIGHT = 760, 286
LEAST_WIDTH = 520
GAP = 6
_WIDEST = 1080
_PADDING, _HEADER, _STRIP, _KEYS = 10, 28, 58, 40

Action = tuple[str, *tuple[object, ...]]
"""The name of a method of `Actions`, and its arguments."""


class Look(Enum):
    KEY = auto()
    QUIET = auto()
    MAIN = auto()
    WORD = auto()
    CHOICE = auto()
    FORM = auto()
    """A segment of a choice, for another case or punctuation."""


@dataclass(frozen=True)
class Control:
    action: Action
    rect: QRectF
    look: Look
    label: str = ""
    icon: str = ""
    hint: str = ""
    text_px: int = 15
    on: bool = False
    enabled: bool = True
    entry: Entry | None = None


@dataclass(frozen=True)
class Frame:
    """The rows of a panel of some width."""

    width: float

    @property
    def whole(self) -> QRectF:
        return QRectF(0, 0, self.width, HEIGHT)

    @property
    def header(self) -> QRectF:
        return self._row(0, _HEADER)

    @property
    def canvas(self) -> QRectF:
        return self._row(_HEADER, self.strip.top() - _HEADER)

    @property
    def strip(self) -> QRectF:
        return self._row(self.keys.top() - 8 - _STRIP, _STRIP)

    @property
    def keys(self) -> QRectF:
        return self._row(HEIGHT - _PADDING - _KEYS, _KEYS)

    @property
    def controls(self) -> QRectF:
        return self.strip.united(self.keys)

    def _row(self, top: float, height: float) -> QRectF:
        inner = min(self.width - 2 * _PADDING, _WIDEST)
        return QRectF((self.width - inner) // 2, top, inner, height)


@cache
def font(pixels: int, bold: bool = False, italic: bool = False) -> QFont:
    chosen = QFont(QGuiApplication.font())
    chosen.setPixelSize(pixels)
    chosen.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    chosen.setItalic(italic)
    chosen.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    chosen.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    return chosen


def advance(text: str, pixels: int, bold: bool = False) -> float:
    return QFontMetricsF(font(pixels, bold)).horizontalAdvance(text)
