"""The tablet's side of each serial protocol, sharing no code with the drivers.

Each starts as an earlier user might have left it: silent, and set wrongly. Only the right commands
make it stream what the driver expects. A `deaf` one is set by its switches and ignores them all.
"""

import re
from typing import NamedTuple

import numpy as np

INCH = 25.4


class Pose(NamedTuple):
    """The pen in millimetres from the top left."""

    x: float
    y: float
    pressure: float = 0.0
    buttons: int = 0
    near: bool = True
    eraser: bool = False


def poses_of(ink, rate_hz, height_mm=14.0, at=(15.0, 40.0)):
    """The piece as a tablet would see it: scaled, sampled evenly, hovering between traces."""
    traces = [trace for trace in ink.traces if len(trace)]
    points = np.concatenate(traces)
    corner, (width, height) = points[:, :2].min(0), np.ptp(points[:, :2], axis=0) + 1e-9
    scale = min(height_mm / height, 200 / width)
    period = 1000 / rate_hz
    poses, end_ms = [], None
    for trace in traces:
        places = (trace[:, :2] - corner) * scale + at
        timed = np.isfinite(trace[:, 2]).all() and trace[-1, 2] > trace[0, 2]
        ms = trace[:, 2] if timed else np.arange(len(trace)) * 10.0
        gap = trace[0, 2] - end_ms if end_ms is not None and trace[0, 2] > end_ms else 150
        start = poses[-1][:2] if poses else places[0]
        flight = np.linspace(start, places[0], max(round(gap / period), 6))
        poses += [Pose(x, y) for x, y in flight.tolist()]
        ticks = np.linspace(ms[0], ms[-1], max(round((ms[-1] - ms[0]) / period) + 1, 2))
        xs, ys = (np.interp(ticks, ms, column).tolist() for column in places.T)
        poses += [Pose(x, y, 0.5) for x, y in zip(xs, ys, strict=True)]
        end_ms = trace[-1, 2]
    last = poses[-1]._replace(pressure=0.0)
    return [*poses, *[last] * 6, last._replace(near=False)]


class Firmware:
    command = rb"(?s)."
    baud = 9600

    def __init__(self, deaf=False):
        self.deaf = deaf
        self.streaming = deaf
        self.commands = []
        self._input = b""

    def hear(self, data):
        """Carries out the commands that are complete, and returns the replies."""
        self._input += data
        replies, end = b"", 0
        for match in re.finditer(self.command, self._input):
            self.commands.append(match[0])
            replies += b"" if self.deaf else self.obey(match[0]) or b""
            end = match.end()
        self._input = self._input[end:]
        return replies


