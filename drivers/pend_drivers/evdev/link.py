"""Reads a pen or a touchpad from its event node."""

from collections.abc import Callable, Collection, Iterable

from pend_drivers.evdev import codes, evemu
from pend_drivers.evdev.decoder import Event
from pend_drivers.evdev.kinds import decoder_for
from pend_drivers.evdev.node import EventNode
from pend_drivers.types import DeviceError, Sample, Settings


class EvdevLink:
    tap: Callable[[str], object] | None = None

    def __init__(self, path: str, settings: Settings, ms: float) -> None:
        self.node = EventNode(path)
        self.identity = self.node.description.identity
        try:
            if not (decoder := decoder_for(self.node.description, settings)):
                raise DeviceError("is not a pen; `pend devices` lists the nodes that are")
            self.decoder = decoder
            # Changes mean nothing until the whole state is known.
            self.node.events()
            self.decoder.feed(self._frame(ms, self.node.keys(), self.node.axes()))
        except (OSError, DeviceError):
            self.node.close()
            raise
        self.deadline: float | None = ms  # the pen may be in range already
        self._ms = ms

    def fileno(self) -> int:
        return self.node.fileno()

    def read(self, ms: float) -> list[Sample]:
        samples = self._take(self.node.events())
        if self.deadline is not None or self.decoder.stale:
            ending = [Event(ms, codes.EV_SYN, codes.SYN_REPORT, 0)] * self.decoder.discarding
            samples += self._take(ending + self._frame(ms, self.node.keys(), self.node.axes()))
            self.deadline, self.decoder.stale = None, False
        self._ms = samples[-1].ms if samples else self._ms
        return samples

    def distrust(self) -> None:
        """Asks for the whole state at the next read: a grab takes key events out of the queue."""
        self.deadline = 0.0

    def header(self) -> list[str]:
        state = self._frame(self._ms, self.decoder.keys, self.decoder.axes)
        return [*evemu.header(self.node.description), *map(evemu.event_line, state)]

    def close(self) -> None:
        self.node.close()

    def _frame(
        self, ms: float, down: Collection[int], axes: Iterable[tuple[int, int]]
    ) -> list[Event]:
        """A whole state as events, so that a capture can hold it too."""
        keys = self.node.description.keys & (codes.PRESSES | codes.PEN_TOOLS | codes.OTHER_TOOLS)
        return [
            *(Event(ms, codes.EV_KEY, key, int(key in down)) for key in sorted(keys)),
            *(Event(ms, codes.EV_ABS, axis, value) for axis, value in axes),
            Event(ms, codes.EV_SYN, codes.SYN_REPORT, 0),
        ]

    def _take(self, events: list[Event]) -> list[Sample]:
        if self.tap:
            for event in events:
                self.tap(evemu.event_line(event))
        return self.decoder.feed(events)
