"""When a pen writes and when it points, as its buttons decide."""

from math import hypot

from pend_drivers.types import LOWER, UPPER, Sample

from pend.core.settings import Writing

_BUTTONS = {"any": LOWER | UPPER, "lower": LOWER, "upper": UPPER, "none": 0}
_DOUBLE_CLICK_MS = 600.0  # from the first press to the second release
_DOUBLE_CLICK_MM = 5.0


class Switch:
    deadline = None
    """A pen that rests is no reason to stop writing."""

    def __init__(self, settings: Writing, named: bool = False) -> None:
        """A pen that the user `named` writes at once, whatever the mode."""
        self.writing = False
        self._mode = "always" if named and settings.mode == "hold" else settings.mode
        self._button = _BUTTONS[settings.button]
        self._allowed = self._touching = self._held = False
        self._presses: list[Sample] = []

    def allow(self, allowed: bool, ms: float = 0.0) -> None:
        """Writing stops at once. It starts only with the tip up, so that no drag is cut short."""
        self._allowed = allowed
        self.writing &= allowed
        self._settle()

    def feed(self, sample: Sample) -> bool:
        """Returns whether the sample ends a double click, which asks for a toggle."""
        was_held, self._held = self._held, sample.near and bool(sample.buttons & self._button)
        self._settle()
        self._touching = sample.touching
        if sample.touching:
            self._presses = []
            return False
        self._settle()
        if self._held and not was_held:
            self._presses = [*self._presses[-1:], sample]
        if self._mode != "toggle" or self._held or len(self._presses) < 2:
            return False
        first = self._presses.pop(0)
        still = hypot(sample.x - first.x, sample.y - first.y) <= _DOUBLE_CLICK_MM
        if still and sample.ms - first.ms <= _DOUBLE_CLICK_MS:
            self._presses = []
            return True
        return False

    def _settle(self) -> None:
        if not self._touching:
            self.writing = self._allowed and (self._held or self._mode != "hold")
