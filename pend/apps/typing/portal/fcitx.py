"""Fcitx5, through which the portal's keys pass on their way to the program."""

import contextlib
import re

from jeepney import DBusAddress

from pend.apps.typing.dbus import Bus, CallFailed
from pend.apps.typing.keys import Chord, parse_chord

_FCITX = DBusAddress("/controller", "org.fcitx.Fcitx5", "org.fcitx.Fcitx.Controller1")
UNFINISHED_CODE = re.compile(r"U\+[0-9a-f]*\Z")
"""What a field shows while a code point is being entered."""


def catch_up(session: Bus) -> None:
    """Returns once it has dealt with the keys that it has been sent."""
    with contextlib.suppress(CallFailed):
        if session.has(_FCITX.bus_name):
            session.call(_FCITX, "State")


def unicode_key(session: Bus) -> Chord | None:
    """The key after which it takes a code point in hexadecimal, if it serves this field."""
    with contextlib.suppress(CallFailed, LookupError):
        if session.has(_FCITX.bus_name) and "focus:1" in session.call(_FCITX, "DebugInfo")[0]:
            settings = session.call(_FCITX, "GetConfig", "s", "fcitx://config/addon/unicode")[0][1]
            return parse_chord(settings["DirectUnicodeMode"][1]["0"][1].replace("Control", "ctrl"))
    return None
