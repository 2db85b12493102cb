"""Simulated USB tablets in a umockdev testbed: sysfs, device nodes and ioctls."""

import json
import os
import select
import shutil
import subprocess
import time
from itertools import count
from pathlib import Path

import pytest

from tests.support import touchpads
from tests.support.daemon import wait_for

PEN, RUBBER, FINGER, TOUCH, STYLUS, STYLUS2, LEFT = 0x140, 0x141, 0x145, 0x14A, 0x14B, 0x14C, 0x110
AXES = {0: (0, 22400, 100), 1: (0, 14800, 100), 0x18: (0, 1000, 0)}
KINDS = {
    "Touchpad": {"keys": touchpads.KEYS, "axes": touchpads.AXES},
    "Pen": {"keys": [PEN, RUBBER, TOUCH, STYLUS, STYLUS2], "axes": AXES},
    "Finger": {"keys": [FINGER, TOUCH], "axes": AXES},
    "Strip": {"keys": [0x100, STYLUS], "axes": {0: (0, 1, 0), 1: (0, 1, 0), 8: (0, 7, 0)}},
    "Switch": {"keys": [PEN, TOUCH], "axes": {0: AXES[0], 1: AXES[1]}},  # a pen with no pressure
    "Mouse": {"keys": [LEFT], "axes": {0: (0, 32767, 0), 1: (0, 32767, 0)}},
    "Keyboard": {"keys": list(range(1, 90)), "axes": {}},
}
# Without these, root may open anything.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] * (os.getuid() == 0)


def need(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


class Testbed:
    __test__ = False

    def __init__(self):
        need(shutil.which("umockdev-wrapper"), "umockdev")
        self._kernel = subprocess.Popen(
            ["umockdev-wrapper", "/usr/bin/python3", Path(__file__).with_name("mock_kernel.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        greeting = self._kernel.stdout.readline()
        need(greeting, "python3-gi or gir1.2-umockdev-1.0")
        self.root = Path(json.loads(greeting))
        self.env = {"UMOCKDEV_DIR": str(self.root), "LD_PRELOAD": "libumockdev-preload.so.0"}
        (self.root / "dev").mkdir(exist_ok=True)
        self._numbers = count()
        self._plugged = []

    def plug(self, name, vendor, product, descriptor, inputs=("Pen",)):
        """A tablet with one interface. Returns its nodes: "hid", and one for each of `inputs`."""
        number = next(self._numbers)
        usb = f"/devices/usb1/1-{number}"
        hid = f"{usb}/1-{number}:1.0/0003:{vendor:04X}:{product:04X}.{number:04X}"
        found = {"hid": f"/dev/hidraw{number}"}
        facts = {found["hid"]: {"descriptor": descriptor.hex()}}
        blocks = [
            [usb, "E: SUBSYSTEM=usb", f"A: idVendor={vendor:04x}"],
            [f"{usb}/1-{number}:1.0", "E: SUBSYSTEM=usb", "A: ep_81/interval=2ms"],
            [
                hid,
                "E: SUBSYSTEM=hid",
                f"E: HID_ID=0003:{vendor:08X}:{product:08X}",
                f"E: HID_NAME={name}",
                f"H: report_descriptor={descriptor.hex().upper()}",
            ],
            _node(f"{hid}/hidraw/hidraw{number}", "hidraw", found["hid"], f"240:{number}", "../.."),
        ]
        for kind in inputs:
            at = next(self._numbers)
            folder, found[kind] = f"{hid}/input/input{at}", f"/dev/input/event{at}"
            facts[found[kind]] = {
                "name": f"{name} {kind}",
                "ids": [3, vendor, product],
                **KINDS[kind],
            }
            blocks += [
                [
                    folder,
                    "E: SUBSYSTEM=input",
                    f"A: name={name} {kind}",
                    "A: id/bustype=0003",
                    f"A: id/vendor={vendor:04x}",
                    f"A: id/product={product:04x}",
                    "A: capabilities/ev=b",
                    "A: properties=0",
                    f"A: capabilities/key={_words(KINDS[kind]['keys'])}",
                    f"A: capabilities/abs={_words(KINDS[kind]['axes'])}",
                    "L: device=../..",
                ],
                _node(f"{folder}/event{at}", "input", found[kind], f"13:{64 + at}", ".."),
            ]
        self._call("add", "".join("P: " + "\n".join(block) + "\n\n" for block in blocks), facts)
        self._plugged.append((found, [f"/sys{block[0]}" for block in reversed(blocks)]))
        return found

    def unplug(self, nodes=None):
        """That tablet, or all."""
        for found, paths in list(self._plugged):
            if nodes in (None, found):
                self._plugged.remove((found, paths))
                self._call("remove", paths, list(found.values()))

    def report(self, node, report):
        """A terminal keeps no boundaries between reports, so each is read before the next."""
        self._call("send", node, report.hex())
        probe = os.open(self._real(node), os.O_RDONLY | os.O_NOCTTY)
        try:
            end = time.monotonic() + 60
            while select.select([probe], [], [], 0)[0]:
                assert time.monotonic() < end, "nobody reads the node"
                time.sleep(0.001)
        finally:
            os.close(probe)

    def emit(self, node, *frames, lost=False):
        """Each frame pairs keys and axes with their values; they follow each other by 5 ms."""
        events = []
        for index, frame in enumerate(frames):
            stamp = divmod(time.monotonic_ns() // 1000 + 5000 * index, 1_000_000)
            if frame == "dropped":
                events.append([*stamp, 0, 3, 0])
                continue
            pairs = frame.items() if isinstance(frame, dict) else frame
            events += [[*stamp, 3 if code < LEFT else 1, code, value] for code, value in pairs]
            events.append([*stamp, 0, 0, 0])
        self._call("emit", node, events, lost)

    def state(self, node):
        return self._call("state", node)

    def wait(self, node, **wanted):
        wait_for(lambda: wanted.items() <= self.state(node).items())

    def allow(self, node, allowed):
        self._real(node).chmod(0o600 if allowed else 0)
        os.utime(self.root / node[1:], follow_symlinks=False)  # as udev's change would be seen

    def close(self):
        self._kernel.communicate(timeout=60)
        shutil.rmtree(self.root, ignore_errors=True)

    def _real(self, node):
        return (self.root / node[1:]).resolve()

    def _call(self, name, *arguments):
        print(json.dumps([name, arguments]), file=self._kernel.stdin, flush=True)
        reply = json.loads(self._kernel.stdout.readline())
        assert "answer" in reply, reply
        return reply["answer"]


def _node(path, subsystem, node, numbers, parent):
    major, minor = numbers.split(":")
    return [
        path,
        f"N: {node.removeprefix('/dev/')}",
        f"E: SUBSYSTEM={subsystem}",
        f"E: DEVNAME={node}",
        f"E: MAJOR={major}",
        f"E: MINOR={minor}",
        f"A: dev={numbers}",
        f"L: device={parent}",
    ]


def _words(codes):
    mask = sum(1 << code for code in codes)
    return " ".join(
        f"{mask >> at & 2**64 - 1:x}" for at in range(mask.bit_length() // 64 * 64, -1, -64)
    )
