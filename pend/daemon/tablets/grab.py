"""Keeps a writing pen from the desktop, so that it neither points nor clicks."""

import errno
from contextlib import suppress

from pend_drivers.evdev.link import EvdevLink
from pend_drivers.evdev.node import EventNode
from pend_drivers.types import DeviceError

from pend.daemon.tablets.pens import SEE_DOCTOR, Opened


class Grab:
    def __init__(self, opened: Opened) -> None:
        self._links = [link for link in opened.links if isinstance(link, EvdevLink)]
        self._paths = [] if self._links else [node.path for node in opened.pointers]
        self._own: list[EventNode] = []

    def take(self) -> str | None:
        """Returns a warning if the pen will go on pointing."""
        warning = None
        targets: list[EvdevLink | str] = [*self._links, *self._paths]
        for target in targets:
            try:
                if isinstance(target, str):
                    self._own.append(EventNode(target))
                    self._own[-1].grab()
                else:
                    target.distrust()
                    target.node.grab()
            except (OSError, DeviceError) as error:
                busy = isinstance(error, OSError) and error.errno == errno.EBUSY
                cure = "stop the program that has grabbed it" if busy else SEE_DOCTOR
                warning = f"it still moves the pointer; {cure}"
        return warning

    def release(self) -> None:
        for link in self._links:
            if link.node.grabbed:
                link.distrust()
                with suppress(OSError):  # unplugged, and so released
                    link.node.release()
        while self._own:
            self._own.pop().close()
