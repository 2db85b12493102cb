"""An event node: its events, its state, and the grab that keeps the pen from the desktop."""

import errno
import fcntl
import os
import struct
import time
from collections.abc import Iterable
from contextlib import suppress

from pend_drivers.evdev import codes
from pend_drivers.evdev.decoder import Description, Event, Range
from pend_drivers.types import DeviceError, Identity

_EVENT = struct.Struct("llHHi")
_GET_ID, _GET_NAME, _GET_KEYS, _GET_BITS, _GET_AXIS = 0x02, 0x06, 0x18, 0x20, 0x40
_GRAB, _SET_CLOCK = 0x40044590, 0x400445A0
_BATCH = 1024


class EventNode:
    def __init__(self, path: str) -> None:
        flags = os.O_NONBLOCK | os.O_NOCTTY
        try:
            self._fd = os.open(path, os.O_RDWR | flags)
        except PermissionError:
            self._fd = os.open(path, os.O_RDONLY | flags)
        self._keys_at_grab: frozenset[int] | None = None
        try:
            self.description = self._describe()
            fcntl.ioctl(self._fd, _SET_CLOCK, struct.pack("i", time.CLOCK_MONOTONIC))
        except OSError as error:
            os.close(self._fd)
            if error.errno in (errno.ENOTTY, errno.EINVAL):
                raise DeviceError("is not an event node; `pend devices` lists them") from None
            raise

    @property
    def grabbed(self) -> bool:
        return self._keys_at_grab is not None

    def fileno(self) -> int:
        return self._fd

    def events(self) -> list[Event]:
        try:
            data = os.read(self._fd, _EVENT.size * _BATCH)
        except BlockingIOError:
            return []
        if not data or len(data) % _EVENT.size:
            raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))
        return [
            Event(seconds * 1e3 + microseconds / 1e3, kind, code, value)
            for seconds, microseconds, kind, code, value in _EVENT.iter_unpack(data)
        ]

    def keys(self) -> frozenset[int]:
        return self._mask(_GET_KEYS, codes.KEY_BYTES)

    def values(self) -> dict[int, int]:
        return {axis: self._axis(axis)[0] for axis in self.description.axes}

    def grab(self) -> None:
        """The kernel ends a grab when the node is closed, so not even a crash keeps it."""
        keys = self.keys()
        fcntl.ioctl(self._fd, _GRAB, 1)
        self._keys_at_grab = keys

    def release(self) -> None:
        """Lets go, and tells the desktop of the buttons that came up while it was not listening."""
        stuck = (self._keys_at_grab or frozenset()) - self.keys()
        self._keys_at_grab = None
        # The kernel passes on changes only, so each is first pressed again, unseen.
        self._inject(stuck, 1)
        fcntl.ioctl(self._fd, _GRAB, 0)
        self._inject(stuck, 0)

    def close(self) -> None:
        if self.grabbed:
            with suppress(OSError):
                self.release()
        os.close(self._fd)

    def _inject(self, keys: Iterable[int], value: int) -> None:
        events = [_EVENT.pack(0, 0, codes.EV_KEY, key, value) for key in sorted(keys)]
        if events:
            with suppress(OSError):  # the node may be open for reading only
                os.write(self._fd, b"".join([*events, _EVENT.pack(0, 0, codes.EV_SYN, 0, 0)]))

    def _describe(self) -> Description:
        bus, vendor, product, _ = struct.unpack("4H", self._ask(_GET_ID, 8))
        name = self._ask(_GET_NAME, 256).partition(b"\0")[0].decode(errors="replace")
        axes = {}
        for axis in self._mask(_GET_BITS + codes.EV_ABS, 8).intersection(codes.AXES):
            _, low, high, _, _, resolution = self._axis(axis)
            axes[axis] = Range(low, high, resolution)
        keys = self._mask(_GET_BITS + codes.EV_KEY, codes.KEY_BYTES)
        return Description(Identity(name, bus, vendor, product), keys, axes)

    def _axis(self, axis: int) -> tuple[int, ...]:
        return struct.unpack("6i", self._ask(_GET_AXIS + axis, 24))

    def _mask(self, number: int, size: int) -> frozenset[int]:
        return codes.bits(int.from_bytes(self._ask(number, size), "little"))

    def _ask(self, number: int, size: int) -> bytes:
        return fcntl.ioctl(self._fd, 2 << 30 | size << 16 | ord("E") << 8 | number, bytes(size))
