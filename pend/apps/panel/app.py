"""The panel's process: Qt, the daemon and the typing that it needs, and the tray icon."""

import socket
import threading
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress

from PySide6.QtCore import QObject, QSocketNotifier, Qt, Signal
from PySide6.QtWidgets import QApplication

from pend.apps.panel.instance import SHOW, TOGGLE
from pend.apps.panel.layer_shell import LayerSurface
from pend.apps.panel.link import DaemonLink
from pend.apps.panel.panel import Panel
from pend.apps.panel.surface import PanelSurface, SurfaceOwner
from pend.apps.panel.tray import Tray
from pend.apps.panel.typing_child import TypingChild
from pend.apps.panel.x11 import X11Surface
from pend.apps.supervisor import DaemonSupervisor
from pend.apps.typing.wayland.wire import Wire
from pend.core.errors import PendError
from pend.core.settings import load_config

_SERVICE_MS = 5000  # at login, the typing's own unit may be starting too


class PanelApp(QObject):
    _daemon_failed = Signal(str)

    def __init__(self, inbox: socket.socket, wire: Wire | None, theme: str | None) -> None:
        # As an argument, since children would inherit a variable.
        platform = "wayland;offscreen" if wire else "xcb"
        self._qt = QApplication(["pend-panel", "-platform", platform])
        # Qt would merge the moves that arrive during a paint, and so cut corners off the ink.
        self._qt.setAttribute(Qt.ApplicationAttribute.AA_CompressHighFrequencyEvents, False)
        self._qt.setApplicationName("pend")
        self._qt.setDesktopFileName("pend-panel")
        self._qt.setQuitOnLastWindowClosed(False)
        super().__init__()
        self._inbox, self._wire, self._failure = inbox, wire, ""
        doubt = load_config().type.doubt
        self._link = DaemonLink()
        self.panel = Panel(self._link, self._surface_for, theme, doubt)
        self._tray = Tray(self._link, self._toggle)
        self._notifier = QSocketNotifier(inbox.fileno(), QSocketNotifier.Type.Read)
        self._notifier.activated.connect(self._hear)
        self._daemon_failed.connect(self._on_daemon_fault)
        self._qt.screenRemoved.connect(lambda _: self.panel.screen_changed())

    def run(self, daemon_arguments: Sequence[str], hidden: bool) -> None:
        """Until a signal or the tray's menu ends it."""
        typing = TypingChild(lambda f: self.panel.set_fault("typing", f), _SERVICE_MS * hidden)
        self._link.received.connect(typing.follow)
        with ExitStack() as stack:
            stack.enter_context(closing(self._link))
            stack.callback(typing.close)  # after the daemon, whose last word it types
            daemon = stack.enter_context(
                DaemonSupervisor(daemon_arguments, self._daemon_failed.emit)
            )
            threading.Thread(target=self._await, args=[daemon], daemon=True).start()
            if not hidden or self.panel.presence.placement.docked:
                self.panel.presence.show(stays=True)
            self._link.drain()
            self._qt.exec()
        if self._failure:
            raise PendError(self._failure)

    def _await(self, daemon: DaemonSupervisor) -> None:
        try:
            daemon.wait()
        except PendError as error:
            self._daemon_failed.emit(str(error))

    def _on_daemon_fault(self, fault: str) -> None:
        self.panel.set_fault("daemon", fault)

    def _surface_for(self, owner: SurfaceOwner) -> PanelSurface:
        return LayerSurface(owner, self._wire, self._fail) if self._wire else X11Surface(owner)

    def _fail(self, cause: str) -> None:
        self._failure = cause
        self._qt.exit()

    def _toggle(self) -> None:
        if self.panel.presence.visible:
            self.panel.act(("hide",))
        else:
            self.panel.presence.show(stays=True)

    def _hear(self) -> None:
        with suppress(BlockingIOError):
            message = self._inbox.recv(1)
            if message == SHOW:
                self.panel.presence.show(stays=True)
            elif message == TOGGLE:
                self._toggle()
            else:
                self._qt.exit()
