"""The daemon within Qt's loop. Requests run in order on a thread, so that drawing never waits."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QSocketNotifier, Qt, Signal

from pend.client import Client
from pend.core.errors import PendError
from pend.core.protocol import Message
from pend.daemon.log import whereabouts

T = TypeVar("T")

NAME = "panel"
"""The panel as a target, and as the source of keys and corrections."""


class DaemonLink(QObject):
    received = Signal(object)
    failed = Signal(str)
    _answered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._events = Client(("text", "preview", "ink", "pen", "status"))
        self._control = Client(topics=())
        self._thread = ThreadPoolExecutor(1)
        self._answered.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._notifiers = [
            QSocketNotifier(descriptor, QSocketNotifier.Type.Read)
            for descriptor in self._events.filenos()
        ]
        for notifier in self._notifiers:
            notifier.activated.connect(self.drain)

    def drain(self) -> None:
        for event in self._events.drain():
            self.received.emit(event)

    def request(
        self, op: str, then: Callable[[Message], object] | None = None, **keys: Any
    ) -> None:
        self.submit(lambda client: client.request(op, **keys), then)

    def submit(
        self, work: Callable[[Client], T], then: Callable[[T], object] | None = None
    ) -> None:
        """`then` is given the result on Qt's thread, unless the work fails."""

        def run() -> None:
            try:
                result = work(self._control)
            except PendError as error:
                self.failed.emit(str(error))
            except Exception as error:  # the thread would swallow it
                self.failed.emit(f"that failed: {whereabouts(error)}")
            else:
                if then:
                    self._answered.emit(lambda: then(result))

        self._thread.submit(run)

    def close(self) -> None:
        for notifier in self._notifiers:
            notifier.setEnabled(False)
        self._thread.shutdown(cancel_futures=True)
        self._control.close()
        self._events.close()

    def _deliver(self, callback: Callable[[], object]) -> None:
        self.drain()  # what the request has published comes first
        callback()
