"""The pens that should be open: how each is found again after unplugging, and how it is opened."""

import errno
import grp
import os
import shlex
from abc import ABC, abstractmethod
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from pend_drivers.discovery import Node, by_driver, pointers_of, touchpads_among
from pend_drivers.evdev.link import EvdevLink
from pend_drivers.hid.link import HidLink
from pend_drivers.serial import PROTOCOLS
from pend_drivers.serial.base import SerialDecoder
from pend_drivers.serial.link import SerialLink
from pend_drivers.types import DeviceError, Identity, Link, Settings, Surface

from pend.core.settings import Config, tablet_settings
from pend.daemon.tablets.specs import Spec

SERIAL_NAMES = Path("/dev/serial/by-id")
SEE_DOCTOR = "`pend doctor` prints the cure"


class Opened(NamedTuple):
    links: list[Link]
    """More than one if a tablet offers several pen nodes; it will speak through one."""
    settings: Settings
    pointers: list[Node]
    paths: list[str]
    """Of the links."""


class PenDevice(ABC):
    name: str
    """As a source of the daemon."""
    driver: str
    named: bool
    is_touchpad = False

    @abstractmethod
    def open(self, nodes: list[Node], ms: float) -> Opened:
        """Raises OSError or DeviceError."""


class FoundPen(PenDevice):
    """One that `auto` found. It is read by the best driver that the user has the rights for."""

    named = False

    def __init__(self, pen: list[Node], config: Config) -> None:
        choices = by_driver(pen)
        self.nodes = next((each for each in choices if all(map(is_readable, each))), choices[0])
        self.name, self.driver = self.nodes[0].source, self.nodes[0].driver
        # The kernel names the two nodes of one pen differently, and a user may match either.
        names = "\n".join(f"{node.identity.name}\n{node.source}" for node in pen)
        self.settings = tablet_settings(config, self.nodes[0].identity, names)

    def open(self, nodes: list[Node], ms: float) -> Opened:
        return _open(self.nodes, nodes, self.settings, ms)


class Touchpad(PenDevice):
    named = False
    is_touchpad = True
    driver = "touchpad"

    def __init__(self, node: Node | None, first: bool, config: Config) -> None:
        """Without a `node` it stands for the touchpad that was asked for and is not there."""
        self.node = node
        self.name = self.driver if first or not node else f"{self.driver}:{node.path}"
        names = f"{self.driver}\n{node.source}" if node else ""
        self.settings = tablet_settings(config, node.identity, names) if node else Settings()

    def open(self, nodes: list[Node], ms: float) -> Opened:
        if self.node is None:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
        return _open([self.node], nodes, self.settings, ms)


def touchpads(nodes: list[Node], config: Config) -> list[Touchpad]:
    wanted = [n for n in touchpads_among(nodes) if not Touchpad(n, True, config).settings.ignore]
    return [Touchpad(node, node is wanted[0], config) for node in wanted]


class NamedNode(PenDevice):
    """Node numbers change with each plugging, so once seen it is known by what it is."""

    named = True

    def __init__(self, spec: Spec, config: Config) -> None:
        self.name, self.driver = spec.text, spec.driver
        self.path, self._config = spec.path, config
        self._known: Node | None = None

    def find(self, nodes: list[Node]) -> Node | None:
        path = os.path.realpath(self.path)
        fitting = [node for node in nodes if node.driver == self.driver and not node.is_touchpad]
        there = [node for node in fitting if node.path == path]
        if known := self._known:
            same = (known.identity, known.descriptor)
            there = [node for node in there + fitting if (node.identity, node.descriptor) == same]
        return there[0] if there else None

    def open(self, nodes: list[Node], ms: float) -> Opened:
        node = self.find(nodes)
        if node is None and (self._known or not Path(self.path).exists()):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
        if node is None:
            raise DeviceError(
                f"no pen is read through it by {self.driver}; `pend devices --all` lists the nodes"
            )
        self._known = node
        settings = tablet_settings(self._config, node.identity, f"{self.name}\n{node.source}")
        return _open([node], nodes, settings, ms)


class NamedPort(PenDevice):
    named = True

    def __init__(self, spec: Spec, config: Config) -> None:
        self.name, self.driver = spec.text, spec.protocol
        self.path = spec.path
        self._protocol = PROTOCOLS[spec.protocol]
        self._settings = tablet_settings(config, Identity(self._protocol.assumed.name), spec.text)
        self._decoder: SerialDecoder | None = None

    def open(self, nodes: list[Node], ms: float) -> Opened:
        decoder = self._protocol(self._settings, self._decoder.model if self._decoder else None)
        link = SerialLink(self.path, decoder, ms)
        self._decoder = decoder
        # The adapter may return under another number, and another device may take this one.
        aliases = (alias for alias in SERIAL_NAMES.glob("*") if _same(alias, self.path))
        self.path = str(next(aliases, self.path))
        return Opened([link], self._settings, [], [self.path])


def size_text(surface: Surface) -> str:
    return f"{surface.x.mm:.0f}x{surface.y.mm:.0f} mm" + " (assumed)" * surface.guessed


def is_readable(node: Node) -> bool:
    return os.access(node.path, os.R_OK | (os.W_OK if node.driver == "hid" else 0))


def is_absent(error: Exception) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO)


def explain(error: Exception, pen: PenDevice) -> str:
    """The cause and the cure."""
    if not isinstance(error, OSError):
        return str(error)
    if is_absent(error) and pen.is_touchpad:
        return "no multitouch touchpad was found; check that `pend devices --all` lists one"
    if is_absent(error):
        return "not there; plug it in, or check the path"
    if error.errno in (errno.EACCES, errno.EPERM):
        named = isinstance(pen, NamedPort | NamedNode) and access_cure(pen.path, pen.driver)
        return f"no permission to open it; {named or SEE_DOCTOR}"
    if error.errno in (errno.EBUSY, errno.EAGAIN):
        return "another program has it open; stop that program"
    if isinstance(pen, NamedPort) and not error.errno:
        return "not a serial port; check the path"
    return f"{os.strerror(error.errno) if error.errno else error}; plug it in again"


def access_cure(path: str, driver: str) -> str:
    """The command that opens a named device to this user. The udev rules cover only pens."""
    with suppress(KeyError, OSError):
        found = Path(path).stat()
        if driver not in ("hid", "evdev") and found.st_gid and found.st_mode & 0o060 == 0o060:
            group = grp.getgrgid(found.st_gid).gr_name
            return f"sudo usermod -aG {group} $USER  # then restart the computer"
    return f"sudo setfacl -m u:$USER:rw {shlex.quote(path)}  # until it is unplugged"


def _open(read: list[Node], nodes: list[Node], settings: Settings, ms: float) -> Opened:
    links: list[Link] = []
    with ExitStack() as undo:
        for node in read:
            if node.driver == "hid":
                links.append(HidLink(node.path, node.identity, node.descriptor, settings))
            else:
                links.append(EvdevLink(node.path, settings, ms))
            undo.callback(links[-1].close)
        undo.pop_all()
    return Opened(links, settings, pointers_of(read, nodes), [node.path for node in read])


def _same(alias: Path, path: str) -> bool:
    return os.path.realpath(alias) == os.path.realpath(path)
