"""Finds and opens ibus-daemon's own bus."""

import contextlib
import os
import re
from pathlib import Path
from urllib.parse import unquote

from jeepney import DBusAddress

from pend.apps.typing.dbus import Bus, CallFailed
from pend.apps.typing.ibus import objects
from pend.core.errors import PendError
from pend.core.paths import config_dir

DAEMON = DBusAddress("/org/freedesktop/IBus", "org.freedesktop.IBus", "org.freedesktop.IBus")


def connect() -> Bus:
    problem = "IBus is not running"
    for address in _addresses():
        with contextlib.suppress(CallFailed):  # a daemon that is gone leaves its file
            bus = Bus(unquote(address))
            with contextlib.suppress(CallFailed, OSError):
                bus.get(DAEMON, "ActiveEngines")
                return bus
            bus.close()
            problem = "what poses as IBus here, such as Fcitx, takes no engines"
    raise PendError(
        f"{problem}; install the package ibus and log in again "
        "(on KDE, choose IBus Wayland as the virtual keyboard)"
    )


def current_engine(bus: Bus) -> str | None:
    with contextlib.suppress(CallFailed):  # which is how IBus says that there is none
        return objects.first_field(bus.call(DAEMON, "GetGlobalEngine")[0])
    return None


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
