"""What every driver gives, whatever the tablet."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

MM_PER_INCH = 25.4
LOWER, UPPER = 1, 2
"""The bits of `Sample.buttons`; the lower button is the one nearer to the tip."""


class DeviceError(Exception):
    """A device or a capture that cannot be used. The message gives the cause and the cure."""


class Sample(NamedTuple):
    """One pen report: millimetres with y down, and pressure from 0 to 1."""

    ms: float
    x: float
    y: float
    pressure: float = 0.0
    touching: bool = False
    buttons: int = 0
    near: bool = True
    eraser: bool = False
    fingers: int = 0
    """How many are on a touchpad."""


class Axis(NamedTuple):
    """The counts from `low` to `high` span `mm`. A `flipped` axis counts against the page."""

    low: int
    high: int
    mm: float
    flipped: bool = False

    def to_mm(self, count: int) -> float:
        steps = self.high - count if self.flipped else count - self.low
        return steps * self.mm / max(self.high - self.low, 1)


class Surface(NamedTuple):
    x: Axis
    y: Axis
    guessed: bool = False
    """The tablet gave no size, or none that can be true."""


class Identity(NamedTuple):
    name: str = ""
    bus: int = 0
    vendor: int = 0
    product: int = 0


class Settings(NamedTuple):
    """What the user says about one tablet."""

    ignore: bool = False
    rotate: int = 0
    area: tuple[float, float, float, float] | None = None
    size: tuple[float, float] | None = None
    threshold: float | None = None
    baud: int | None = None
    framing: str | None = None
    lpi: float | None = None
    tip: str = "1"


class Decoder(Protocol):
    """What the tracker must know of a decoder. Each has a `feed` for its own kind of input."""

    @property
    def surface(self) -> Surface: ...

    @property
    def has_tip_switch(self) -> bool: ...

    @property
    def silence_ms(self) -> float | None:
        """How long a silence means that the pen has left, if the tablet may fail to say so."""

    @property
    def upper_button(self) -> str | None:
        """What the pen reports in place of that button; see quirks.toml."""


class Link(Protocol):
    """An open device. Any method raises OSError once the device is gone."""

    tap: Callable[[str], object] | None
    """If set, it is given each line of a capture of what is read."""

    @property
    def decoder(self) -> Decoder: ...

    @property
    def identity(self) -> Identity: ...

    @property
    def deadline(self) -> float | None:
        """The time at which to call `read` even if nothing has arrived."""

    def fileno(self) -> int: ...

    def read(self, ms: float) -> list[Sample]:
        """Whatever has arrived by `ms` on the monotonic clock. Never blocks."""

    def header(self) -> list[str]:
        """The first lines of a capture."""

    def close(self) -> None: ...
