"""Wacom protocol IV: Digitizer II, PenPartner, Graphire and the first Cintiqs.

1 near pen - any Pb X15 X14 | X13-7 | X6-0 | 0 B3-0 Pa Y15 Y14 | Y13-7 | Y6-0 | P | tilt, perhaps
"""

import re
from collections.abc import Generator, Iterator
from typing import NamedTuple

from pend_drivers.serial.base import LISTEN_MS, Model, Report, SerialDecoder, Step

_REPLY_MS = 1000  # the PenPartner ends no reply with CR
_OLD_ROM = (1, 2)


class _Family(NamedTuple):
    lpi: int | None = None
    pressure_bits: int = 8
    old_rom_bits: int | None = None
    size: tuple[int, int] | None = None
    eraser_button: int = 4
    # Multi-mode, origin top left, no macros, fastest, no threshold, stream, z filter, go.
    start: str = "MU1 OC1 ~M0 ~M1 IT0 IN0 SR ZF1 ST"


_CINTIQ = _Family(508, start="OC1 IT0 SR ST")
_FAMILIES = {  # the first that begins the model's name
    "UD": _Family(old_rom_bits=7),
    "CT": _Family(1000, start="PH1 ST"),
    "ET": _Family(1016, 9, size=(5103, 3711), eraser_button=8),
    "PL-71": _CINTIQ._replace(lpi=2540, pressure_bits=9),
    "PL-55": _CINTIQ._replace(pressure_bits=9),
    "PL-80": _CINTIQ._replace(pressure_bits=9),
    "PL": _CINTIQ,
    "DT": _CINTIQ,
    "": _Family(),
}


class Wacom4(SerialDecoder):
    protocol = "wacom4"
    pattern = rb"[\x80-\xff][\x00-\x7f]{6}"
    spare = 2
    assumed = Model("Wacom IV", 15240, 15240, 1270, 1270, pressure_max=255, eraser_button=4)
    rate_hz = 137
    fastest_hz = 205

    def setup(self) -> Iterator[Step]:
        yield Step(wait_ms=LISTEN_MS)
        if not (self.packets.steady or self.settings.baud):
            for baud in (38400, 19200, 9600):  # back to 9600 from any speed
                yield Step(b"\r$", 250, baud)
                yield Step(b"\r#", 75)
        yield Step(b"SP\r", 30)
        family = yield from self._identify()
        yield Step(b"".join(command.encode() + b"\r" for command in family.start.split()))

    def _identify(self) -> Generator[Step, None, _Family]:
        reply = yield from self.ask(b"~#", rb"~#([ -~]{2,40}?)[ ,]*V(\d{1,2})\.(\d)", _REPLY_MS)
        if not reply:
            return _FAMILIES[""]
        name, rom = reply[1].decode(), (int(reply[2]), int(reply[3]))
        family = next(found for start, found in _FAMILIES.items() if name.startswith(start))
        bits = family.old_rom_bits if rom <= _OLD_ROM else None
        lpi = (family.lpi, family.lpi) if family.lpi else (yield from self._pair(b"~R", 3))
        size = family.size or (yield from self._pair(b"~C", 0))
        x_max, y_max = size or (self.assumed.x_max, self.assumed.y_max)
        x_lpi, y_lpi = lpi or (self.assumed.x_lpi, self.assumed.y_lpi)
        self.model = Model(
            f"Wacom {name}",
            x_max,
            y_max,
            x_lpi,
            y_lpi,
            pressure_max=(1 << (bits or family.pressure_bits)) - 1,
            eraser_button=family.eraser_button,
            answered=bool(size),
        )
        return family

    def _pair(self, query: bytes, skipped: int) -> Generator[Step, None, tuple[int, int] | None]:
        """The two numbers that end the reply to `query`."""
        fields = query + rb"(?:[^,\r]{0,16},){%d} *(\d{1,6}), *(\d{1,6})" % skipped
        yield from self.ask(query + b"\r", fields + rb"\r", _REPLY_MS)
        reply = re.search(fields, self.heard)
        pair = (int(reply[1]), int(reply[2])) if reply else (0, 0)
        return pair if min(pair) else None

    def report(self, packet: bytes) -> Report:
        head, x_middle, x_low, more, y_middle, y_low, high_pressure = packet
        pen, buttons = bool(head & 0x20), more >> 3 & 15
        # Nine bits with a sign; a model with fewer leaves the lowest ones unused.
        pressure = (high_pressure << 2 | (more >> 1 & 2) | (head >> 2 & 1)) ^ 0x100
        pressure >>= max(9 - self.model.pressure_max.bit_length(), 0)
        near = bool(head & 0x40)
        return Report(
            x=(head & 3) << 14 | x_middle << 7 | x_low,
            y=(more & 3) << 14 | y_middle << 7 | y_low,
            touching=bool(buttons & 1) if pen else buttons == 1,
            buttons=(buttons & ~self.model.eraser_button) >> 1 & 3 if pen else 0,
            near=near,
            eraser=pen and bool(buttons & self.model.eraser_button),
            pressure=pressure if pen and near else None,
        )
