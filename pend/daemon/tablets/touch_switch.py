"""When a touchpad writes and when it points, as its fingers and their rest decide."""

from math import hypot

from pend_drivers.types import Sample

from pend.core.settings import Writing

_FINGERS_TO_STOP = 3
_FINGERS_TO_START = 4  # a tap of three is the desktop's middle click
_TAP_MS, _TAP_MM = 400.0, 4.0
_MOVEMENT_MM = 1.0  # a finger that rests on the pad trembles by less


class TouchSwitch:
    """The pad changes hands only with all fingers up, unless writing must stop at once."""

    def __init__(self, settings: Writing) -> None:
        self.writing = False
        self._idle_ms, self._taps = 1000.0 * settings.idle, settings.button != "none"
        self._allowed = False
        self._active_ms = 0.0
        self._last_moved: Sample | None = None
        self._first: Sample | None = None
        """Of the fingers that are down now."""
        self._most_fingers = 0
        self._all_down: Sample | None = None
        self._slid = False

    @property
    def deadline(self) -> float | None:
        """When the pad has been idle for long enough to be given back."""
        return self._active_ms + self._idle_ms if self._allowed else None

    def allow(self, allowed: bool, ms: float) -> None:
        self._active_ms = self._active_ms if self._allowed else ms
        self._allowed = allowed
        self.writing = allowed and (self.writing or self._first is None)

    def feed(self, sample: Sample) -> bool:
        """Returns whether the sample ends a gesture, which asks for a toggle."""
        if sample.touching and self.writing and _is_far(sample, self._last_moved, _MOVEMENT_MM):
            self._last_moved, self._active_ms = sample, max(sample.ms, self._active_ms)
        if sample.fingers and sample.near:
            self._first = self._first or sample
            if sample.fingers > self._most_fingers:
                self._most_fingers, self._all_down, self._slid = sample.fingers, sample, False
            elif sample.fingers == self._most_fingers:
                self._slid |= _is_far(sample, self._all_down, _TAP_MM)
            return False
        first, fingers, was_writing = self._first, self._most_fingers, self.writing
        self._first, self._most_fingers, self._last_moved = None, 0, None
        self.writing = self._allowed
        if first is None or not sample.near:
            return False
        if self._allowed:
            return was_writing and fingers >= _FINGERS_TO_STOP
        tapped = sample.ms - first.ms <= _TAP_MS and not self._slid
        return self._taps and tapped and fingers == _FINGERS_TO_START


def _is_far(sample: Sample, other: Sample | None, mm: float) -> bool:
    return other is None or hypot(sample.x - other.x, sample.y - other.y) > mm
