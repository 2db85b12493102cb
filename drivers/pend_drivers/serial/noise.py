"""Drops garbled packets. No serial format has a checksum, so the pen's own inertia must serve."""

from math import hypot

from pend_drivers.types import Sample

_REACH_MM = 15.0  # further than a writing pen goes between two packets
_DETOUR_MM = 0.8
_FLYING_MM = 0.3
_SUSPICION_MS = 5000.0


class NoiseFilter:
    """Holds each sample until the next one shows whether it can be true."""

    def __init__(self) -> None:
        self._trusted: Sample | None = None
        self._held: Sample | None = None
        self._suspicious_until = float("-inf")

    def suspect(self, ms: float) -> None:
        """The line has just shown itself to be noisy."""
        self._suspicious_until = ms + _SUSPICION_MS

    def feed(self, sample: Sample | None) -> list[Sample]:
        """Takes the next sample, or None if none is coming."""
        held, self._held = self._held, sample
        if held is None:
            return []
        if not self._fits(self._trusted, held, sample):
            return []
        self._trusted = held
        return [held]

    def _fits(self, before: Sample | None, sample: Sample, after: Sample | None) -> bool:
        if before and after and _switches(before) == _switches(after) != _switches(sample):
            return False
        if not sample.near:
            return True  # its position means nothing
        steps = [_distance(sample, other) for other in (before, after) if other and other.near]
        if not steps or min(steps) > _REACH_MM:
            # At worst a false lift, and losing a true one would join two traces.
            return bool(before and before.touching and not sample.touching)
        if not (before and after and len(steps) == 2):
            return True
        suspicious = sample.ms < self._suspicious_until
        if suspicious and sample.touching and not (before.touching or after.touching):
            return min(steps) < _FLYING_MM  # a pen makes no dot as it flies past
        if sample.touching and (before.touching or after.touching):
            direct = _distance(before, after)
            return sum(steps) - direct < _DETOUR_MM + direct / 2
        return True


def _switches(sample: Sample) -> tuple[bool, int]:
    return sample.eraser, sample.buttons


def _distance(a: Sample, b: Sample) -> float:
    return hypot(a.x - b.x, a.y - b.y)
