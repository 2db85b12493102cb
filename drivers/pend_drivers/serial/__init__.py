"""Tablets on a serial port, one module a protocol."""

from pend_drivers.serial.base import SerialDecoder
from pend_drivers.serial.calcomp import CalComp
from pend_drivers.serial.isdv4 import Isdv4
from pend_drivers.serial.summagraphics import Summagraphics
from pend_drivers.serial.wacom4 import Wacom4

PROTOCOLS: dict[str, type[SerialDecoder]] = {
    decoder.protocol: decoder for decoder in (CalComp, Summagraphics, Wacom4, Isdv4)
}
