"""Tells the user what went nowhere. A notice quotes nothing that was written."""

import contextlib
import sys
import threading
import time

from jeepney import DBusAddress

from pend.apps.typing.dbus import Bus, CallFailed

_NAME = "org.freedesktop.Notifications"
_SERVER = DBusAddress("/org/freedesktop/Notifications", _NAME, _NAME)
_REPEAT_S = 5.0
_SHOWN_MS = 8000


class Notices:
    def __init__(self) -> None:
        self._last = ("", 0.0)
        self._id = 0

    def tell(self, summary: str, cure: str) -> None:
        """Writes to the log and to the desktop, but not again for each word of a line."""
        (said, when), now = self._last, time.monotonic()
        if summary != said or now > when + _REPEAT_S:
            self._last = summary, now
            print(f"pend: {summary}; {cure}", file=sys.stderr, flush=True)
            # The server may have to be started first, and no word is to wait for that.
            threading.Thread(target=self._notify, args=(summary, cure), daemon=True).start()

    def _notify(self, summary: str, body: str) -> None:
        with contextlib.suppress(CallFailed, OSError), contextlib.closing(Bus.session()) as bus:
            notice: tuple[object, ...] = ("input-tablet", f"pend: {summary}", body, [], {})
            arguments = ("pend", self._id, *notice, _SHOWN_MS)
            self._id = bus.call(_SERVER, "Notify", "susssasa{sv}i", *arguments)[0]
