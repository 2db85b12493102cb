"""Where the panel stands: where the user left it, unless that hides the text cursor."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from PySide6.QtCore import QRect

from pend.apps.panel.controls import HEIGHT, LEAST_WIDTH, WIDTH
from pend.core.errors import PendError
from pend.core.paths import config_dir

VERSION = 1
_MARGIN = 16
_AROUND_CURSOR = 40


@dataclass
class Placement:
    docked: bool = False
    across: float = 0.5
    down: float = 1.0
    """These two are shares of the room that the screen leaves, and so suit any screen."""

    def rect(self, screen: QRect, cursor: QRect | None = None) -> QRect:
        if self.docked:
            return QRect(screen.left(), screen.bottom() + 1 - HEIGHT, screen.width(), HEIGHT)
        room, width = _room(screen)
        rect = QRect(0, 0, width, HEIGHT)
        for down in (self.down, 1.0, 0.0):
            x, y = self.across * room.width(), down * room.height()
            rect.moveTo(room.left() + round(x), room.top() + round(y))
            reach = _AROUND_CURSOR
            if cursor is None or not rect.adjusted(-reach, -reach, reach, reach).intersects(cursor):
                break
        return rect

    def move_to(self, x: float, y: float, screen: QRect) -> None:
        room, _ = _room(screen)
        self.across = min(max((x - room.left()) / max(room.width(), 1), 0.0), 1.0)
        self.down = min(max((y - room.top()) / max(room.height(), 1), 0.0), 1.0)

    @classmethod
    def load(cls) -> "Placement":
        """A damaged file costs only the place."""
        with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            stored = json.loads(_path().read_text(encoding="utf-8"))
            if stored["version"] > VERSION:
                raise PendError(f"{_path()}: from a later pend; upgrade, or remove the file")
            if all(0 <= stored[key] <= 1 for key in ("across", "down")):
                return cls(stored["docked"] is True, stored["across"], stored["down"])
        return cls()

    def save(self) -> None:
        with suppress(OSError):
            _path().parent.mkdir(parents=True, exist_ok=True)
            _path().write_text(json.dumps({"version": VERSION, **asdict(self)}) + "\n", "utf-8")


def _room(screen: QRect) -> tuple[QRect, int]:
    """Where the top left corner can be, and the panel's width."""
    width = max(min(WIDTH, screen.width() - 2 * _MARGIN), LEAST_WIDTH)
    return screen.adjusted(_MARGIN, _MARGIN, -_MARGIN - width, -_MARGIN - HEIGHT), width


def _path() -> Path:
    return config_dir() / "panel.json"
