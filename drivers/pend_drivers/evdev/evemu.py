"""evemu's format: `N:`, `I:`, `B: type bits`, `A: axis range`, `E: seconds type code value`."""

from pend_drivers.capture import SettingsFor, identified, identity_lines, ms_of
from pend_drivers.evdev import codes
from pend_drivers.evdev.decoder import Description, Event, Range
from pend_drivers.evdev.kinds import EventDecoder, decoder_for
from pend_drivers.types import Identity, Sample, Settings

# For events whose description was saved apart: a Wacom pen, at the usual 200 counts a millimetre.
_USUAL_KEYS = frozenset([codes.BTN_TOOL_PEN, codes.BTN_TOUCH])
_USUAL_AXES = {
    codes.ABS_X: Range(0, 44800, 200),
    codes.ABS_Y: Range(0, 28000, 200),
    codes.ABS_PRESSURE: Range(0, 2047),
}


def header(description: Description) -> list[str]:
    identity, keys, axes = description
    lines = ["# EVEMU 1.3", *identity_lines(identity, "0000")]
    kinds = [codes.EV_SYN, codes.EV_KEY, codes.EV_ABS]
    for kind, present, size in zip(
        kinds, [kinds, keys, axes], [8, codes.KEY_BYTES, 8], strict=True
    ):
        mask = sum(1 << code for code in present).to_bytes(size, "little")
        lines += [f"B: {kind:02x} {mask[at : at + 8].hex(' ')}" for at in range(0, size, 8)]
    for axis, (low, high, resolution) in sorted(axes.items()):
        lines.append(f"A: {axis:02x} {low} {high} 0 0 {resolution}")
    return lines


def event_line(event: Event) -> str:
    return f"E: {event.ms / 1000:.6f} {event.type:04x} {event.code:04x} {event.value}"


class EvemuPlayback:
    def __init__(self, settings_for: SettingsFor) -> None:
        self.decoder: EventDecoder | None = None
        self.settings = Settings()
        self._settings_for = settings_for
        self._identity = Identity()
        self._key_mask = b""
        self._axes: dict[int, Range] = {}
        self._begun = False

    @property
    def description(self) -> Description:
        keys = codes.bits(int.from_bytes(self._key_mask, "little"))
        if not keys and not self._axes:
            return Description(self._identity, _USUAL_KEYS, _USUAL_AXES)
        return Description(self._identity, keys or _USUAL_KEYS, self._axes)

    def take(self, kind: str, rest: str) -> tuple[float, list[Sample]] | None:
        words = rest.partition("#")[0].split()
        if kind == "E":
            seconds, event_type, code, value = words
            event = Event(ms_of(seconds), int(event_type, 16), int(code, 16), _int32(value))
            return event.ms, self._feed(event)
        if kind in "NI":
            self._identity = identified(self._identity, kind, rest)
        elif kind == "B":
            event_type, *mask = words
            if int(event_type, 16) == codes.EV_KEY:
                self._key_mask = (self._key_mask + bytes.fromhex("".join(mask)))[: codes.KEY_BYTES]
        elif kind == "A":
            axis, low, high, _, _, resolution = [*words, "0"][:6]
            if int(axis, 16) in codes.AXES:
                self._axes[int(axis, 16)] = Range(_int32(low), _int32(high), _int32(resolution))
        return None

    def _feed(self, event: Event) -> list[Sample]:
        if not self._begun:
            self._begun = True
            self.settings = self._settings_for(self._identity)
            self.decoder = decoder_for(self.description, self.settings)
        return self.decoder.feed([event]) if self.decoder else []


def _int32(text: str) -> int:
    if abs(value := int(text)) >> 32:
        raise ValueError(text)
    return value
