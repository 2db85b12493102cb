"""Which devices the user has asked to write. Until then they are the pointer."""

from collections.abc import Iterable

from pend.core.settings import Writing
from pend.daemon.tablets.connection import TabletConnection, now_ms


class Arming:
    """Pens are armed together, and stay so. A touchpad is armed for one spell of writing."""

    def __init__(self, settings: Writing) -> None:
        self._by_default = settings.mode != "toggle"
        self._pens = self._by_default
        self._pens_since_ms = 0.0
        self._touchpads: set[TabletConnection] = set()

    def __contains__(self, connection: TabletConnection) -> bool:
        if connection.pen.is_touchpad:
            return connection in self._touchpads
        return connection.pen.named or self._pens

    def arm(self, connections: Iterable[TabletConnection], pens: bool) -> None:
        self._touchpads.update(each for each in connections if each.pen.is_touchpad)
        if pens:
            self._pens, self._pens_since_ms = True, now_ms()

    def disarm_touchpads(self) -> None:
        self._touchpads.clear()

    def disarm(self, touchpad: TabletConnection, others: Iterable[TabletConnection]) -> None:
        """Pens that were armed with it and never used follow, so that one press starts again."""
        if touchpad in self._touchpads:
            self._touchpads.remove(touchpad)
            pens = [each for each in others if not each.pen.is_touchpad]
            if not self._touchpads and all(pen.heard_ms < self._pens_since_ms for pen in pens):
                self._pens = self._by_default

    def reset(self) -> None:
        """As at the start."""
        self._pens = self._by_default
        self._touchpads.clear()
