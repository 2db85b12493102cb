"""Opens a serial tablet through pyserial, and runs its setup without ever blocking."""

import errno
import termios
from collections.abc import Callable, Iterator

import serial

from pend_drivers.serial import serial_log
from pend_drivers.serial.base import Model, SerialDecoder, Step
from pend_drivers.types import Identity, Sample

# A tablet may be switched on long after its adapter was plugged in.
_ASK_AGAIN_MS = 15_000


class SerialLink:
    tap: Callable[[str], object] | None = None

    def __init__(self, path: str, decoder: SerialDecoder, ms: float) -> None:
        self.decoder = decoder
        self.deadline: float | None = ms
        self._steps: Iterator[Step] | None = decoder.setup()
        self._step = Step()
        self._alive = False
        self._logged: Model | None = None
        settings = decoder.settings
        self._port = _open(path, settings.baud or decoder.baud, settings.framing or decoder.framing)

    @property
    def identity(self) -> Identity:
        return Identity(self.decoder.model.name)

    @property
    def setting_up(self) -> bool:
        return self._steps is not None

    def fileno(self) -> int:
        return int(self._port.fileno())

    def read(self, ms: float) -> list[Sample]:
        try:
            data = self._port.read(4096)
            if data and self.tap:
                self._log(self.tap, data, ms)
            samples = self.decoder.feed(data, ms)
            self._alive |= self.decoder.packets.steady
            self._converse(ms)
        except termios.error as error:  # not an OSError, though it looks like one
            raise OSError(*error.args) from None
        return samples

    def header(self) -> list[str]:
        self._logged = None
        return serial_log.header(self.decoder.protocol)

    def close(self) -> None:
        self._port.close()

    def _converse(self, ms: float) -> None:
        reply = self._step.reply
        if self.deadline is None:
            return
        if ms < self.deadline and not (reply and reply.search(self.decoder.heard)):
            return
        if self._steps is None and not self._alive:
            self._steps = self.decoder.setup()
        step = next(self._steps, None) if self._steps else None
        if step is None:
            self._steps, self._step = None, Step()
            self.deadline = (
                None if self._alive or self.decoder.model.answered else ms + _ASK_AGAIN_MS
            )
            return
        if step.baud and step.baud != self._port.baudrate:
            self._port.baudrate = step.baud
        self.decoder.heard = b""
        if step.send:
            self._port.write(step.send)
        self._step, self.deadline = step, ms + step.wait_ms

    def _log(self, tap: Callable[[str], object], data: bytes, ms: float) -> None:
        if self._logged != self.decoder.model:
            self._logged = self.decoder.model
            tap(serial_log.model_line(self._logged))
        tap(serial_log.data_line(ms, data))


def _open(path: str, baud: int, framing: str) -> serial.Serial:
    bits, parity = framing[0], framing[1]
    try:
        return serial.Serial(
            path, baud, int(bits), parity, timeout=0, write_timeout=0, exclusive=True
        )
    except termios.error as error:
        # A pseudo-terminal, as a serial bridge offers, has no parity to set.
        if error.args[0] == errno.EINVAL and framing != "8N1":
            return _open(path, baud, "8N1")
        raise OSError(*error.args) from None
