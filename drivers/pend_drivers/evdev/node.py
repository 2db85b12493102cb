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
_GET_ID, _GET_NAME, _GET_SLOTS, _GET_KEYS, _GET_BITS, _GET_AXIS = 0x02, 0x06, 0x0A, 0x18, 0x20, 0x40
_GRAB, _SET_CLOCK = 0x40044590, 0x400445A0
_BATCH = 1024
_MOST_SLOTS = 64


class EventNode:
    def __init__(self, path: str) -> None:
        flags = os.O_NONBLOCK | os.O_NOCTTY
        try:
            self._fd = os.open(path, os.O_RDWR | flags)
        except PermissionError:
            self._fd = os.open(path, os.O_RDONLY | flags)
        self._keys_at_grab: frozenset[int] | None = None
        self._slot_at_grab: int | None = None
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

    def axes(self) -> list[tuple[int, int]]:
        """The state of the axes, as the codes and values that would set it."""
        known = self.description.axes
        pairs = [(axis, self._axis(axis)[0]) for axis in codes.PEN_AXES if axis in known]
        if codes.ABS_MT_SLOT in known:
            columns = {axis: self._slots(axis) for axis in codes.MT_VALUES if axis in known}
            for slot, values in enumerate(zip(*columns.values(), strict=True)):
                pairs += [(codes.ABS_MT_SLOT, slot), *zip(columns, values, strict=True)]
            pairs.append((codes.ABS_MT_SLOT, self._axis(codes.ABS_MT_SLOT)[0]))
        return pairs

    def grab(self) -> None:
        """The kernel ends a grab when the node is closed, so not even a crash keeps it."""
        keys, slot = self.keys(), self._slot()
        fcntl.ioctl(self._fd, _GRAB, 1)
        self._keys_at_grab, self._slot_at_grab = keys, slot

    def release(self) -> None:
        """Lets go, and tells the desktop what changed while it was not listening.

        It hears of each key that came up, and of a pen that came into range. A tip or a button
        that went down is left out, since that would be a click.
        """
        before, now = self._keys_at_grab or frozenset(), self.keys()
        self._keys_at_grab = None
        gone, come = before - now, (now - before) & (codes.PEN_TOOLS | codes.PUCKS)
        # The kernel passes on changes only, so it is first put back, unseen, as the desktop has it.
        self._set_keys(come, 0)
        self._set_keys(gone, 1)
        self._restore_slot()
        fcntl.ioctl(self._fd, _GRAB, 0)
        self._set_keys(gone, 0)
        self._set_keys(come, 1)

    def close(self) -> None:
        if self.grabbed:
            with suppress(OSError):
                self.release()
        os.close(self._fd)

    def _set_keys(self, keys: Iterable[int], value: int) -> None:
        self._inject([(codes.EV_KEY, key, value) for key in sorted(keys)])

    def _restore_slot(self) -> None:
        """Or the desktop would put the next finger into the slot that it last heard of."""
        slot = self._slot_at_grab
        if slot is None or slot == self._slot() or max(self._slots(codes.ABS_MT_TRACKING_ID)) >= 0:
            return
        # A slot is announced only with a change in it.
        changes = [(codes.ABS_MT_SLOT, slot), *((codes.ABS_MT_TRACKING_ID, n) for n in (0, -1))]
        self._inject([(codes.EV_ABS, *change) for change in changes])

    def _inject(self, events: list[tuple[int, int, int]]) -> None:
        if events:
            frame = [*events, (codes.EV_SYN, codes.SYN_REPORT, 0)]
            with suppress(OSError):  # the node may be open for reading only
                os.write(self._fd, b"".join(_EVENT.pack(0, 0, *event) for event in frame))

    def _slot(self) -> int | None:
        known = codes.ABS_MT_SLOT in self.description.axes
        return self._axis(codes.ABS_MT_SLOT)[0] if known else None

    def _slots(self, axis: int) -> tuple[int, ...]:
        count = min(max(self.description.axes[codes.ABS_MT_SLOT].high + 1, 1), _MOST_SLOTS)
        answer = self._ask(_GET_SLOTS, 4 + 4 * count, struct.pack("i", axis))
        return struct.unpack(f"4x{count}i", answer)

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

    def _ask(self, number: int, size: int, question: bytes = b"") -> bytes:
        request = 2 << 30 | size << 16 | ord("E") << 8 | number
        return fcntl.ioctl(self._fd, request, question.ljust(size, b"\0"))
