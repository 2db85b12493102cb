"""A serial tablet's bytes: `S: protocol`, `M: model as JSON`, then `E: seconds bytes`.

A bare hex dump has neither protocol nor times: `dump_lines` finds the one and makes up the other.
"""

import json
from collections.abc import Iterator

from pend_drivers.capture import SettingsFor, ms_of
from pend_drivers.serial import PROTOCOLS
from pend_drivers.serial.base import Model, SerialDecoder
from pend_drivers.types import DeviceError, Identity, Sample, Settings

_DUMP_CHUNK = 64
_TRIAL_BYTES = 4096


def header(protocol: str) -> list[str]:
    return [f"S: {protocol}"]


def model_line(model: Model) -> str:
    return f"M: {json.dumps(model._asdict())}"


def data_line(ms: float, data: bytes) -> str:
    return f"E: {ms / 1000:.6f} {data.hex(' ')}"


def dump_lines(dump: bytes) -> Iterator[str]:
    """The dump as a log, in the protocol whose packets follow one another best."""

    def fit(kind: type[SerialDecoder]) -> tuple[int, int]:
        decoder = kind(Settings())
        found = len(decoder.reports(dump[:_TRIAL_BYTES]))
        # Wacom IV's spare bytes let it swallow ISDv4 too, so among equals the stricter one wins.
        return found - 2 * decoder.packets.slips, -kind.spare

    kind = max(PROTOCOLS.values(), key=fit)
    if fit(kind)[0] <= 0:
        raise DeviceError("holds no packets of a known tablet; use `pend record --raw`")
    yield from header(kind.protocol)
    counter, packets = kind(Settings()), 0
    for at in range(0, len(dump), _DUMP_CHUNK):
        chunk = dump[at : at + _DUMP_CHUNK]
        packets += len(counter.reports(chunk))
        yield data_line(packets * 1000 / kind.rate_hz, chunk)


class SerialPlayback:
    def __init__(self, settings_for: SettingsFor) -> None:
        self.decoder: SerialDecoder | None = None
        self.settings = Settings()
        self._settings_for = settings_for

    def take(self, kind: str, rest: str) -> tuple[float, list[Sample]] | None:
        if self.decoder is None:
            protocol = PROTOCOLS.get(rest.strip())
            if kind != "S" or protocol is None:
                raise ValueError(rest)
            self.settings = self._settings_for(Identity(protocol.assumed.name))
            self.decoder = protocol(self.settings)
        elif kind == "M":
            self.decoder.model = _model(rest)
        elif kind == "E":
            seconds, digits = rest.split(maxsplit=1)
            whole = digits if len(digits.replace(" ", "")) % 2 == 0 else digits[:-1]  # if cut off
            return ms_of(seconds), self.decoder.feed(bytes.fromhex(whole), ms_of(seconds))
        return None


def _model(text: str) -> Model:
    try:
        model = Model(**json.loads(text))
        whole = (model.x_max, model.y_max, model.pressure_max, model.eraser_button + 1)
        if all(type(n) is int for n in whole) and all(
            1 <= n <= 1e7 for n in (*whole, model.x_lpi, model.y_lpi)
        ):
            return model
    except (TypeError, RecursionError):
        pass
    raise ValueError(text)
