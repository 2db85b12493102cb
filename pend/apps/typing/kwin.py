"""Which window is active in KWin, which tells that only to a script of its own."""

import contextlib
from collections.abc import Callable

from jeepney import DBusAddress, Message, new_method_return

from pend.apps.typing.dbus import Bus, CallFailed, member_of
from pend.core.protocol import runtime_dir

_KWIN = "org.kde.KWin"
_SCRIPTING = DBusAddress("/Scripting", _KWIN, "org.kde.kwin.Scripting")
_LAYOUTS = DBusAddress("/Layouts", "org.kde.keyboard", "org.kde.KeyboardLayouts")
_PLUGIN = "pend"
# Plasma 6 says "window" where Plasma 5 says "client".
_SCRIPT = """
function tell(w) {
    callDBus("%s", "/", "org.pend.Type", "Activated",
             w ? String(w.internalId) : "", w ? String(w.resourceClass) : "");
}
(workspace.windowActivated || workspace.clientActivated).connect(tell);
tell(workspace.activeWindow || workspace.activeClient);
"""


class KWinWindows:
    """On another desktop, or if the script cannot be run, it knows nothing."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self._bus: Bus | None = None
        self._active: str | None = None
        self.app: str | None = None

    def connect(self) -> None:
        try:
            self._bus = bus = Bus.session()
            if not bus.has(_KWIN):
                raise CallFailed
            bus.on_call = self._on_call
            script = runtime_dir() / "kwin.js"
            script.write_text(_SCRIPT % bus.name)
            bus.call(_SCRIPTING, "unloadScript", "s", _PLUGIN)  # that of a killed process
            bus.call(_SCRIPTING, "loadScript", "ss", str(script), _PLUGIN)
            bus.call(_SCRIPTING, "start")
        except CallFailed:
            self._disconnect()

    @property
    def is_told(self) -> bool:
        return self._active is not None

    @property
    def none_is_active(self) -> bool:
        return self._active == ""

    def filenos(self) -> list[int]:
        return [self._bus.fileno()] if self._bus else []

    def read(self) -> None:
        if self._bus:
            self._bus.read()

    def layout(self) -> int:
        """Which of the user's keyboard layouts is in use. With only one, KWin does not say."""
        with contextlib.suppress(CallFailed):
            if self._bus:
                return int(self._bus.call(_LAYOUTS, "getLayout")[0])
        return 0

    def close(self) -> None:
        with contextlib.suppress(CallFailed, OSError):
            if self._bus:
                self._bus.call(_SCRIPTING, "unloadScript", "s", _PLUGIN)
        self._disconnect()

    def _disconnect(self) -> None:
        if self._bus:
            self._bus.close()
        self._bus = None

    def _on_call(self, call: Message) -> Message:
        if member_of(call) == "Activated" and len(call.body) == 2:
            previous, (self._active, app) = self._active, map(str, call.body)
            self.app = app or None
            if self._active != previous:
                self._on_change()
        return new_method_return(call)
