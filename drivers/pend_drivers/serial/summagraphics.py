"""Summagraphics MM (SummaSketch) and its clones.

1 away id 1 1 B2-0 | X6-0 | X13-7 | Y6-0 | Y13-7
"""

import re
from collections.abc import Generator, Iterator

from pend_drivers.serial.base import LISTEN_MS, Model, Report, SerialDecoder, Step


class Summagraphics(SerialDecoder):
    protocol = "summagraphics"
    pattern = rb"[\x98-\x9f\xb8-\xbf\xd8-\xdf\xf8-\xff][\x00-\x7f]{4}"
    assumed = Model("Summagraphics MM", 6000, 6000, 500, 500, y_up=True)
    framing = "8O1"
    rate_hz = 110
    fastest_hz = 175

    def setup(self) -> Iterator[Step]:
        yield Step(wait_ms=LISTEN_MS)
        yield Step(b"\0", 200)  # reset
        yield Step(b"B", 100)  # stop streaming
        yield Step(b"zbh", 50)  # binary, 500 counts an inch
        size = yield from self._size()
        if size and size == (yield from self._size()):
            # Only a tablet that answers can be trusted to move its origin to the top.
            yield Step(b"b", 20)
            self.model = Model(self.assumed.name, *size, 500, 500, answered=True)
        else:
            self.model = self.assumed
        yield Step(b"0FI Q@")  # tablet 0, absolute, no threshold, 110 packets a second, stream

    def _size(self) -> Generator[Step, None, tuple[int, int] | None]:
        """The size comes as a position, so it counts only if nothing else does."""
        yield Step(b"a", 250)
        packets = re.findall(rb"[\x80-\xff][\x00-\x7f]{4}", self.heard)
        size = self.report(packets[0])[:2] if len(packets) == 1 else (0, 0)
        return size if min(size) else None

    def report(self, packet: bytes) -> Report:
        head, x_low, x_high, y_low, y_high = packet
        return Report(
            x=x_high << 7 | x_low,
            y=y_high << 7 | y_low,
            touching=bool(head & 1),
            buttons=head >> 1 & 3,
            near=not head & 0x40,
        )
