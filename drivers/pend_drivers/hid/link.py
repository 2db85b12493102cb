"""Opens a hidraw node through hidapi."""

import errno
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from pend_drivers.clock import Clock
from pend_drivers.hid import hid_recorder
from pend_drivers.hid.decoder import HidDecoder
from pend_drivers.types import DeviceError, Identity, Sample, Settings

_QUEUED_REPORTS = 64  # as many as the kernel keeps
_LONGEST_REPORT = 4096


class HidLink:
    tap: Callable[[str], object] | None = None
    deadline = None

    def __init__(
        self, path: str, identity: Identity, descriptor: bytes, settings: Settings
    ) -> None:
        self.identity = identity
        self.decoder = HidDecoder(descriptor, identity, settings)
        if not self.decoder.layouts:
            raise DeviceError("describes no pen; `pend devices` lists the nodes that have one")
        self._descriptor = descriptor
        self._clock = Clock(rate_hz=200, fastest_hz=1000)
        self._touching = False
        self._device, self._fileno = _open(path)

    def fileno(self) -> int:
        return self._fileno

    def read(self, ms: float) -> list[Sample]:
        samples: list[Sample] = []
        reports: list[tuple[bytes, list[Sample]]] = []
        for _ in range(_QUEUED_REPORTS):
            report = bytes(self._device.read(_LONGEST_REPORT))
            if not report:
                break
            reports.append((report, self.decoder.feed(report, ms)))
        # hidraw keeps no times, so reports that queued up are spread out again.
        count = sum(len(decoded) for _, decoded in reports)
        stamps = iter(self._clock.stamps(count, ms, self._touching))
        for report, decoded in reports:
            samples += [sample._replace(ms=next(stamps)) for sample in decoded]
            if self.tap:
                self.tap(hid_recorder.report_line(samples[-1].ms if decoded else ms, report))
        self._touching = samples[-1].touching if samples else self._touching
        return samples

    def header(self) -> list[str]:
        return hid_recorder.header(self.identity, self._descriptor)

    def close(self) -> None:
        self._device.close()


def _open(path: str) -> tuple[Any, int]:
    """The device and its file descriptor, which hidapi does not tell but a quiet loop needs."""
    try:
        import hidraw as hidapi  # in the wheels, `hid` is libusb and detaches the kernel's driver
    except ImportError:
        import hid as hidapi

    os.close(os.open(path, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY))  # hidapi hides the cause
    before = _descriptors_on(path)
    device = hidapi.device()
    device.open_path(os.fsencode(path))
    opened = _descriptors_on(path) - before
    if not opened:
        device.close()
        raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))
    device.set_nonblocking(True)
    return device, opened.pop()


def _descriptors_on(path: str) -> set[int]:
    node = Path(path).stat()
    found = set()
    for entry in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            if os.path.samestat(os.fstat(int(entry.name)), node):
                found.add(int(entry.name))
    return found
