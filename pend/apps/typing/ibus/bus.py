"""Finds and opens ibus-daemon's own bus."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

from jeepney.io.blocking import DBusConnection, open_dbus_connection

from pend.core.errors import PendError
from pend.core.paths import config_dir


def connect() -> DBusConnection:
    for address in _addresses():
        try:
            return open_dbus_connection(unquote(address), auth_timeout=30)
        except (OSError, ValueError, RuntimeError):  # a daemon that is gone leaves its file
            continue
    raise PendError(
        "IBus is not running; install the package ibus and log in again "
        "(on KDE, choose IBus Wayland as the virtual keyboard)"
    )


def _addresses() -> list[str]:
    if address := os.environ.get("IBUS_ADDRESS"):
        return [address]
    # The files are named MACHINE-HOST-DISPLAY, after either display of the session.
    wayland = os.environ.get("WAYLAND_DISPLAY", "wayland-0")
    host, _, screen = os.environ.get("DISPLAY", ":0").rpartition(":")
    endings = [f"-unix-{wayland}", f"-{host or 'unix'}-{screen.partition('.')[0]}"]
    files = sorted((config_dir().parent / "ibus" / "bus").glob("*"))
    return [
        address
        for end in endings
        for file in files
        if file.name.endswith(end)
        for address in _in(file)
    ]


def _in(file: Path) -> list[str]:
    return re.findall(r"^IBUS_ADDRESS=(.+)$", file.read_text(errors="replace"), re.MULTILINE)
