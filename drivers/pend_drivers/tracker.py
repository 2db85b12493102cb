"""From a decoder's samples to clean ones: no noise, no bounces, the right way up."""

from math import hypot

from pend_drivers.buttons import ButtonRepair
from pend_drivers.serial.base import SerialDecoder
from pend_drivers.serial.noise import NoiseFilter
from pend_drivers.types import Decoder, Sample, Settings, Surface

_THRESHOLD = 0.02
_BOUNCE_MS = 26.0  # three packets; no hand lifts a pen and lands it again so soon
_BOUNCE_MM = 1.5
_BURST_MS = 150.0  # serial adapters deliver this late
_RATE_SAMPLES = 50


class Tracker:
    """Pure: time comes in with `feed`, which is also due at `deadline` if nothing arrives."""

    def __init__(self, decoder: Decoder, settings: Settings) -> None:
        self.rate_hz: int | None = None
        self.lifting = False
        """The pen seems to have been lifted, but that may yet prove a bounce or noise."""
        self._decoder, self._settings = decoder, settings
        self._noise = NoiseFilter() if isinstance(decoder, SerialDecoder) else None
        self._buttons = ButtonRepair(decoder.upper_button)
        self._slips = 0
        self._arrival = 0.0
        self._waiting = False
        self._pressed = False
        self._last: Sample | None = None
        self._step_mm = 0.0
        self._lifted: list[Sample] = []
        self._periods: list[float] = []

    @property
    def deadline(self) -> float | None:
        if self._waiting:
            return self._arrival + (_BURST_MS if self._noise else _BOUNCE_MS)
        if self._last and self._last.near and self._decoder.silence_ms:
            return self._arrival + self._decoder.silence_ms
        return None

    def feed(self, samples: list[Sample], ms: float) -> list[Sample]:
        """Takes what arrived at `ms`, which may be nothing."""
        if not samples:
            self.lifting = False
            return self._silence(ms)
        samples = list(map(self._buttons.feed, samples))
        switch_open = self._decoder.has_tip_switch and not samples[-1].touching
        if self._noise and isinstance(self._decoder, SerialDecoder):
            if self._slips != self._decoder.packets.slips:
                self._slips = self._decoder.packets.slips
                self._noise.suspect(samples[-1].ms)
            samples = [kept for sample in samples for kept in self._noise.feed(sample)]
        clean = self._clean(samples)
        down = bool(self._last and self._last.touching)
        self.lifting = down and (switch_open or bool(self._lifted))
        self._arrival, self._waiting = ms, bool(self._noise or self._lifted)
        return clean

    def finish(self) -> list[Sample]:
        """Gives up what was held back, and takes the pen out of range."""
        clean = self._release()
        if self._last and self._last.near:
            clean += self._emit(self._last._replace(touching=False, near=False, buttons=0))
        return clean

    def _silence(self, ms: float) -> list[Sample]:
        clean: list[Sample] = []
        while (deadline := self.deadline) is not None and ms >= deadline:
            clean += self._release() if self._waiting else self.finish()
        return clean

    def _release(self) -> list[Sample]:
        self._waiting = False
        return self._clean(self._noise.feed(None) if self._noise else []) + self._lift()

    def _clean(self, samples: list[Sample]) -> list[Sample]:
        surface = self._decoder.surface
        clean = []
        for sample in samples:
            clean += self._debounce(_placed(self._contact(sample), surface, self._settings))
        return clean

    def _contact(self, sample: Sample) -> Sample:
        threshold = self._settings.threshold
        if threshold is None and self._decoder.has_tip_switch:
            return sample
        threshold = _THRESHOLD if threshold is None else threshold
        # It takes less to stay down than to get there, or a light hand would flicker.
        self._pressed = sample.near and sample.pressure > threshold / (2 if self._pressed else 1)
        return sample._replace(touching=self._pressed)

    def _debounce(self, sample: Sample) -> list[Sample]:
        last = self._last
        if not (last and last.touching):
            return self._emit(sample)
        soon = not self._lifted or 0 <= sample.ms - self._lifted[0].ms <= _BOUNCE_MS
        if not sample.touching and soon and len(self._lifted) < 32:
            self._lifted.append(sample)
            return []
        if sample.eraser != last.eraser and not self._lifted:
            self._lifted.append(last._replace(touching=False))
        elif sample.touching and soon and sample.eraser == last.eraser:
            reach = _BOUNCE_MM + 1.5 * self._step_mm * (len(self._lifted) + 1)
            distance = hypot(sample.x - last.x, sample.y - last.y)
            if distance <= reach or not self._lifted:
                self._step_mm = distance / (len(self._lifted) + 1)
                self._lifted = []
        return self._lift() + self._emit(sample)

    def _lift(self) -> list[Sample]:
        lifted, self._lifted = self._lifted, []
        return [emitted for sample in lifted for emitted in self._emit(sample)]

    def _emit(self, sample: Sample) -> list[Sample]:
        last = self._last
        if last and not sample.near:
            # Tablets report 0, 0 for a pen that has left.
            sample = sample._replace(x=last.x, y=last.y)
        if last and sample.ms < last.ms:
            sample = sample._replace(ms=last.ms)
        if last and last.touching and sample.touching:
            self._time(sample.ms - last.ms)
        else:
            self._step_mm = 0.0
        self._last = sample
        return [sample] if sample.near or (last and last.near) else []

    def _time(self, period: float) -> None:
        self._periods.append(period)
        if len(self._periods) == _RATE_SAMPLES:
            # The longest are the pen at rest, when many tablets say nothing.
            brisk = sorted(self._periods)[: _RATE_SAMPLES * 9 // 10]
            self.rate_hz = round(1000 * len(brisk) / max(sum(brisk), 1.0))
            self._periods = []


def _placed(sample: Sample, surface: Surface, settings: Settings) -> Sample:
    """The sample as the writer sees it. Outside the writing area the pen does not touch."""
    if not settings.rotate and not settings.area:
        return sample
    x, y, width, height = sample.x, sample.y, surface.x.mm, surface.y.mm
    for _ in range(settings.rotate // 90):  # the tablet was turned clockwise
        x, y, width, height = height - y, x, height, width
    touching = sample.touching
    if settings.area:
        left, top, right, bottom = settings.area
        touching &= left * width <= x <= right * width and top * height <= y <= bottom * height
    return sample._replace(x=x, y=y, touching=touching)
