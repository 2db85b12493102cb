"""hid-recorder's format: `R: length descriptor`, `N:`, `I:`, then `E: seconds length report`.

`D: number` switches among the devices of a file that holds several.
"""

from pend_drivers.capture import SettingsFor, identified, identity_lines, ms_of
from pend_drivers.hid.decoder import HidDecoder
from pend_drivers.types import DeviceError, Identity, Sample, Settings

_MOST_DEVICES = 32


def header(identity: Identity, descriptor: bytes) -> list[str]:
    return [f"R: {len(descriptor)} {descriptor.hex(' ')}", *identity_lines(identity)]


def report_line(ms: float, report: bytes) -> str:
    return f"E: {ms / 1000:013.6f} {len(report)} {report.hex(' ')}"


class HidPlayback:
    """Plays the first device that sends a pen's report."""

    def __init__(self, settings_for: SettingsFor) -> None:
        self.decoder: HidDecoder | None = None
        self.settings = Settings()
        self._settings_for = settings_for
        self._device = 0
        self._descriptors: dict[int, bytes] = {}
        self._identities: dict[int, Identity] = {}
        self._decoders: dict[int, HidDecoder] = {}

    def take(self, kind: str, rest: str) -> tuple[float, list[Sample]] | None:
        if kind == "D":
            self._device = range(_MOST_DEVICES).index(int(rest))
        elif kind == "R":
            self._descriptors[self._device] = _counted(rest)
        elif kind in "NI":
            self._identities[self._device] = identified(self._identity, kind, rest)
        elif kind == "E":
            seconds, report = rest.split(maxsplit=1)
            return self._report(ms_of(seconds), _counted(report))
        return None

    @property
    def _identity(self) -> Identity:
        return self._identities.get(self._device, Identity())

    def _report(self, ms: float, report: bytes) -> tuple[float, list[Sample]] | None:
        if self._device not in self._decoders:
            if self._device not in self._descriptors:
                raise DeviceError("a report comes before its descriptor (R:); record it again")
            self._decoders[self._device] = HidDecoder(
                self._descriptors[self._device], self._identity, self._settings_for(self._identity)
            )
        decoder = self._decoders[self._device]
        samples = decoder.feed(report, ms)
        if samples and self.decoder is None:
            self.decoder, self.settings = decoder, self._settings_for(self._identity)
        return (ms, samples) if decoder is self.decoder else None


def _counted(text: str) -> bytes:
    count, _, digits = text.strip().partition(" ")
    data = bytes.fromhex(digits)
    if len(data) != int(count):
        raise ValueError(count)
    return data
