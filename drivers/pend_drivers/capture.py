"""What the capture formats share."""

import math
from collections.abc import Callable
from typing import Protocol

from pend_drivers.types import Decoder, Identity, Sample, Settings

VERSION = 1
MARK = "# pend capture"

SettingsFor = Callable[[Identity], Settings]


class Playback(Protocol):
    """Reads one format, line by line."""

    @property
    def decoder(self) -> Decoder | None: ...

    @property
    def settings(self) -> Settings: ...

    def take(self, kind: str, rest: str) -> tuple[float, list[Sample]] | None:
        """The time and the samples of the line `kind: rest`. Raises ValueError if it is broken."""


def ms_of(seconds: str) -> float:
    ms = float(seconds) * 1000
    if not (math.isfinite(ms) and abs(ms) < 1e15):
        raise ValueError(seconds)
    return ms


def identity_lines(identity: Identity, *more: str) -> list[str]:
    _, *numbers = identity
    ids = " ".join([*(f"{number:04x}" for number in numbers), *more])
    return [f"N: {' '.join(identity.name.split())}", f"I: {ids}"]


def identified(identity: Identity, kind: str, rest: str) -> Identity:
    """`identity` with what an N: or I: line adds to it."""
    if kind == "N":
        return identity._replace(name=rest.strip())
    bus, vendor, product = (int(number, 16) for number in rest.split()[:3])
    return Identity(identity.name, bus, vendor, product)
