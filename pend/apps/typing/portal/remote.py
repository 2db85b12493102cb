"""A keyboard that the RemoteDesktop portal grants, perhaps after it has asked the user."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

from jeepney import DBusAddress, HeaderFields, MatchRule, Message

from pend.apps.typing.backend import Interrupted
from pend.apps.typing.dbus import Bus, CallFailed, member_of
from pend.core.errors import PendError
from pend.core.paths import state_dir

_NAME, _PATH = "org.freedesktop.portal.Desktop", "/org/freedesktop/portal/desktop"
_PORTAL = DBusAddress(_PATH, _NAME, "org.freedesktop.portal.RemoteDesktop")
_KDE = DBusAddress(
    _PATH, "org.freedesktop.impl.portal.desktop.kde", "org.freedesktop.impl.portal.RemoteDesktop"
)
_KEYBOARD = 1
_UNTIL_REVOKED = 2
_START_S = 30.0

_Options = dict[str, tuple[str, Any]]


class RemoteKeyboard:
    def __init__(self) -> None:
        try:
            self.bus = Bus.session()
            if not self.bus.get(_PORTAL, "AvailableDeviceTypes", _START_S) & _KEYBOARD:
                raise CallFailed
        except CallFailed:
            raise PendError(
                "no RemoteDesktop portal offers a keyboard; on KDE, install xdg-desktop-portal-kde"
            ) from None
        self.bus.on_signal = self._on_signal
        self._tokens = (f"pend{number}" for number in itertools.count())
        self._steps: Iterator[str] | None = None
        self._request = ""
        self._results: _Options = {}
        self._session: str | None = None
        self._is_answered = self._is_subscribed = False

    @property
    def is_granted(self) -> bool:
        return self._session is not None

    @property
    def is_asking(self) -> bool:
        return self._steps is not None

    def ask(self) -> None:
        """Begins to ask for the keyboard; `read` goes on with it."""
        if not (self.is_granted or self.is_asking):
            self._steps, self._is_answered = self._open(), True
            self.read()

    def read(self) -> None:
        self.bus.read()
        while self._steps and self._is_answered:
            self._is_answered = False
            try:
                next(self._steps)
            except (StopIteration, CallFailed, KeyError):
                self._steps = None

    def send(self, code: int, down: bool) -> None:
        """Waits for the reply, since the portal may reorder calls that overlap."""
        try:
            session = self._session or "/"
            self.bus.call(_PORTAL, "NotifyKeyboardKeycode", "oa{sv}iu", session, {}, code, +down)
        except CallFailed as error:
            self._session = None
            raise Interrupted(f"the portal refused a key ({error})") from None

    def flush(self) -> None:
        """The portal replies before KDE's part of it has passed a key on."""
        with contextlib.suppress(CallFailed):
            if self.bus.has(_KDE.bus_name):
                self.bus.get(_KDE, "AvailableDeviceTypes")

    def _open(self) -> Iterator[str]:
        """Yields each request, and goes on after its response."""
        if not self._is_subscribed:
            self.bus.subscribe(MatchRule(type="signal", sender=_NAME, path_namespace=_PATH))
            self._is_subscribed = True
        yield self._call("CreateSession", "", session_handle_token=("s", next(self._tokens)))
        session = self._results["session_handle"][1]
        wishes: _Options = {"types": ("u", _KEYBOARD), "persist_mode": ("u", _UNTIL_REVOKED)}
        file = state_dir() / "portal-token"  # newer portals then ask only once
        with contextlib.suppress(OSError, ValueError):
            wishes["restore_token"] = ("s", file.read_text())
            file.unlink()  # it is good for one use
        yield self._call("SelectDevices", "o", session, **wishes)
        yield self._call("Start", "os", session, "")
        if self._results["devices"][1] & _KEYBOARD:
            self._session = session
        with contextlib.suppress(OSError, KeyError):
            token = self._results["restore_token"][1]
            file.parent.mkdir(parents=True, exist_ok=True)
            file.touch(0o600)
            file.write_text(token)

    def _call(self, method: str, signature: str, *arguments: str, **options: Any) -> str:
        self._request = next(self._tokens)
        options["handle_token"] = ("s", self._request)
        self.bus.call(_PORTAL, method, signature + "a{sv}", *arguments, options, seconds=_START_S)
        return self._request

    def _on_signal(self, signal: Message) -> None:
        path = signal.header.fields[HeaderFields.path]
        if member_of(signal) == "Response" and path.endswith(f"/{self._request}"):
            refused, self._results = signal.body
            self._steps, self._is_answered = None if refused else self._steps, True
        elif member_of(signal) == "Closed" and path == self._session:
            self._session = None
