"""The tray icon: the daemon's state at a glance, and a way to the panel."""

from collections.abc import Callable

from PySide6.QtWidgets import QApplication, QMenu, QSystemTrayIcon

from pend.apps.panel.icons import tray_icon
from pend.apps.panel.link import DaemonLink
from pend.apps.panel.status import DaemonStatus
from pend.core.protocol import Message


class Tray:
    def __init__(self, link: DaemonLink, toggle_panel: Callable[[], None]) -> None:
        self._state = ""
        self._menu = QMenu()
        self._menu.addAction("Show or hide the panel", toggle_panel)
        self._switch = self._menu.addAction("The pen writes", lambda: link.request("toggle"))
        self._switch.setCheckable(True)
        self._menu.addSeparator()
        self._menu.addAction("Quit", QApplication.quit)
        self._icon = QSystemTrayIcon()
        self._icon.setContextMenu(self._menu)
        clicked = QSystemTrayIcon.ActivationReason.Trigger
        self._icon.activated.connect(lambda reason: toggle_panel() if reason == clicked else None)
        self._show(DaemonStatus())
        self._icon.show()
        link.received.connect(self._follow)

    def _follow(self, event: Message) -> None:
        if event["type"] == "status":
            self._show(DaemonStatus(event))

    def _show(self, status: DaemonStatus) -> None:
        if status.state != self._state:
            self._state = status.state
            self._icon.setIcon(tray_icon(status.state))
            self._icon.setToolTip(f"pend: {status.state}")
            self._switch.setChecked(status.state == "writing")
            self._switch.setEnabled(status.online)
