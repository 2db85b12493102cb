"""Simulated devices that the kernel's own drivers take for real, through uhid and uinput."""

import json
import os
import select
import struct
import subprocess
import threading
import time
from pathlib import Path

import evdev
from pend_drivers.hid.decoder import HidDecoder
from pend_drivers.types import Identity, Settings

from tests.support import touchpads
from tests.support.daemon import wait_for
from tests.support.tablet_firmware import Pose

MATERIAL = json.loads(Path("/opt/tests/material.json").read_text())
WORDS = {text: [Pose(*pose) for pose in poses] for text, poses in MATERIAL["words"].items()}
PERIOD_S = 0.008

_GET_REPORT, _GET_REPLY, _CREATE, _INPUT, _SET_REPORT, _SET_REPLY = 9, 10, 11, 12, 13, 14
_UHID_EVENT_BYTES = 4380
_INTUOS_REPORT = 16
# A serial number and a tool type: wacom.ko holds reports back, even from hidraw, until it has them.
_INTUOS_TOOL = int.from_bytes(struct.pack("<17xIIH", 0x1234567, 0x110802, 0x802), "little")


def paced(items, period_s=PERIOD_S):
    start = time.monotonic()
    for number, item in enumerate(items):
        time.sleep(max(start + number * period_s - time.monotonic(), 0))
        yield item


def hover(x=30.0, y=30.0, count=12, **keys):
    return [Pose(x + step / 20, y, **keys) for step in range(count)]


def clicks(button, count=2):
    return [*hover(), *[*hover(buttons=button), *hover()] * count]


class Device:
    def __enter__(self):
        try:
            wait_for(lambda: self.nodes)
        except AssertionError:
            self.unplug()  # or later tests would take it for their own
            raise
        subprocess.run(["udevadm", "settle"], check=True)
        return self

    def __exit__(self, *_):
        self.unplug()


class HidDevice(Device):
    def __init__(self, name, /, **changes):
        facts = MATERIAL["devices"][name] | changes
        self.descriptor = bytes.fromhex(facts["hex"])
        self.identity = Identity(facts["name"], facts["bus"], facts["vendor"], facts["product"])
        self._before = set(Path("/sys/bus/hid/devices").iterdir())
        self._fd, self._stop = os.open("/dev/uhid", os.O_RDWR), os.eventfd(0)
        title, bus, vendor, product = self.identity
        fields = (title.encode(), b"uhid/0", b"", len(self.descriptor), bus, vendor, product, 0, 0)
        self._thread = threading.Thread(target=self._answer, daemon=True)
        self._thread.start()
        os.write(self._fd, struct.pack("<I128s64s64sHHIIII", _CREATE, *fields) + self.descriptor)

    @property
    def nodes(self):
        """The event nodes, once the driver has made the hidraw node too."""
        own = set(Path("/sys/bus/hid/devices").iterdir()) - self._before
        ready = [folder for folder in own if (folder / "hidraw").exists()]
        return [f"/dev/input/{e.name}" for folder in ready for e in folder.glob("input/*/event*")]

    def report(self, data):
        os.write(self._fd, struct.pack("<IH", _INPUT, len(data)) + data)

    def unplug(self):
        if self._thread.is_alive():
            os.eventfd_write(self._stop, 1)
            self._thread.join()
            os.close(self._fd)
            os.close(self._stop)

    def _answer(self):
        while self._stop not in select.select([self._fd, self._stop], [], [])[0]:
            kind, request, number = struct.unpack_from("<IIB", os.read(self._fd, _UHID_EVENT_BYTES))
            if kind == _GET_REPORT:
                data = bytes([number, 2]).ljust(64, b"\0")
                os.write(self._fd, struct.pack("<IIHH", _GET_REPLY, request, 0, len(data)) + data)
            elif kind == _SET_REPORT:
                os.write(self._fd, struct.pack("<IIH", _SET_REPLY, request, 0))


class HidPen(HidDevice):
    """`upper` names the fields that the pen sets for its second button."""

    def __init__(self, name, /, upper=("upper",), **changes):
        super().__init__(name, **changes)
        self._upper = upper
        self._decoder = HidDecoder(self.descriptor, self.identity, Settings())
        self._number = _INTUOS_REPORT if name == "intuos" else next(iter(self._decoder.layouts))
        self._decoder.feed(bytes([self._number]).ljust(64, b"\0"), 0)

    def move(self, poses):
        layout, surface = self._decoder.layouts[self._number], self._decoder.surface
        for pose in paced(poses):
            values = {
                "x": round(pose.x / surface.x.mm * surface.x.high),
                "y": round(pose.y / surface.y.mm * surface.y.high),
                "pressure": round(pose.pressure * layout["pressure"].high),
                "tip": pose.pressure > 0,
                "near": pose.near,
                "lower": pose.buttons & 1,
                "invert": pose.eraser,
            }
            values |= dict.fromkeys(self._upper if pose.buttons & 2 else (), 1)
            bits = sum(values.get(role, 0) << field.bit for role, field in layout.items())
            if self._number == _INTUOS_REPORT and pose.near:
                bits |= 1 << layout["near"].bit + 1 | _INTUOS_TOOL  # the next bit is Sense
            self.report((bits | self._number).to_bytes(64, "little"))


class InputDevice(Device):
    def __init__(self, name, keys, axes, properties=(), **ids):
        ranges = [(a, evdev.AbsInfo(0, low, high, 0, 0, n)) for a, (low, high, n) in axes.items()]
        events = {1: keys, 3: ranges}
        self._device = evdev.UInput(events, name, input_props=list(properties), **ids)
        self.nodes = [self._device.device.path]
        self._device.device.close()

    def send(self, frames, period_s=PERIOD_S):
        for frame in paced(frames, period_s):
            for code, value in frame:
                self._device.write(3 if code < 0x100 else 1, code, value)
            self._device.syn()

    def unplug(self):
        self._device.close()


class PlainPen(InputDevice):
    def __init__(self):
        axes = {0: (0, 22400, 100), 1: (0, 14800, 100), 0x18: (0, 1000, 0)}
        super().__init__("Plain Pen", [0x140, 0x14A, 0x14B, 0x14C], axes)

    def move(self, poses):
        self.send(
            [
                *[(0x140, int(pose.near)), (0x14A, int(pose.pressure > 0))],
                *[(0x14B, pose.buttons & 1), (0x14C, pose.buttons >> 1)],
                *[(0, round(100 * pose.x)), (1, round(100 * pose.y))],
                (0x18, round(1000 * pose.pressure)),
            ]
            for pose in poses
        )


class Touchpad(InputDevice):
    def __init__(self):
        super().__init__("Plain Touchpad", touchpads.KEYS, touchpads.AXES, properties=[0, 2])

    def touch(self, *moments):
        self.send(touchpads.frames(*moments))

    def move(self, poses):
        self.touch(*({0: (pose.x, pose.y)} if pose.pressure else {} for pose in poses))
