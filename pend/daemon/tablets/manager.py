"""The one loop that opens every pen, and opens it again when it returns."""

import asyncio
import os
import time
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pend_drivers.discovery import Node, find_nodes, pens_among
from pend_drivers.types import DeviceError

from pend.core.settings import load_config
from pend.daemon.core import Daemon
from pend.daemon.file_watch import FileWatch
from pend.daemon.log import log
from pend.daemon.tablets.arming import Arming
from pend.daemon.tablets.connection import TabletConnection, now_ms
from pend.daemon.tablets.notices import notice
from pend.daemon.tablets.pens import (
    FoundPen,
    NamedNode,
    NamedPort,
    PenDevice,
    Touchpad,
    explain,
    is_absent,
    touchpads,
)
from pend.daemon.tablets.seat import Seat, SeatRights
from pend.daemon.tablets.specs import chosen_specs

if TYPE_CHECKING:
    from pend.daemon.tablets.session import Session

_SETTLE_S = 0.2  # a tablet's nodes appear one by one
_SLOWEST_RETRY_S = 5.0
_LINGER_S = 10.0  # a pen that returns so soon continues its word


class Tablets:
    def __init__(self, daemon: Daemon, specs: Sequence[str], touchpad: bool = False) -> None:
        self._daemon = daemon
        self._config = load_config()
        self._specs = chosen_specs(specs, self._config, touchpad)
        self._auto = any(spec.driver == "auto" for spec in self._specs)
        self._touchpad = any(spec.driver == "touchpad" for spec in self._specs)
        self._named: list[NamedPort | NamedNode] = [
            (NamedPort if spec.driver == "serial" else NamedNode)(spec, self._config)
            for spec in self._specs
            if spec.path
        ]
        self._connections: dict[Hashable, TabletConnection] = {}
        self._troubles: dict[str, str] = {}
        self._names: set[str] = set()
        self._armed = Arming(self._config.writing)
        self._seat = SeatRights()
        self._withheld = False
        """Whether a device is closed because the user is not at the seat."""
        self._lock: str | None = None
        self._shown: tuple[bool, bool] | None = None
        self._hotplug: FileWatch | None = None
        self._session: Session | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._retry_s = _SETTLE_S
        self._slept_s = _time_asleep()

    @property
    def waiting(self) -> bool:
        """Devices are there, and all of them wait for a resume."""
        connections = self._connections.values()
        return bool(connections) and not any(each in self._armed for each in connections)

    @property
    def writing(self) -> bool:
        connections = self._connections.values()
        return any(each.writing for each in connections) or not (connections or self._withheld)

    def start(self) -> None:
        if self._specs:
            from pend.daemon.tablets.session import Session

            self._session = Session(self._set_lock, self._set_seat, self._check_sleep)
            self._hotplug = FileWatch(self._daemon.loop, self._changed)
            self._daemon.events.on_subscribe("raw", self._owe_headers)
            self._reconcile()

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()
        for part in (self._hotplug, self._session):
            if part:
                part.close()
        self._close_all()

    def arm(self) -> None:
        self._armed.arm(self._connections.values(), pens=True)

    def follow_pause(self, by_user: bool) -> None:
        touchpad = any(map(self._is_armed_touchpad, self._connections.values()))
        if self._daemon.paused:
            self._armed.disarm_touchpads()
        for connection in list(self._connections.values()):
            self._permit(connection)
        if by_user and self._connections and not self._lock:
            writes = not self._daemon.paused
            self._show(
                writes, touchpad or all(c.pen.is_touchpad for c in self._connections.values())
            )

    def _is_armed_touchpad(self, connection: TabletConnection) -> bool:
        return connection.pen.is_touchpad and connection in self._armed

    def _permit(self, connection: TabletConnection) -> None:
        connection.locked = self._lock is not None
        connection.allow(not self._daemon.paused and connection in self._armed)

    def _toggle(self, connection: TabletConnection) -> None:
        """A device switches only its own kind: a pen's button must not take the touchpad away."""
        if self._is_armed_touchpad(connection):
            self._armed.disarm(connection, self._connections.values())
            self.follow_pause(by_user=False)
            self._show(writes=False, touchpad=True)
        elif connection in self._armed and not self._daemon.paused:
            self._daemon.pause()
        else:
            if self._daemon.paused:
                self._armed.reset()
            self._armed.arm([connection], pens=not connection.pen.is_touchpad)
            self._daemon.resume(arm=False)

    def _show(self, writes: bool, touchpad: bool) -> None:
        if self._session and self._config.writing.notify and self._shown != (writes, touchpad):
            self._shown = writes, touchpad
            self._session.show(*notice(self._config.writing, writes, touchpad))

    def _set_lock(self, reason: str | None) -> None:
        before, self._lock = self._lock, reason
        if reason:
            self._daemon.hold(reason, True)
        if before and before != reason:
            self._daemon.hold(before, False)

    def _set_seat(self, seat: Seat) -> None:
        allowed = self._seat.allow(serial=False), self._seat.allow(serial=True)
        if self._seat.follow(seat):
            self._armed.reset()
            self._shown = None
            self.follow_pause(by_user=False)
        if allowed != (self._seat.allow(serial=False), self._seat.allow(serial=True)):
            self._reconcile()

    def _check_sleep(self) -> None:
        """In sleep a tablet may lose its settings, and give no error."""
        before, self._slept_s = self._slept_s, _time_asleep()
        if self._slept_s - before > 1:
            self._close_all()
            self._changed()

    def _owe_headers(self) -> None:
        for connection in self._connections.values():
            connection.owes_header = True

    def _changed(self) -> None:
        for key, connection in list(self._connections.items()):
            if connection.has_lost_rights:
                self._armed.reset()
                self._connections.pop(key).close()
                self._daemon.open_source(connection.pen.name).describe(state="away")
                self.follow_pause(by_user=False)
        self._retry_s = _SETTLE_S
        self._retry()

    def _retry(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = self._daemon.loop.call_later(self._retry_s, self._reconcile)
        self._retry_s = min(2 * self._retry_s, _SLOWEST_RETRY_S)

    def _reconcile(self) -> None:
        settled = bool(self._hotplug and self._hotplug.watch(self._places()))
        scans = any(spec.driver != "serial" for spec in self._specs)
        nodes = find_nodes() if scans else []
        wanted = dict(self._wanted(nodes))
        withheld = {
            key for key, pen in wanted.items() if not self._seat.allow(isinstance(pen, NamedPort))
        }
        self._withheld = bool(withheld)
        for key in self._connections.keys() - (wanted.keys() - withheld):
            self._connections.pop(key).close()
        for key, pen in wanted.items():
            if key in withheld:
                source = self._daemon.open_source(pen.name)
                source.describe(
                    state="away", error=None, warning=None, setup=None, driver=pen.driver
                )
            elif key not in self._connections:
                settled &= self._connect(key, pen, nodes)
        pens = wanted | {key: connection.pen for key, connection in self._connections.items()}
        names, self._names = self._names, {pen.name for pen in pens.values()}
        for name in names - self._names:
            self._troubles.pop(name, None)
            self._daemon.open_source(name).describe(state="unplugged", error=None)
            self._daemon.loop.call_later(_LINGER_S, self._forget, name)
        if not settled:
            self._retry()

    def _places(self) -> Iterator[Path]:
        yield from (Path("/dev/hidraw"), Path("/dev/input/event"))
        for path in [spec.path for spec in self._specs if spec.path] + [
            pen.path for pen in self._named if isinstance(pen, NamedPort)
        ]:
            yield from (Path(path).absolute(), Path(os.path.realpath(path)))

    def _wanted(self, nodes: list[Node]) -> Iterator[tuple[Hashable, PenDevice]]:
        taken = set()
        for pen in self._named:
            node = pen.find(nodes) if isinstance(pen, NamedNode) else None
            if node:
                taken.add(node.tablet)
            yield (pen.name, node and node.path), pen
        for found in pens_among(nodes) if self._auto else []:
            candidate = FoundPen(found, self._config)
            if found[0].tablet not in taken and not candidate.settings.ignore:
                yield tuple(found), candidate
        if self._touchpad:
            for pad in touchpads(nodes, self._config) or [Touchpad(None, True, self._config)]:
                yield (pad.name, pad.node), pad

    def _connect(self, key: Hashable, pen: PenDevice, nodes: list[Node]) -> bool:
        """Returns False if it failed in a way whose end no file event will tell."""
        try:
            opened = pen.open(nodes, now_ms())
        except (OSError, DeviceError) as error:
            trouble = explain(error, pen)
            if self._troubles.get(pen.name) != trouble:
                self._troubles[pen.name] = trouble
                log.warning("%s: %s", pen.name, trouble)
            state = "waiting" if is_absent(error) else "failed"
            self._daemon.open_source(pen.name).describe(
                state=state, error=trouble, driver=pen.driver
            )
            return is_absent(error) or isinstance(error, PermissionError | DeviceError)
        self._troubles.pop(pen.name, None)
        log.info("%s: opened %s", pen.name, opened.links[0].identity.name)
        connection = TabletConnection(
            self._daemon, pen, opened, self._config.writing, self._lost, self._toggle
        )
        self._connections[key] = connection
        self._permit(connection)
        return True

    def _lost(self, lost: TabletConnection) -> None:
        self._connections = {key: c for key, c in self._connections.items() if c is not lost}
        lost.close()
        self._daemon.open_source(lost.pen.name).describe(state="unplugged", setup=None)
        if now_ms() - lost.since_ms > 1000 * _SLOWEST_RETRY_S:
            self._retry_s = _SETTLE_S
        self._retry()

    def _forget(self, name: str) -> None:
        if name not in self._names and name in self._daemon.sources:
            self._daemon.sources[name].close()

    def _close_all(self) -> None:
        while self._connections:
            self._connections.popitem()[1].close()


def _time_asleep() -> float:
    """The monotonic clock stops in sleep, and the boot clock does not."""
    return time.clock_gettime(time.CLOCK_BOOTTIME) - time.monotonic()
