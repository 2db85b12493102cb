"""Which decoder reads an event node."""

from pend_drivers.evdev.decoder import Description, EvdevDecoder, is_absolute_mouse, is_pen
from pend_drivers.evdev.touchpad import TouchpadDecoder, is_touchpad
from pend_drivers.types import Settings

EventDecoder = EvdevDecoder | TouchpadDecoder


def decoder_for(description: Description, settings: Settings) -> EventDecoder | None:
    _, keys, axes = description
    if is_touchpad(keys, axes):
        return TouchpadDecoder(description, settings)
    if is_pen(keys, axes) or is_absolute_mouse(keys, axes):
        return EvdevDecoder(description, settings)
    return None
