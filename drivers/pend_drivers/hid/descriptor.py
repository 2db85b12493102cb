"""Parses a HID report descriptor into the input fields that it declares."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from pend_drivers.types import MM_PER_INCH, DeviceError

MAX_BYTES = 1 << 16
_MAX_DEPTH = 32
_MAX_USAGES = 256  # of one item; the rest only take up space
_MAX_FIELDS = 1 << 14
_MAX_REPORT_BITS = 8 << 16

# Item prefixes, with the size bits cleared.
_INPUT, _COLLECTION, _END = 0x80, 0xA0, 0xC0
_PAGE, _LOW, _HIGH, _PHYSICAL_LOW, _PHYSICAL_HIGH = 0x04, 0x14, 0x24, 0x34, 0x44
_EXPONENT, _UNIT, _SIZE, _REPORT_ID, _COUNT, _PUSH, _POP = 0x54, 0x64, 0x74, 0x84, 0x94, 0xA4, 0xB4
_USAGE, _FIRST_USAGE, _LAST_USAGE = 0x08, 0x18, 0x28
_LONG = 0xFE
_KIND, _MAIN, _GLOBAL = 0x0C, 0x00, 0x04

_CONSTANT, _VARIABLE, _RELATIVE = 1, 2, 4
_APPLICATION = 1
_MM_PER_UNIT = {0x11: 10.0, 0x13: MM_PER_INCH, 0x33: MM_PER_INCH}  # 0x33 is a common slip


class Field(NamedTuple):
    """One value in an input report. A usage carries its page in the upper 16 bits."""

    report_id: int
    application: int
    collections: tuple[int, ...]
    usage: int
    bit: int
    """Counted from the start of the report, with its ID if it has one."""
    size: int
    low: int
    high: int
    mm: float
    """The length that the range spans; 0 if none is stated."""
    relative: bool

    def value(self, report: int) -> int:
        """Its value in a report that was read as one little-endian number."""
        value = report >> self.bit & ((1 << self.size) - 1)
        return _signed(value, self.size) if self.low < 0 else value


class _Item(NamedTuple):
    value: int = 0
    size: int = 0

    @property
    def signed(self) -> int:
        return _signed(self.value, 8 * self.size) if self.size else 0


def parse_descriptor(descriptor: bytes) -> list[Field]:
    if len(descriptor) > MAX_BYTES:
        raise _malformed("is too long")
    parser = _Parser()
    for prefix, item in _items(descriptor):
        parser.take(prefix, item)
    return parser.fields


def _items(descriptor: bytes) -> Iterator[tuple[int, _Item]]:
    at = 0
    while at < len(descriptor):
        prefix = descriptor[at]
        size = (0, 1, 2, 4)[prefix & 3]
        if prefix == _LONG:
            size += sum(descriptor[at + 1 : at + 2])
        data = descriptor[at + 1 : at + 1 + size]
        if len(data) < size:
            raise _malformed("is cut off")
        if prefix != _LONG:
            yield prefix & 0xFC, _Item(int.from_bytes(data, "little"), size)
        at += 1 + size


class _Parser:
    def __init__(self) -> None:
        self.fields: list[Field] = []
        self._globals: dict[int, _Item] = {}
        self._pushed: list[dict[int, _Item]] = []
        self._usages: list[int] = []
        self._first_usage = 0
        self._collections: list[tuple[int, int]] = []
        self._bits: Counter[int] = Counter()

    def take(self, prefix: int, item: _Item) -> None:
        if prefix & _KIND == _MAIN:
            self._main(prefix, item.value)
            self._usages = []
        elif prefix & _KIND == _GLOBAL:
            self._global(prefix, item)
        else:
            self._local(prefix, item)
        if max(len(self._pushed), len(self._collections)) > _MAX_DEPTH:
            raise _malformed("nests too deep")

    def _main(self, prefix: int, value: int) -> None:
        if prefix == _COLLECTION:
            self._collections.append((value, self._usages[0] if self._usages else 0))
        elif prefix == _END:
            del self._collections[-1:]
        elif prefix == _INPUT:
            self._input(value)

    def _global(self, prefix: int, item: _Item) -> None:
        if prefix == _PUSH:
            self._pushed.append(dict(self._globals))
        elif prefix != _POP:
            self._globals[prefix] = item
        elif self._pushed:
            self._globals = self._pushed.pop()
        else:
            raise _malformed("pops more than it pushed")

    def _local(self, prefix: int, item: _Item) -> None:
        usage = item.value if item.size == 4 else self._get(_PAGE).value << 16 | item.value
        room = _MAX_USAGES - len(self._usages)
        if prefix == _USAGE and room:
            self._usages.append(usage)
        elif prefix == _FIRST_USAGE:
            self._first_usage = usage
        elif prefix == _LAST_USAGE:
            self._usages += range(self._first_usage, usage + 1)[:room]

    def _input(self, flags: int) -> None:
        report_id, size, count = (self._get(key).value for key in (_REPORT_ID, _SIZE, _COUNT))
        start = self._bits[report_id] + (8 if report_id else 0)
        self._bits[report_id] += size * count
        if self._bits[report_id] > _MAX_REPORT_BITS or len(self.fields) > _MAX_FIELDS:
            raise _malformed("declares too much")
        if flags & _CONSTANT or not flags & _VARIABLE or not 0 < size <= 32:
            return
        applications = [usage for kind, usage in self._collections if kind == _APPLICATION]
        collections = tuple(usage for _, usage in self._collections)
        low, high = self._range(_LOW, _HIGH)
        # Values beyond the last usage repeat it, and a pen has no use for a second of anything.
        self.fields += [
            Field(
                report_id,
                applications[-1] if applications else 0,
                collections,
                usage,
                start + index * size,
                size,
                low,
                high,
                self._mm(),
                bool(flags & _RELATIVE),
            )
            for index, usage in enumerate(self._usages[:count])
        ]

    def _mm(self) -> float:
        low, high = self._range(_PHYSICAL_LOW, _PHYSICAL_HIGH)
        exponent = _signed(self._get(_EXPONENT).value & 15, 4)  # -3 is written both 0d and fd
        return (high - low) * 10.0**exponent * _MM_PER_UNIT.get(self._get(_UNIT).value, 0.0)

    def _range(self, low_key: int, high_key: int) -> tuple[int, int]:
        low, high = self._get(low_key).signed, self._get(high_key)
        return low, high.signed if low < 0 else high.value

    def _get(self, prefix: int) -> _Item:
        return self._globals.get(prefix, _Item())


def _signed(value: int, bits: int) -> int:
    return value - (1 << bits) if value >> (bits - 1) else value


def _malformed(reason: str) -> DeviceError:
    return DeviceError(f"the HID report descriptor {reason}; use the tablet's evdev node instead")
