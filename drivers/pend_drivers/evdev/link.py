"""Reads a pen from its event node."""

from collections.abc import Callable

from pend_drivers.captures import evemu
from pend_drivers.evdev import codes
from pend_drivers.evdev.decoder import EvdevDecoder, Event, is_absolute_mouse, is_pen
from pend_drivers.evdev.node import EventNode
from pend_drivers.types import DeviceError, Sample, Settings


class EvdevLink:
    tap: Callable[[str], object] | None = None

    def __init__(self, path: str, settings: Settings, ms: float) -> None:
        self.node = EventNode(path)
        self.identity, keys, axes = self.node.description
        if not (is_pen(keys, axes) or is_absolute_mouse(keys, axes)):
            self.node.close()
            raise DeviceError("is not a pen; `pend devices` lists the nodes that are")
        self.decoder = EvdevDecoder(self.node.description, settings)
        self.deadline: float | None = ms  # the pen may be in range already

    def fileno(self) -> int:
        return self.node.fileno()

    def read(self, ms: float) -> list[Sample]:
        samples = [] if self.deadline is not None else self._take(self.node.events())
        if self.deadline is not None or self.decoder.stale:
            self.node.events()  # all older than the state that is about to be asked
            samples += self._take(self._state(ms))
            self.deadline = None
        return samples

    def distrust(self) -> None:
        """Asks for the whole state at the next read: a grab takes key events out of the queue."""
        self.deadline = 0.0

    def header(self) -> list[str]:
        self.distrust()  # so that the capture begins with the state
        return evemu.header(self.node.description)

    def close(self) -> None:
        self.node.close()

    def _state(self, ms: float) -> list[Event]:
        """The whole state as one frame of events, so that a capture holds it too."""
        down = self.node.keys()
        keys = self.node.description.keys & (codes.PRESSES | codes.PEN_TOOLS | codes.OTHER_TOOLS)
        ending = [Event(ms, codes.EV_SYN, codes.SYN_REPORT, 0)]
        discarding, self.decoder.stale = self.decoder.discarding, False
        return [
            *(ending if discarding else []),
            *(Event(ms, codes.EV_KEY, key, int(key in down)) for key in sorted(keys)),
            *(Event(ms, codes.EV_ABS, axis, value) for axis, value in self.node.values().items()),
            *ending,
        ]

    def _take(self, events: list[Event]) -> list[Sample]:
        if self.tap:
            for event in events:
                self.tap(evemu.event_line(event))
        return self.decoder.feed(events)
