"""Serves a umockdev testbed to `testbed.py`, as JSON lines. Runs on the system's Python, for gi.

Its event nodes answer ioctls as the kernel's do, keep the state of keys, and end a grab on close.
"""

import errno
import json
import os
import struct
import sys

import gi

gi.require_version("UMockdev", "1.0")
from gi.repository import GLib, UMockdev  # noqa: E402

EVENT = struct.Struct("llHHi")
# The node is a terminal, which cuts a write at 2,048 bytes. A real one never cuts an event.
EVENTS_A_WRITE = 64


def mask(codes, size):
    return sum(1 << code for code in codes).to_bytes(size, "little")


class Device(UMockdev.IoctlBase):
    def __init__(self, facts):
        super().__init__()
        self.facts = facts
        self.keys, self.values = set(), {}
        self.grabber = None
        self.clients = set()
        self.injected = []

    def do_handle_ioctl(self, client):
        self.forget_the_closed()
        self.clients.add(client)
        request = client.get_request()
        number, size = request & 0xFFFF, request >> 16 & 0x3FFF
        if number == 0x4590:
            taking = any(client.get_arg().retrieve())
            if self.grabber is not (None if taking else client):
                client.complete(-1, errno.EBUSY if taking else errno.EINVAL)
                return True
            self.grabber = client if taking else None
        elif number == 0x450A:  # the slots, of which a test leaves none in use when it asks
            client.get_arg().resolve(0, size).update(4, [255] * (size - 4))
        elif number != 0x45A0:
            answer = self.answer(number, size)
            if answer is None:
                client.complete(-1, errno.ENOTTY)
                return True
            client.get_arg().resolve(0, size).update(0, list(answer.ljust(size, b"\0")[:size]))
        client.complete(0, 0)
        return True

    def answer(self, number, size):
        facts = self.facts
        if "descriptor" in facts:
            return struct.pack("i", len(facts["descriptor"]) // 2) if number == 0x4801 else None
        if 0x4540 <= number < 0x4580:
            low, high, resolution = facts["axes"][str(number - 0x4540)]
            return struct.pack(
                "6i", self.values.get(number - 0x4540, 0), low, high, 0, 0, resolution
            )
        masks = {0x4518: self.keys, 0x4521: facts["keys"], 0x4523: map(int, facts["axes"])}
        if number in masks:
            return mask(masks[number], size)
        return {0x4502: struct.pack("4H", *facts["ids"], 0), 0x4506: facts["name"].encode()}.get(
            number
        )

    def do_handle_write(self, client):
        data = bytes(client.get_arg().retrieve())
        events = [event[2:] for event in EVENT.iter_unpack(data)]
        self.injected += [[*event[1:], bool(self.grabber)] for event in events if event[0] == 1]
        client.complete(len(data), 0)
        return True

    def forget_the_closed(self):
        self.clients = {client for client in self.clients if client.get_connected()}
        self.grabber = self.grabber if self.grabber in self.clients else None


bed = UMockdev.Testbed.new()
devices = {}


def add(description, nodes):
    for node, facts in nodes.items():
        devices[node] = Device(facts)
        bed.attach_ioctl(node, devices[node])
    bed.add_from_string(description)
    for node in nodes:
        os.set_blocking(bed.get_dev_fd(node), True)


def remove(paths, nodes):
    for node in nodes:
        bed.detach_ioctl(node)
    for path in paths:
        bed.remove_device(path)


def send(node, data):
    os.write(bed.get_dev_fd(node), bytes.fromhex(data))


def emit(node, events, lost=False):
    for _, _, kind, code, value in events:
        if kind == 1:
            (devices[node].keys.add if value else devices[node].keys.discard)(code)
        elif kind == 3:
            devices[node].values[code] = value
    for first in range(0, 0 if lost else len(events), EVENTS_A_WRITE):
        part = events[first : first + EVENTS_A_WRITE]
        send(node, b"".join(EVENT.pack(*event) for event in part).hex())


def state(node):
    device = devices[node]
    device.forget_the_closed()
    return {
        "grabbed": bool(device.grabber),
        "open": len(device.clients),
        "injected": device.injected,
    }


def serve(*_):
    line = sys.stdin.readline()
    if not line:
        loop.quit()
        return False
    name, arguments = json.loads(line)
    try:
        print(json.dumps({"answer": globals()[name](*arguments)}), flush=True)
    except Exception as error:
        print(json.dumps({"error": repr(error)}), flush=True)
    return True


print(json.dumps(bed.get_root_dir()), flush=True)
loop = GLib.MainLoop()
GLib.io_add_watch(0, GLib.PRIORITY_DEFAULT, GLib.IO_IN | GLib.IO_HUP, serve)
loop.run()
