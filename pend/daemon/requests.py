"""A control message, from bytes that may be anything to checked values."""

import math
from collections.abc import Sized
from dataclasses import dataclass
from typing import Any, NoReturn

import msgpack
import numpy as np

from pend.core.errors import PendError
from pend.core.ink import Samples
from pend.core.protocol import MESSAGE_BYTES, MODES, VERSION, Message
from pend.daemon import limits

Row = tuple[float, float, float, float]

_SAMPLES = (
    f"a list of [x, y, ms, pressure]: finite numbers, x and y within {limits.COORDINATE:g}, "
    "and ms may be nil"
)
_SHORT_BYTES = 4096


class Refusal(PendError):
    """The error that a request is answered with. Its message quotes nothing that was written."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Request:
    """Each getter refuses a value of the wrong kind. A key that is nil counts as absent."""

    keys: Message
    connection: object = None
    """The same object for all requests that came the same way."""

    def text(
        self, key: str, limit: int = limits.NAME_CHARACTERS, default: str | None = None
    ) -> str:
        value: str = self._value(key, (str,), "a string", default)
        if len(value) > limit:
            raise Refusal("too_large", f"`{key}` holds at most {limit} characters; shorten it")
        return value

    def integer(self, key: str, default: int | None = None) -> int:
        value: int = self._value(key, (int,), "a whole number", default)
        return value

    def number(self, key: str, most: float, default: float | None = None) -> float:
        value = float(self._value(key, (int, float), "a number", default))
        if not 0 <= value <= most:
            _must_be(key, f"from 0 to {most:g}")
        return value

    def mode(self) -> str:
        if (mode := self.text("mode")) not in MODES:
            raise Refusal("bad_request", f"`mode` must be one of {', '.join(MODES)}")
        return mode

    def flag(self, key: str, default: bool = False) -> bool:
        return bool(self._value(key, (bool,), "true or false", default))

    def rows(self, key: str = "samples") -> list[Row]:
        """Samples as plain tuples, which for the few of a live pen is cheaper than an array."""
        rows = []
        try:
            for row in self._value(key, (list,), _SAMPLES, []):
                x, y, ms, pressure = row if type(row) is list else []
                if ms is None:
                    ms = math.nan
                # Each comparison fails for NaN, and raises for what is no number.
                if not (abs(x) <= limits.COORDINATE >= abs(y) and abs(pressure) < math.inf):
                    raise ValueError
                if abs(ms) > limits.MS:
                    raise ValueError
                rows.append((x, y, ms, min(pressure, 1.0) if pressure > 0 else 0.0))
        except (TypeError, ValueError):
            _must_be(key, _SAMPLES)
        return rows

    def samples(self, key: str = "samples") -> Samples:
        """Rows of x, y, ms and pressure; a time that is not known becomes NaN."""
        return np.array(self.rows(key), dtype=np.float64).reshape(-1, 4)

    def _value(self, key: str, kinds: tuple[type, ...], wanted: str, default: Any) -> Any:
        value = self.keys.get(key)
        if value is None:
            value = default
        if type(value) not in kinds:
            _must_be(key, wanted)
        return value


def parse(body: bytes | memoryview, connection: object = None) -> Request:
    if len(body) > MESSAGE_BYTES:
        raise Refusal("too_large", f"a request holds {MESSAGE_BYTES} bytes; send it in parts")
    keys = _unpack(body)
    if not isinstance(keys, dict):
        raise _malformed()
    _check_nesting(keys)
    if type(keys.get("v")) is not int or keys["v"] != VERSION:
        raise Refusal("version", f"this daemon speaks version {VERSION}; send `v`: {VERSION}")
    return Request(keys, connection)


def _unpack(body: bytes | memoryview) -> object:
    left = limits.VALUES_A_REQUEST

    def count(container: Sized) -> Sized:
        # One byte on the wire can become sixty in memory, so the size alone bounds too little.
        nonlocal left
        left -= max(len(container), 4)
        if left < 0:
            raise _too_many()
        return container

    try:
        if len(body) <= _SHORT_BYTES:
            return msgpack.unpackb(body)
        # Lists are allocated at the length they claim: first see that the items are there.
        walker = msgpack.Unpacker()
        walker.feed(body)
        walker.skip()
        return msgpack.unpackb(
            body,
            list_hook=count,
            object_hook=count,
            max_array_len=limits.SAMPLES_A_REQUEST,
            max_map_len=limits.KEYS_A_MAP,
        )
    except msgpack.StackError:
        raise _too_deep() from None
    except (ValueError, TypeError, OverflowError, msgpack.UnpackException) as error:
        if "exceeds max_" in str(error) and len(body) > _SHORT_BYTES:
            raise _too_many() from None
        raise _malformed() from None


def _check_nesting(keys: Message) -> None:
    level: list[Any] = [keys]
    for _ in range(limits.NESTING):
        level = [
            item
            for container in level
            for item in (container if type(container) is list else container.values())
            if type(item) in (list, dict)
        ]
        if not level:
            return
    raise _too_deep()


def _must_be(key: str, wanted: str) -> NoReturn:
    raise Refusal("bad_request", f"`{key}` must be {wanted}")


def _malformed() -> Refusal:
    return Refusal("bad_request", 'a request is one msgpack map, such as {"v": 1, "op": "status"}')


def _too_many() -> Refusal:
    most = limits.SAMPLES_A_REQUEST
    return Refusal("too_large", f"a request holds the values of {most} samples; send it in parts")


def _too_deep() -> Refusal:
    return Refusal("too_large", f"a request nests at most {limits.NESTING} deep; flatten it")
