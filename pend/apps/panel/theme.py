"""The colours, which are the pad's, and whether the desktop asks for the dark ones."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from jeepney import DBusAddress, HeaderFields, MatchRule, message_bus, new_method_call
from jeepney.io.blocking import open_dbus_connection
from PySide6.QtCore import QSocketNotifier, Qt
from PySide6.QtGui import QGuiApplication

_PORTAL = DBusAddress(
    "/org/freedesktop/portal/desktop",
    "org.freedesktop.portal.Desktop",
    "org.freedesktop.portal.Settings",
)
_SETTING = "org.freedesktop.appearance", "color-scheme"
_DARK, _LIGHT = 1, 2


class Palette(NamedTuple):
    body: str
    paper: str
    key: str
    edge: str
    border: str
    rule: str
    text: str
    faint: str
    ink: str
    read_ink: str
    accent: str
    wash: str
    good: str
    warn: str


LIGHT = Palette(
    *("#f1efe9", "#fffefb", "#fffefb", "#dcd8cd", "#b9b4a7", "#d9e2f0", "#22252d", "#636875"),
    *("#1c2b5e", "#8a94b3", "#2f54c9", "#e2e9fb", "#17714a", "#a35a00"),
)
DARK = Palette(
    *("#14161b", "#1d2028", "#282c37", "#343946", "#4a5060", "#2e3649", "#e7e9ee", "#a0a6b5"),
    *("#dfe7ff", "#747e9c", "#93adff", "#2a3350", "#6fd3a2", "#f0b866"),
)


class ColourScheme:
    """Asks the settings portal, which Qt's own build does only on some desktops."""

    def __init__(self, forced: str | None, changed: Callable[[], None]) -> None:
        self._forced, self._changed = forced, changed
        self._preference = 0
        QGuiApplication.styleHints().colorSchemeChanged.connect(lambda _: changed())
        with suppress(OSError, KeyError, RuntimeError, ValueError):  # there is no session bus
            self._bus = open_dbus_connection()
            rule = MatchRule(type="signal", interface=_PORTAL.interface, member="SettingChanged")
            self._bus.send(message_bus.AddMatch(rule))
            self._asked = next(self._bus.outgoing_serial)
            self._bus.send(new_method_call(_PORTAL, "Read", "ss", _SETTING), serial=self._asked)
            self._notifier = QSocketNotifier(self._bus.sock.fileno(), QSocketNotifier.Type.Read)
            self._notifier.activated.connect(self._read)

    @property
    def palette(self) -> Palette:
        if self._forced:
            return DARK if self._forced == "dark" else LIGHT
        if self._preference in (_DARK, _LIGHT):
            return DARK if self._preference == _DARK else LIGHT
        dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        return DARK if dark or "dark" in os.environ.get("GTK_THEME", "").lower() else LIGHT

    def _read(self) -> None:
        try:
            while True:
                message = self._bus.receive(timeout=0)
                answers = message.header.fields.get(HeaderFields.reply_serial) == self._asked
                if message.body and (answers or message.body[:2] == _SETTING):
                    value = message.body[-1]
                    while isinstance(value, tuple):  # a variant, which `Read` wraps twice
                        value = value[1]
                    self._preference = value
                    self._changed()
        except TimeoutError:
            pass
        except OSError:
            self._notifier.setEnabled(False)
