"""Finds pens and touchpads by reading sysfs, which opens no device and needs no rights."""

import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pend_drivers.evdev import codes
from pend_drivers.evdev.decoder import is_absolute_mouse, is_pen
from pend_drivers.evdev.touchpad import is_touchpad
from pend_drivers.hid.decoder import mouse_layouts, pen_layouts
from pend_drivers.hid.descriptor import parse_descriptor
from pend_drivers.quirks import quirks_of
from pend_drivers.types import DeviceError, Identity

_USB = 3
_WORD_BITS = 8 * struct.calcsize("l")


class Node(NamedTuple):
    """A device node through which a pen, an absolute mouse or a touchpad can be read."""

    driver: str
    path: str
    identity: Identity
    parent: Path
    """The sysfs folder of its interface, which a hidraw node shares with its event nodes."""
    is_pen: bool
    is_plain: bool = True
    """False for a descriptor that hides the tip switch in opaque bytes."""
    descriptor: bytes = b""
    is_touchpad: bool = False

    @property
    def source(self) -> str:
        return f"{self.driver}:{self.path}"

    @property
    def tablet(self) -> Path:
        """The physical device. One on USB may have several interfaces."""
        if self.identity.bus == _USB:
            for folder in self.parent.parents:
                if (folder / "idVendor").exists():
                    return folder
        return self.parent


def find_nodes() -> list[Node]:
    return [*_nodes("hidraw", "hidraw*"), *_nodes("input", "event*")]


def pens_among(nodes: Iterable[Node]) -> list[list[Node]]:
    """The pen nodes of each physical tablet."""
    tablets = defaultdict(list)
    for node in nodes:
        if node.is_pen:
            tablets[node.tablet].append(node)
    return list(tablets.values())


def touchpads_among(nodes: list[Node]) -> list[Node]:
    """Not the touch surface of a pen tablet, on which the writing hand rests."""
    tablets = {node.tablet for node in nodes if node.is_pen}
    return [node for node in nodes if node.is_touchpad and node.tablet not in tablets]


def by_driver(pen: list[Node]) -> list[list[Node]]:
    """A pen's nodes by driver, the best driver first."""
    hid = [node for node in pen if node.driver == "hid"]
    evdev = [node for node in pen if node.driver == "evdev"]
    kernel_knows_more = quirks_of(pen[0].identity).prefer_evdev or not all(n.is_plain for n in hid)
    return list(filter(None, [evdev, hid] if kernel_knows_more else [hid, evdev]))


def pointers_of(read: list[Node], nodes: Iterable[Node]) -> list[Node]:
    """The event nodes by which what is read moves the pointer; never its touch screen or keys."""
    first = read[0]
    if first.driver == "evdev":
        return read
    return [
        node
        for node in nodes
        if node.driver == "evdev"
        and node.is_pen == first.is_pen
        and not node.is_touchpad
        and (node.tablet == first.tablet if first.is_pen else node.parent == first.parent)
    ]


def usb_polling_hz(node: Node) -> int | None:
    """How often the computer asks, which bounds the rate. No descriptor states the rate itself."""
    for endpoint in sorted(node.parent.parent.glob("ep_8*")):
        with suppress(OSError, ValueError, ZeroDivisionError):
            interval = _text(endpoint / "interval")
            return (1000 if interval.endswith("ms") else 1_000_000) // int(interval[:-2])
    return None


def _nodes(subsystem: str, pattern: str) -> Iterator[Node]:
    entries = Path("/sys/class", subsystem).glob(pattern)
    for entry in sorted(entries, key=lambda entry: (len(entry.name), entry.name)):
        # A device may vanish while it is being read, or describe itself in nonsense.
        with suppress(OSError, ValueError, KeyError, DeviceError):
            if node := (_hid_node if subsystem == "hidraw" else _event_node)(entry):
                yield node


def _hid_node(entry: Path) -> Node | None:
    device = (entry / "device").resolve()
    descriptor = (device / "report_descriptor").read_bytes()
    fields = parse_descriptor(descriptor)
    pens = pen_layouts(fields)
    if not pens and not mouse_layouts(fields):
        return None
    facts = dict(line.partition("=")[::2] for line in _text(device / "uevent").splitlines())
    bus, vendor, product = (int(part, 16) for part in facts["HID_ID"].split(":"))
    identity = Identity(facts.get("HID_NAME", ""), bus, vendor, product)
    plain = any("tip" in layout for layout in pens.values())
    return Node("hid", f"/dev/{entry.name}", identity, device, bool(pens), plain, descriptor)


def _event_node(entry: Path) -> Node | None:
    device = (entry / "device").resolve()
    keys, axes = (_mask(device / "capabilities" / name) for name in ("key", "abs"))
    touchpad = is_touchpad(keys, axes) and codes.INPUT_PROP_DIRECT not in _mask(
        device / "properties"
    )
    if not (is_pen(keys, axes) or is_absolute_mouse(keys, axes) or touchpad):
        return None
    ids = (int(_text(device / "id" / name), 16) for name in ("bustype", "vendor", "product"))
    identity = Identity(_text(device / "name"), *ids)
    owner = device / "device"
    parent = owner.resolve() if owner.exists() else device
    path = f"/dev/input/{entry.name}"
    return Node("evdev", path, identity, parent, is_pen(keys, axes), is_touchpad=touchpad)


def _mask(path: Path) -> frozenset[int]:
    words = reversed(_text(path).split())
    return codes.bits(sum(int(word, 16) << _WORD_BITS * at for at, word in enumerate(words)))


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()
