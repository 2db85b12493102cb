"""The focused text field, as the protocol's `field` describes it."""

from typing import NamedTuple

Rectangle = tuple[int, int, int, int]
"""x, y, width and height on the screen."""

MODES = {
    "number": "number",
    "url": "address",
    "email": "address",
    "terminal": "code",
    "password": "code",
}

# For those that do not say what they are. The others are named "…term" or "…termin…".
_TERMINALS = {
    *("alacritty", "blackbox", "console", "contour", "foot", "footclient", "ghostty", "guake"),
    *("kgx", "kitty", "konsole", "ptyxis", "rio", "rxvt", "sakura", "st", "st-256color", "tilda"),
    *("tilix", "urxvt", "yakuake"),
}


class FocusedField(NamedTuple):
    purpose: str | None = None
    """None if the program does not say, so that it may be a password."""
    app: str | None = None
    cursor: Rectangle | None = None
    can_delete: bool = False

    @property
    def is_private(self) -> bool:
        return self.purpose == "password"

    @property
    def may_be_private(self) -> bool:
        return self.purpose in (None, "password", "terminal")

    @property
    def may_be_terminal(self) -> bool:
        return self.purpose == "terminal" or (self.purpose is None and self.app is None)


def is_terminal(app: str | None) -> bool:
    """Judges by a window class or app id, such as `XTerm` or `org.kde.konsole`."""
    name = (app or "").lower().rpartition(".")[2]
    return name in _TERMINALS or "termin" in name or "term-" in f"{name}-"
