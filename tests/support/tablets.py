"""A simulated serial tablet on a pseudo-terminal."""

import os
import random
import select
import termios
import threading
import time
import tty
from pathlib import Path

from tests.support.daemon import wait_for
from tests.support.tablet_firmware import FIRMWARES, garbled, poses_of


class SimulatedTablet:
    """Answers the driver's commands and plays ink. `options` go to the firmware."""

    def __init__(self, protocol, folder, name=None, **options):
        self.path = Path(folder) / (name or protocol)
        self.source = f"serial:{protocol}:{self.path}"
        self.noise = 0.0
        """The share of the bytes that are damaged."""
        self.burst = 3
        self._make = lambda: FIRMWARES[protocol](**options)
        self._random = random.Random(0)
        self._thread = None

    def plug(self):
        """Each time as after a loss of power, and under a new device name."""
        self.firmware = self._make()
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self._stop = os.eventfd(0)
        self._thread = threading.Thread(target=self._answer, daemon=True)
        self._thread.start()
        self.path.symlink_to(os.ttyname(self._slave))

    def unplug(self):
        if self._thread:
            self.path.unlink()
            os.eventfd_write(self._stop, 1)
            self._thread.join()
            self._thread = None
            for descriptor in (self._master, self._slave, self._stop):
                os.close(descriptor)

    def wait_streaming(self):
        wait_for(lambda: self.firmware.streaming and self.firmware.commands)

    def wait_read(self):
        """Until the driver has taken everything that was sent."""
        wait_for(lambda: not select.select([self._slave], [], [], 0)[0])

    def play(self, ink, speed=1, **placing):
        self.move(poses_of(ink, self.firmware.rate_hz, **placing), speed)

    def move(self, poses, speed=1):
        """Sends a packet for each pose, in bursts as a USB adapter does. Speed 0 is all at once."""
        burst = self.burst if speed else 64
        start = time.monotonic()
        for at in range(0, len(poses), burst):
            if speed:
                due = start + (at + burst) / self.firmware.rate_hz / speed
                time.sleep(max(due - time.monotonic(), 0))
            if self.firmware.streaming:
                data = b"".join(map(self.firmware.packet, poses[at : at + burst]))
                self.send(garbled(data, self.noise, self._random) if self.noise else data)

    def garbage(self, count):
        self.send(self._random.randbytes(count))

    def send(self, data):
        if self._same_speed():
            os.write(self._master, data)

    def __enter__(self):
        self.plug()
        return self

    def __exit__(self, *_):
        self.unplug()

    def _same_speed(self):
        return termios.tcgetattr(self._slave)[4] == getattr(termios, f"B{self.firmware.baud}")

    def _answer(self):
        while self._stop not in select.select([self._master, self._stop], [], [])[0]:
            data = os.read(self._master, 4096)
            if self._same_speed():
                os.write(self._master, self.firmware.hear(data))
