"""What the serial protocols share: a setup dialogue, and packets that become samples."""

import re
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from functools import lru_cache
from typing import ClassVar, NamedTuple

from pend_drivers.clock import Clock
from pend_drivers.serial.packets import Packets
from pend_drivers.types import MM_PER_INCH, Axis, Sample, Settings, Surface

LISTEN_MS = 200
_LONGEST_REPLY = 1024


class Step(NamedTuple):
    """Change speed, send, and then wait, though no longer than until `reply` is heard."""

    send: bytes = b""
    wait_ms: float = 0
    baud: int | None = None
    reply: re.Pattern[bytes] | None = None


class Model(NamedTuple):
    """What the tablet has said of itself, or else what is assumed."""

    name: str
    x_max: int
    y_max: int
    x_lpi: float
    y_lpi: float
    y_up: bool = False
    pressure_max: int = 1
    eraser_button: int = 0
    answered: bool = False


class Report(NamedTuple):
    """One packet, in the tablet's own counts."""

    x: int
    y: int
    touching: bool
    buttons: int = 0
    near: bool = True
    eraser: bool = False
    pressure: int | None = None


class SerialDecoder(ABC):
    """Decodes from the first byte on, also while `setup` runs: the tablet may be streaming."""

    protocol: ClassVar[str]
    pattern: ClassVar[bytes]
    spare: ClassVar[int] = 0
    assumed: ClassVar[Model]
    baud: ClassVar[int] = 9600
    framing: ClassVar[str] = "8N1"
    upper_button = None
    rate_hz: ClassVar[float]
    fastest_hz: ClassVar[float]

    has_tip_switch = True
    silence_ms: float | None = 500  # a pulled cable says nothing

    def __init__(self, settings: Settings, model: Model | None = None) -> None:
        self.settings = settings
        self.model = model or self.assumed
        self.packets = Packets(self.pattern, self.spare)
        self.heard = b""
        """The bytes since the last step of the setup."""
        self.touches = 0
        self._clock = Clock(self.rate_hz, self.fastest_hz)
        self._touching = False

    @abstractmethod
    def setup(self) -> Iterator[Step]:
        """Learns the model and sets the tablet streaming."""

    @abstractmethod
    def report(self, packet: bytes) -> Report: ...

    @property
    def surface(self) -> Surface:
        return _surface(self.model, self.settings.lpi, self.settings.size)

    def feed(self, data: bytes, ms: float) -> list[Sample]:
        self.heard = (self.heard + data)[-_LONGEST_REPLY:]
        reports = self.reports(data)
        x, y, _ = self.surface
        samples = []
        stamps = self._clock.stamps(len(reports), ms, self._touching)
        for stamp, report in zip(stamps, reports, strict=True):
            self._touching = report.touching and report.near
            self.touches += self._touching
            pressure = float(self._touching)
            if report.pressure is not None:
                pressure = min(report.pressure / self.model.pressure_max, 1.0)
            samples.append(
                Sample(
                    stamp,
                    x.to_mm(report.x),
                    y.to_mm(report.y),
                    pressure,
                    self._touching,
                    report.buttons,
                    report.near,
                    report.eraser,
                )
            )
        return samples

    def reports(self, data: bytes) -> list[Report]:
        return [self.report(packet) for packet in self.packets.feed(data)]

    def ask(
        self, query: bytes, reply: bytes, wait_ms: float
    ) -> Generator[Step, None, re.Match[bytes] | None]:
        pattern = re.compile(reply)
        yield Step(query, wait_ms, reply=pattern)
        return pattern.search(self.heard)


@lru_cache(maxsize=16)  # it is asked for several times a packet
def _surface(model: Model, lpi: float | None, size: tuple[float, float] | None) -> Surface:
    def axis(counts: int, stated_lpi: float, mm: float | None, flipped: bool) -> Axis:
        per_mm = (lpi or stated_lpi) / MM_PER_INCH
        counts = max(round(mm * per_mm), 1) if mm else counts
        return Axis(0, counts, counts / per_mm, flipped)

    return Surface(
        axis(model.x_max, model.x_lpi, size[0] if size else None, False),
        axis(model.y_max, model.y_lpi, size[1] if size else None, model.y_up),
        guessed=not (model.answered or size),
    )