class CalComp(Firmware):
    """A DrawingBoard of 18 by 11 inches; or, deaf, one whose switches choose `format`."""

    command = rb"\x1b%[^\r]*\r"
    rate_hz = 125

    def __init__(self, deaf=False, format=23):
        super().__init__(deaf)
        self.format = format if deaf else 0
        self.lpi = 1000 if self.format == 23 else 200

    def obey(self, command):
        text = command[2:-1].decode()
        if text == "VR1":
            self.format, self.lpi = 23, 1000
        elif text.startswith("^"):
            self.format = int(text[1:])
        elif text.startswith("JR"):
            self.lpi = int(text[2:].split(",")[0])
        elif text in ("R", "IR", "H"):
            self.streaming = text == "R"
        elif text == "VS":
            return self._format_23(18 * self.lpi, 11 * self.lpi, 0x20, 0)
        return None

    def packet(self, pose):
        x, y = round(pose.x / INCH * self.lpi), round((11 - pose.y / INCH) * self.lpi)
        code = (pose.pressure > 0) | pose.buttons << 1
        if not pose.near:
            return b""
        if self.format == 23:
            return self._format_23(x, y, 0, code)
        if self.format == 28:
            plain = bytes([0x40 | code << 2, x % 64, x // 64, y % 64, y // 64])
        else:
            plain = f"{x:04},{y:04},{code}\r\n".encode()
        return bytes(byte | byte.bit_count() % 2 << 7 for byte in plain)  # even parity

    def _format_23(self, x, y, away, code):
        high = away | x >> 16 << 3 | y >> 14
        return bytes(
            [0x80 | code << 2 | x >> 14 & 3, x >> 7 & 127, x & 127, high, y >> 7 & 127, y & 127]
        )


class Summagraphics(Firmware):
    """A SummaSketch of 11.7 inches square."""

    command = rb"(?s)z.|I.|[^zI]"
    rate_hz = 110

    def __init__(self, deaf=False):
        super().__init__(deaf)
        self.lpi, self.top_origin = (500, False) if deaf else (200, True)

    def obey(self, command):
        if command == b"\0":
            self.top_origin = self.streaming = False
        elif command in b"hj":
            self.lpi = 500 if command == b"h" else 1000
        elif command in b"bc":
            self.top_origin = command == b"b"
        elif command in b"B@":
            self.streaming = command == b"@"
        elif command == b"a":
            return self._packed(0x80, *[round(11.7 * self.lpi)] * 2)
        return None

    def packet(self, pose):
        y = pose.y / INCH if self.top_origin else 11.7 - pose.y / INCH
        head = 0x98 | (not pose.near) << 6 | pose.buttons << 1 | (pose.pressure > 0)
        return self._packed(head, round(pose.x / INCH * self.lpi), round(y * self.lpi))

    def _packed(self, head, x, y):
        return bytes([head, x % 128, x // 128, y % 128, y // 128])


class Wacom4(Firmware):
    """A Digitizer II of 12 by 9 inches."""

    command = rb"~#|\r[$#]|[^\r~]+\r|~[^#][^\r]*\r"
    rate_hz = 137

    def __init__(self, deaf=False, name="UD-1218-R00 V1.4-4", lpi=None, bits=8, tilt=False):
        super().__init__(deaf)
        self.name, self.bits, self.tilt = name, bits, tilt
        self.lpi = lpi or (1270 if deaf else 2540)
        self.top_origin = deaf or name.startswith("CT")

    def obey(self, command):
        text = command.strip().decode()
        if text in ("SP", "ST"):
            self.streaming = text == "ST"
        elif text.startswith("OC"):
            self.top_origin = text == "OC1"
        replies = {
            "~#": self.name,
            "~C": f"{12 * self.lpi},{9 * self.lpi}",
            "~R": f"E202C100,000,02,{self.lpi},{self.lpi}",
        }
        end = "" if self.name.startswith("CT") else "\r"
        return f"{text}{replies[text]}{end}".encode() if text in replies else None

    def packet(self, pose):
        y = pose.y / INCH if self.top_origin else 9 - pose.y / INCH
        x, y = round(pose.x / INCH * self.lpi), round(y * self.lpi)
        signed = round(pose.pressure * (2**self.bits - 1)) ^ 1 << self.bits - 1
        nine = signed << 9 - self.bits
        eraser = 8 if self.name.startswith("ET") else 4
        buttons = (pose.pressure > 0) | (pose.buttons & 1) << 1 | eraser * pose.eraser
        head = 0xA0 | pose.near << 6 | bool(buttons) << 3 | (nine & 1) << 2 | x >> 14
        more = buttons << 3 | (nine & 2) << 1 | y >> 14
        packet = [head, x >> 7 & 127, x & 127, more, y >> 7 & 127, y & 127, nine >> 2]
        return bytes(packet + [5, 9] * self.tilt)


class Isdv4(Firmware):
    """A tablet PC of 262 by 164 mm."""

    rate_hz = 133

    def __init__(self, deaf=False, baud=19200):
        super().__init__(deaf)
        self.baud = baud

    def obey(self, command):
        if command in b"01":
            self.streaming = command == b"1"
        return self._packed(0xC0, 26200, 16400, 1023) + b"\0\1" if command == b"*" else None

    def packet(self, pose):
        head = 0x80 | pose.near << 5 | pose.eraser << 2 | pose.buttons << 1 | (pose.pressure > 0)
        pressure = round(pose.pressure * (255 if self.deaf else 1023))
        return self._packed(head, round(pose.x * 100), round(pose.y * 100), pressure)

    def _packed(self, head, x, y, pressure):
        rest = x % 4 << 5 | y % 4 << 3 | pressure >> 7
        return bytes([head, x >> 9, x >> 2 & 127, y >> 9, y >> 2 & 127, pressure & 127, rest, 0, 0])


FIRMWARES = {"calcomp": CalComp, "summagraphics": Summagraphics, "wacom4": Wacom4, "isdv4": Isdv4}


def garbled(data, share, random):
    """The bytes with that share of them lost, changed in one bit, or joined by a stray one."""
    out = bytearray()
    for byte in data:
        fault = random.randrange(3) if random.random() < share else None
        if fault == 1:
            out.append(byte ^ 1 << random.randrange(8))
        elif fault == 2:
            out += bytes([byte, random.randrange(256)])
        elif fault is None:
            out.append(byte)
    return bytes(out)
