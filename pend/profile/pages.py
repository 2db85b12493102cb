"""Reads rows straight from the pages of an SQLite file, where SQLite itself gives up.

Each page is taken on its own, so a lost header, schema or inner page costs no row. The layout is
that of sqlite.org/fileformat2.html. Deleted rows do not come back: pend has them overwritten.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

_USUAL_PAGE_BYTES = 4096
_FILE_HEADER_BYTES, _LEAF_HEADER_BYTES = 100, 8
_TABLE_LEAF = 13
_INTEGER_BYTES = (0, 1, 2, 3, 4, 6, 8)
_MOST_COLUMNS = 64


def rows_in(data: bytes) -> Iterator[tuple[int, list[Any]]]:
    """The rowid and the values of each row that has the form of one, whatever its table."""
    size = int.from_bytes(data[16:18])
    size = size if size >= 512 and size.bit_count() == 1 else _USUAL_PAGE_BYTES
    budget = 4 * len(data)  # in a sound file, no byte belongs to two rows
    for start in range(0, len(data), size):
        page = data[start : start + size]
        for place in _cell_places(page, _FILE_HEADER_BYTES * (start == 0)):
            with suppress(ValueError, IndexError, struct.error):
                length, at = _varint(page, place)
                rowid, at = _varint(page, at)
                payload = bytearray()
                for part in _parts(data, size, page[at:], length):
                    if (budget := budget - len(part)) < 0:
                        return
                    payload += part
                yield rowid - (rowid >> 63 << 64), _values(bytes(payload))


def _cell_places(page: bytes, header: int) -> set[int]:
    if page[header : header + 1] != bytes([_TABLE_LEAF]):
        return set()
    first, count = header + _LEAF_HEADER_BYTES, int.from_bytes(page[header + 3 : header + 5])
    ends = range(first + 2, min(first + 2 * count, len(page)) + 1, 2)
    return {place for end in ends if (place := int.from_bytes(page[end - 2 : end])) >= first}


def _parts(data: bytes, size: int, cell: bytes, length: int) -> Iterator[bytes]:
    """What the cell holds of a row, and then each of its overflow pages."""
    most, least = size - 35, (size - 12) * 32 // 255 - 23
    local = length if length <= most else least + (length - least) % (size - 4)
    local = local if local <= most else least
    if length > len(data):
        raise ValueError(length)
    yield cell[:local]
    link, seen = cell[local : local + 4], set()
    for left in range(length - local, 0, 4 - size):
        start = (int.from_bytes(link) - 1) * size
        if start in seen or not 0 < start < len(data):
            raise ValueError(start)
        seen.add(start)
        link = data[start : start + 4]
        yield data[start + 4 : start + min(4 + left, size)]


def _values(record: bytes) -> list[Any]:
    end, at = _varint(record, 0)
    values: list[Any] = []
    body = end
    while at < end and len(values) < _MOST_COLUMNS:
        kind, at = _varint(record, at)
        length = _INTEGER_BYTES[kind] if kind < 7 else 8 if kind == 7 else max(kind - 12, 0) // 2
        values.append(_value(kind, record[body : body + length]))
        body += length
    if (at, body) != (end, len(record)):
        raise ValueError(end)
    return values


def _value(kind: int, stored: bytes) -> Any:
    if kind >= 12:
        return stored.decode() if kind % 2 else stored
    if kind == 7:
        return struct.unpack(">d", stored)[0]
    if kind > 7:
        return (0, 1)[kind - 8]
    return int.from_bytes(stored, signed=True) if kind else None


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """The number, and where the next thing begins."""
    value = 0
    for place in range(at, at + 8):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    return value << 8 | data[at + 8], at + 9
