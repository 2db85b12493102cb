"""Wacom ISDv4, the digitizer inside older tablet PCs.

1 reply near touch - side2 side tip | X15-9 | X8-2 | Y15-9 | Y8-2 | P6-0 | 0 X1-0 Y1-0 P9-7 | tilt
"""

from collections.abc import Iterator

from pend_drivers.serial.base import LISTEN_MS, Model, Report, SerialDecoder, Step

_LPI = 2540
_SIDE_2 = 4


class Isdv4(SerialDecoder):
    protocol = "isdv4"
    pattern = rb"[\x80-\x8f\xa0-\xaf][\x00-\x7f]{8}"  # neither a reply nor a finger
    assumed = Model("Wacom ISDv4", 24576, 18432, _LPI, _LPI, pressure_max=255)
    baud = 19200
    rate_hz = 133
    fastest_hz = 425

    _near = _eraser = False

    def setup(self) -> Iterator[Step]:
        speeds = [self.settings.baud] if self.settings.baud else [19200, 38400]
        for baud in speeds:
            yield Step(wait_ms=LISTEN_MS, baud=baud)
            yield Step(b"0", 250)  # stop
            reply = yield from self.ask(b"*", rb"[\xc0-\xcf\xe0-\xef][\x00-\x7f]{10}", 500)
            x_max, y_max, pressure_max = _fields(reply[0]) if reply else (0, 0, 0)
            if answered := bool(x_max and y_max):
                self.model = self.assumed._replace(
                    x_max=x_max, y_max=y_max, pressure_max=pressure_max or 255, answered=True
                )
            yield Step(b"1", 20)  # start
            if answered or self.packets.steady:
                return
        yield Step(baud=speeds[0])

    def report(self, packet: bytes) -> Report:
        head = packet[0]
        near, side_2 = bool(head & 0x20), bool(head & _SIDE_2)
        # One bit is both: the eraser if it is set as the pen comes in range, or else a button.
        self._eraser = side_2 and (self._eraser or not self._near)
        self._near = near
        x, y, pressure = _fields(packet)
        buttons = head >> 1 & (1 if self._eraser else 3)
        return Report(x, y, bool(head & 1), buttons, near, self._eraser, pressure)


def _fields(packet: bytes) -> tuple[int, int, int]:
    x_high, x_low, y_high, y_low, pressure, rest = packet[1:7]
    return (
        x_high << 9 | x_low << 2 | rest >> 5 & 3,
        y_high << 9 | y_low << 2 | rest >> 3 & 3,
        (rest & 7) << 7 | pressure,
    )
