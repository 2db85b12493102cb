"""CalComp 2000, 2500 and DrawingBoard.

pend asks for format 23. A tablet that takes no commands may send a 2000 format, by its switches.

    format 23   1 C4-0 X15 X14 | X13-7 | X6-0 | 0 0 away X17 X16 Y16-14 | Y13-7 | Y6-0
    format 28   parity 1 B3-0 - - | X5-0 | X11-6 | Y5-0 | Y11-6
    format 0    XXXX,YYYY,C and CR, perhaps LF
"""

import re
from collections.abc import Generator, Iterator

from pend_drivers.serial.base import LISTEN_MS, Model, Report, SerialDecoder, Step
from pend_drivers.serial.packets import Packets
from pend_drivers.types import Settings

_PUCK = 16
_NO_PARITY = bytes(range(128)) * 2
_MODEL_2000 = Model("CalComp 2000", 2400, 2400, 200, 200, y_up=True)


class CalComp(SerialDecoder):
    protocol = "calcomp"
    pattern = rb"[\x80-\xff][\x00-\x7f]{2}[\x00-\x3f][\x00-\x7f]{2}"
    assumed = Model("CalComp", 12000, 12000, 1000, 1000, y_up=True)
    rate_hz = 125
    fastest_hz = 192
    silence_ms = 150  # out of range, the stream just stops

    def __init__(self, settings: Settings, model: Model | None = None) -> None:
        super().__init__(settings, None if model == _MODEL_2000 else model)
        self._format_23 = self.packets
        self._text = Packets(rb" *\d{1,5} *, *\d{1,5} *, *[!-~] *\r", spare=1)
        self._binary = Packets(rb"[\x40-\x7f][\x00-\x3f]{4}")
        self._model_23 = self.model

    def setup(self) -> Iterator[Step]:
        yield Step(wait_ms=LISTEN_MS)
        if self.packets is not self._format_23:
            return  # the letters below would be commands to a 2000
        yield Step(b"\x11")
        if not (self.settings.baud or self.settings.framing):
            yield _command("VR1", 1000)  # factory setup: 9600 baud, 125 packets a second
            yield _command("C1N81")
        yield from map(_command, ["A1", "Q", "^23", "JR1000,0", "VA0", "X1", "Y1", "IR"])
        sizes = (yield from self._sizes()) & (yield from self._sizes())
        yield from map(_command, ["X0", "Y0", "R"])
        if not sizes:
            yield Step(b"O")  # the 2000's way to say 125 packets a second
            return
        # The size moves the origin of y, which must not happen inside a word.
        touches = 0
        while touches != self.touches:
            touches = self.touches
            yield Step(wait_ms=5000)
        x_max, y_max = max(sizes)
        self.model = self._model_23 = self.assumed._replace(x_max=x_max, y_max=y_max, answered=True)

    def _sizes(self) -> Generator[Step, None, set[tuple[int, int]]]:
        """The size comes as a position among others, but in whole twentieths of an inch."""
        yield _command("VS")
        places = [self.report(packet)[:2] for packet in re.findall(self.pattern, self.heard)]
        return {
            (x, y)
            for x, y in places
            if min(x, y) >= 4000 and x % 50 == y % 50 == 0 and places.count((x, y)) <= 2
        }

    def reports(self, data: bytes) -> list[Report]:
        plain = data.translate(_NO_PARITY)
        found = {
            self._format_23: [self.report(packet) for packet in self._format_23.feed(data)],
            self._text: [self._text_report(line) for line in self._text.feed(plain)],
            self._binary: [_binary_report(packet) for packet in self._binary.feed(plain)],
        }
        if not self.packets.steady:
            chosen = next((packets for packets in found if packets.steady), self.packets)
            if chosen is not self.packets:
                self.packets = chosen
                self.model = self._model_23 if chosen is self._format_23 else _MODEL_2000
        return found[self.packets]

    def report(self, packet: bytes) -> Report:
        head, x_middle, x_low, high, y_middle, y_low = packet
        code = head >> 2 & 31
        code = code if code < _PUCK else 0
        return Report(
            x=(high >> 3 & 3) << 16 | (head & 3) << 14 | x_middle << 7 | x_low,
            y=(high & 7) << 14 | y_middle << 7 | y_low,
            touching=bool(code & 1),
            buttons=code >> 1 & 3,
            near=not high & 0x20,
        )

    def _text_report(self, line: bytes) -> Report:
        x, y, code = line.decode().split(",", 2)
        return Report(int(x), int(y), touching=code.strip() == self.settings.tip)


def _binary_report(packet: bytes) -> Report:
    head, x_low, x_high, y_low, y_high = packet
    return Report(x_high << 6 | x_low, y_high << 6 | y_low, bool(head & 4), head >> 3 & 3)


def _command(text: str, wait_ms: float = 250) -> Step:
    return Step(b"\x1b%" + text.encode() + b"\r", wait_ms)
