"""The topic `pen`: where a writing pen hovers, and what it draws in an area that a client holds."""

from itertools import groupby
from math import hypot

from pend_drivers.types import Sample, Settings, Surface

from pend.core.events import Box
from pend.daemon.core import Daemon

_LIGHTEST_TOUCH = 1e-3
_JITTER_MM = 0.2


class PenRelay:
    def __init__(self, daemon: Daemon, source: str, settings: Settings) -> None:
        self._daemon, self._source, self._settings = daemon, source, settings
        self._touching = self._reserved = self._near = False
        self._last: Sample | None = None

    @property
    def watched(self) -> bool:
        """Whether someone draws this pen, and so wants each report at once."""
        return self._daemon.events.wanted("pen")

    def divert(self, samples: list[Sample], surface: Surface, writing: bool) -> list[Sample]:
        """Publishes what is no writing, and gives all back with only the writing touching."""
        if not (self.watched and writing):
            self._touching = bool(samples and samples[-1].touching)
            self._reserved, self._last = False, None
            if self._near:
                self._publish([], surface, near=False)
            return samples
        kept, shown = [], []
        for sample in samples:
            if sample.touching and not self._touching:
                self._reserved = self._is_reserved(sample)
            self._touching = sample.touching
            if self._reserved or not sample.touching:
                if self._is_news(sample):
                    shown.append(sample)
                    self._last = sample
                sample = sample._replace(touching=False)
            kept.append(sample)
        for (near, erase), run in groupby(shown, key=lambda each: (each.near, each.eraser)):
            self._publish(list(run), surface, near, erase)
        return kept

    def _is_news(self, sample: Sample) -> bool:
        """A pen that lies on the tablet may report all day."""
        last = self._last
        if last is None or last.touching or sample.touching or last.near != sample.near:
            return True
        return hypot(sample.x - last.x, sample.y - last.y) > _JITTER_MM

    def _is_reserved(self, sample: Sample) -> bool:
        box = self._daemon.reserved.get(self._source)
        return box is not None and box[0] <= sample.x <= box[2] and box[1] <= sample.y <= box[3]

    def _publish(
        self, samples: list[Sample], surface: Surface, near: bool, erase: bool = False
    ) -> None:
        self._near = near
        rows = [[s.x, s.y, s.ms, max(s.pressure, _LIGHTEST_TOUCH) * s.touching] for s in samples]
        keys = {"samples": rows, "near": near, "erase": erase, "area": self._area(surface)}
        self._daemon.events.publish("pen", {"type": "pen", "source": self._source, **keys})

    def _area(self, surface: Surface) -> Box:
        width, height = surface.x.mm, surface.y.mm
        if self._settings.rotate % 180:
            width, height = height, width
        left, top, right, bottom = self._settings.area or (0.0, 0.0, 1.0, 1.0)
        return left * width, top * height, right * width, bottom * height
