"""Turns a touchpad's multitouch events into the samples of one writing finger."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from math import hypot

from pend_drivers.evdev import codes
from pend_drivers.evdev.decoder import Description, Event
from pend_drivers.quirks import Quirks, surface_of
from pend_drivers.types import Axis, Sample, Settings

_TOGETHER_MS = 80.0  # fingers that are put down together land within this time
_MOVED_MM = 1.0
_LONGEST_DOT_MS = 600.0  # a finger that lies still for longer is at rest
_MOST_HELD = 100
_MOST_SLOTS = 64
_NO_CONTACT = -1
_USUAL_SIZE_MM = (100.0, 60.0)

_Contact = tuple[int, int]
"""A slot and its tracking id."""


def is_touchpad(keys: Collection[int], axes: Collection[int]) -> bool:
    """A touch screen has the same axes, but names no finger tool."""
    needed = (codes.ABS_MT_SLOT, codes.ABS_MT_X, codes.ABS_MT_Y, codes.ABS_MT_TRACKING_ID)
    fingers = codes.BTN_TOOL_FINGER in keys and codes.BTN_TOOL_PEN not in keys
    return fingers and all(axis in axes for axis in needed)


class TouchpadDecoder:
    """A finger writes unless another lands with it. A palm or a resting thumb is ignored."""

    has_tip_switch = True
    silence_ms = upper_button = None

    def __init__(self, description: Description, settings: Settings) -> None:
        x, y = (
            Axis(low, high, (high - low) / resolution if resolution > 0 else 0.0)
            for low, high, resolution in map(description.axes.__getitem__, codes.MT_POSITION)
        )
        usual_width, usual_height = _USUAL_SIZE_MM
        if min(x.mm, y.mm) <= 0 and x.high > x.low and y.high > y.low:
            usual_height = usual_width * (y.high - y.low) / (x.high - x.low)
        surface = surface_of(x, y, Quirks(size=(usual_width, usual_height)), settings)
        self.surface = surface._replace(guessed=not settings.size and surface.x.mm != x.mm)
        self.stale = self.discarding = False
        self.keys: set[int] = set()
        self._slots: dict[int, dict[int, int]] = defaultdict(dict)
        self._slot = 0
        self._down: Collection[_Contact] = ()
        self._count = 0
        self._writer: _Contact | None = None
        self._landed_ms = 0.0
        self._held: list[Sample] | None = None
        """The start of a trace, while it may yet prove a rest or a gesture of several fingers."""
        self._place = (0.0, 0.0)

    @property
    def axes(self) -> list[tuple[int, int]]:
        """The state of the axes, as the codes and values that would set it."""
        pairs = [
            pair
            for slot, values in self._slots.items()
            for pair in [(codes.ABS_MT_SLOT, slot), *values.items()]
        ]
        return [*pairs, (codes.ABS_MT_SLOT, self._slot)]

    def feed(self, events: Iterable[Event]) -> list[Sample]:
        samples = []
        for ms, kind, code, value in events:
            if kind == codes.EV_SYN and code == codes.SYN_DROPPED:
                self.stale = self.discarding = True
                self._writer = self._held = None  # a gap is better than a false line
            elif kind == codes.EV_SYN and code == codes.SYN_REPORT:
                samples += [] if self.discarding else self._frame(ms)
                self.discarding = False
            elif self.discarding:
                continue
            elif kind == codes.EV_KEY:
                (self.keys.add if value else self.keys.discard)(code)
            elif kind == codes.EV_ABS and code == codes.ABS_MT_SLOT:
                self._slot = value % _MOST_SLOTS
            elif kind == codes.EV_ABS and code in codes.MT_VALUES:
                self._slots[self._slot][code] = value
        return samples

    def _frame(self, ms: float) -> list[Sample]:
        down = {
            (slot, values[codes.ABS_MT_TRACKING_ID]): values
            for slot, values in self._slots.items()
            if values.get(codes.ABS_MT_TRACKING_ID, _NO_CONTACT) != _NO_CONTACT
        }
        fingers = {
            contact: values
            for contact, values in down.items()
            if values.get(codes.ABS_MT_TOOL_TYPE) != codes.MT_TOOL_PALM
        }
        # Many pads follow two fingers, and only count the others.
        counted = max((codes.FINGER_COUNTS.get(key, 0) for key in self.keys), default=0)
        count = max(len(fingers), counted - (len(down) - len(fingers)))
        landed = [contact for contact in fingers if contact not in self._down]
        changed, self._down, self._count = count != self._count, down.keys(), count

        samples: list[Sample] = []
        if self._writer and (self._writer not in fingers or count > 2):
            is_dot = self._writer not in down and ms - self._landed_ms < _LONGEST_DOT_MS
            samples += (self._held or []) * is_dot
            samples.append(Sample(ms, *self._place, fingers=count))
            self._writer = self._held = None
        if landed and (self._writer is None or self._held is not None):
            together = len(landed) > 1 or (count > 1 and ms - self._landed_ms < _TOGETHER_MS)
            self._writer, self._held = (None, None) if together or count > 2 else (landed[0], [])
            self._landed_ms = ms
        if shown := self._writer or next(iter(fingers), None):
            x, y = (fingers[shown].get(axis, 0) for axis in codes.MT_POSITION)
            self._place = self.surface.x.to_mm(x), self.surface.y.to_mm(y)
        sample = Sample(ms, *self._place, fingers=count)
        if self._writer is None:
            return samples or [sample]
        if changed and self._held is not None:
            samples.append(sample)
        return samples + self._written(sample._replace(pressure=1.0, touching=True))

    def _written(self, sample: Sample) -> list[Sample]:
        if self._held is None:
            return [sample]
        held = self._held = [*self._held[-_MOST_HELD:], sample]
        moved = hypot(sample.x - held[0].x, sample.y - held[0].y) > _MOVED_MM
        if not moved or 0 <= sample.ms - self._landed_ms < _TOGETHER_MS:
            return []
        self._held = None
        return held
