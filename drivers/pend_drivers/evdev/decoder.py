"""Turns the kernel's input events, which tell only what changed, into samples."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from pend_drivers.evdev import codes
from pend_drivers.quirks import quirks_of, surface_of
from pend_drivers.types import LOWER, MM_PER_INCH, UPPER, Axis, Identity, Sample, Settings


class Event(NamedTuple):
    ms: float
    type: int
    code: int
    value: int


class Range(NamedTuple):
    low: int
    high: int
    resolution: int = 0


class Description(NamedTuple):
    identity: Identity
    keys: frozenset[int]
    axes: Mapping[int, Range]


def is_pen(keys: Collection[int], axes: Collection[int]) -> bool:
    if codes.ABS_X not in axes or codes.ABS_Y not in axes:
        return False
    if codes.BTN_TOOL_PEN in keys:
        return True
    # Some pens name no tool; but a pad with express keys has BTN_STYLUS too.
    presses = codes.BTN_TOUCH in keys or codes.ABS_PRESSURE in axes
    return codes.BTN_STYLUS in keys and presses and codes.BTN_TOOL_FINGER not in keys


def is_absolute_mouse(keys: Collection[int], axes: Collection[int]) -> bool:
    points = codes.ABS_X in axes and codes.ABS_Y in axes and codes.BTN_LEFT in keys
    return points and codes.BTN_TOOL_FINGER not in keys


class EvdevDecoder:
    def __init__(self, description: Description, settings: Settings) -> None:
        identity, keys, axes = description
        quirks = quirks_of(identity)
        unit = MM_PER_INCH if quirks.per_inch else 1.0
        x, y = (
            Axis(low, high, (high - low) * unit / resolution if resolution > 0 else 0.0)
            for low, high, resolution in (axes[codes.ABS_X], axes[codes.ABS_Y])
        )
        self.surface = surface_of(x, y, quirks, settings)
        self.silence_ms = None  # a resting pen sends nothing
        self.upper_button = quirks.upper_button
        self.has_tip_switch = codes.BTN_TOUCH in keys or codes.ABS_PRESSURE not in axes
        self.stale = False
        """Events were dropped, so the kernel should be asked for the whole state."""
        self._tip = codes.BTN_TOUCH if codes.BTN_TOUCH in keys else codes.BTN_LEFT
        self._pressure = axes.get(codes.ABS_PRESSURE)
        self._shared = codes.BTN_TOOL_FINGER in keys
        self._names_tools = False  # a capture may begin with the pen already in range
        self.keys: set[int] = set()
        self._values = {codes.ABS_X: x.low, codes.ABS_Y: y.low}
        self.discarding = False

    @property
    def axes(self) -> list[tuple[int, int]]:
        """The state of the axes, as the codes and values that would set it."""
        return list(self._values.items())

    def feed(self, events: Iterable[Event]) -> list[Sample]:
        samples = []
        for ms, kind, code, value in events:
            if kind == codes.EV_SYN and code == codes.SYN_DROPPED:
                self.stale = self.discarding = True
                # The lift may be among what was lost, and a gap is better than a false line.
                self.keys.discard(self._tip)
                self._values.pop(codes.ABS_PRESSURE, None)
            elif kind == codes.EV_SYN and code == codes.SYN_REPORT:
                if not self.discarding:
                    samples.append(self._sample(ms))
                self.discarding = False
            elif self.discarding:
                continue
            elif kind == codes.EV_KEY:
                (self.keys.add if value else self.keys.discard)(code)
                self._names_tools |= code in codes.PEN_TOOLS
            elif kind == codes.EV_ABS and code in codes.PEN_AXES:
                self._values[code] = value
        return samples

    def _sample(self, ms: float) -> Sample:
        keys = self.keys
        touching = self._tip in keys
        near = not keys.isdisjoint(codes.PEN_TOOLS)
        if not near and not self._shared and keys.isdisjoint(codes.OTHER_TOOLS):
            near = touching or not self._names_tools
        pressure = float(touching)
        if self._pressure:
            low, high, _ = self._pressure
            pressure = (self._values.get(codes.ABS_PRESSURE, low) - low) / max(high - low, 1)
        lower = codes.BTN_STYLUS in keys or codes.BTN_RIGHT in keys
        upper = codes.BTN_STYLUS2 in keys or codes.BTN_MIDDLE in keys
        return Sample(
            ms,
            self.surface.x.to_mm(self._values[codes.ABS_X]),
            self.surface.y.to_mm(self._values[codes.ABS_Y]),
            min(max(pressure, 0.0), 1.0),
            touching and near,
            buttons=LOWER * lower | UPPER * upper,
            near=near,
            eraser=codes.BTN_TOOL_RUBBER in keys,
        )
