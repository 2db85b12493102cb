"""The settings file, `config.toml`. Every key is optional; docs/configuration.md lists them.

A table is a frozen dataclass, and each of its fields names the check that its value must pass.
"""

import math
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar

from pend_drivers.types import Identity, Settings

from pend.core.errors import PendError
from pend.core.paths import config_dir

VERSION = 1
MAX_BYTES = 1 << 15

T = TypeVar("T")
Key = tuple[str | int, ...]
Check = Callable[[Any, Key], Any]


class _Refusal(Exception):
    def __init__(self, key: Key, reason: str) -> None:
        self.key, self.reason = key, reason


def _key(default: T, check: Check) -> T:
    return field(default=default, metadata={"check": check})


def _must_be(wanted: str, passes: Callable[[Any], object]) -> Check:
    def check(value: Any, key: Key) -> Any:
        if not passes(value):
            raise _Refusal(key, f"must be {wanted}")
        return tuple(value) if isinstance(value, list) else value

    return check


def _one_of(*choices: object) -> Check:
    names = [f'"{choice}"' if isinstance(choice, str) else str(choice) for choice in choices]
    return _must_be(
        " or ".join(filter(None, [", ".join(names[:-1]), names[-1]])),
        lambda value: any(type(value) is type(choice) and value == choice for choice in choices),
    )


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and value != "" and "\0" not in value


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e9 and math.isfinite(value)


def _are_numbers(value: Any, count: int) -> bool:
    return isinstance(value, list) and len(value) == count and all(map(_is_number, value))


_TEXT = _must_be("text in quotes", _is_text)
_FLAG = _must_be("true or false", lambda value: isinstance(value, bool))
_TEXTS = _must_be(
    'a list such as ["a", "b"]', lambda value: isinstance(value, list) and all(map(_is_text, value))
)
_FRACTION = _must_be("a number from 0 to 1", lambda value: _is_number(value) and 0 <= value <= 1)
_SIZE = _must_be(
    "[width, height] in millimetres", lambda value: _are_numbers(value, 2) and min(value) >= 1
)
_AREA = _must_be(
    "[left, top, right, bottom], as fractions of the tablet from 0 to 1",
    lambda box: _are_numbers(box, 4) and 0 <= box[0] < box[2] <= 1 and 0 <= box[1] < box[3] <= 1,
)


def _entries(value: Any, key: Key) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _Refusal(key, f"must be a table, begun with [{key[0]}]")
    return value


def _table(kind: Any) -> Check:
    checks = {item.name: item.metadata["check"] for item in fields(kind)}

    def check(value: Any, key: Key) -> Any:
        values = {}
        for name, item in _entries(value, key).items():
            if name not in checks:
                raise _Refusal((*key, name), f"is not a setting; {_suggestion(name, list(checks))}")
            values[name] = checks[name](item, (*key, name))
        return kind(**values)

    return check


def _tables(kind: Any) -> Check:
    def check(value: Any, key: Key) -> Any:
        if not isinstance(value, list):
            return (_table(kind)(value, key),)
        return tuple(_table(kind)(item, (*key, index)) for index, item in enumerate(value))

    return check


@dataclass(frozen=True)
class DaemonSettings:
    sources: tuple[str, ...] = _key(("auto",), _TEXTS)
    tcp: str | None = _key(None, _TEXT)


@dataclass(frozen=True)
class Writing:
    """When the pen writes, and when it is the pointer."""

    mode: str = _key("toggle", _one_of("toggle", "hold", "always"))
    button: str = _key("any", _one_of("any", "lower", "upper", "none"))
    grab: bool = _key(True, _FLAG)
    notify: bool = _key(True, _FLAG)
    idle: float = _key(
        5, _must_be("seconds, from 1 to 600", lambda s: _is_number(s) and 1 <= s <= 600)
    )


@dataclass(frozen=True)
class Tablet:
    """Settings for the tablets whose name, path or `vendor:product` contains `match`."""

    match: str | None = _key(None, _TEXT)
    ignore: bool | None = _key(None, _FLAG)
    rotate: int | None = _key(None, _one_of(0, 90, 180, 270))
    area: tuple[float, float, float, float] | None = _key(None, _AREA)
    size: tuple[float, float] | None = _key(None, _SIZE)
    threshold: float | None = _key(None, _FRACTION)
    baud: int | None = _key(None, _one_of(1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200))
    framing: str | None = _key(None, _one_of("8N1", "8O1", "8E1", "7E1", "7O1"))
    lpi: int | None = _key(
        None, _must_be("counts per inch, from 1", lambda n: _is_number(n) and n >= 1)
    )
    tip: str | None = _key(None, _TEXT)


@dataclass(frozen=True)
class TypedApp:
    """Settings for the programs whose window class or app id fits the pattern `match`."""

    match: str = _key("*", _TEXT)
    off: bool | None = _key(None, _FLAG)
    hold: bool | None = _key(None, _FLAG)
    mode: str | None = _key(None, _one_of("text", "code", "number", "address"))
    learn: bool | None = _key(None, _FLAG)
    actions: dict[str, Any] = field(default_factory=dict, metadata={"check": _entries})


@dataclass(frozen=True)
class Typing:
    """How `pend type` reaches other programs. `pend.apps.typing` checks the keys."""

    way: str = _key("auto", _one_of("auto", "ibus", "portal", "wayland", "x11"))
    key: str = _key("ctrl+alt+p", _TEXT)
    revise: bool = _key(True, _FLAG)
    doubt: float = _key(0.6, _FRACTION)
    accessibility: bool = _key(True, _FLAG)
    app: tuple[TypedApp, ...] = _key((), _tables(TypedApp))
    actions: dict[str, Any] = field(default_factory=dict, metadata={"check": _entries})


@dataclass(frozen=True)
class Config:
    version: int = _key(VERSION, _one_of(VERSION))
    language: str | None = _key(None, _TEXT)
    daemon: DaemonSettings = field(
        default_factory=DaemonSettings, metadata={"check": _table(DaemonSettings)}
    )
    writing: Writing = field(default_factory=Writing, metadata={"check": _table(Writing)})
    type: Typing = field(default_factory=Typing, metadata={"check": _table(Typing)})
    tablet: tuple[Tablet, ...] = _key((), _tables(Tablet))
    gestures: dict[str, Any] = field(default_factory=dict, metadata={"check": _entries})
    """Checked by `pend.shapes`, since users add shapes of their own."""


def tablet_settings(config: Config, identity: Identity, path: str = "") -> Settings:
    """What the `[[tablet]]` tables that match say, the later over the earlier."""
    names = f"{identity.name}\n{identity.vendor:04x}:{identity.product:04x}\n{path}".casefold()
    chosen: dict[str, Any] = {}
    for table in config.tablet:
        if (table.match or "").casefold() in names:
            values = {name: getattr(table, name) for name in Settings._fields}
            chosen |= {name: value for name, value in values.items() if value is not None}
    return Settings(**chosen)


def config_path() -> Path:
    return config_dir() / "config.toml"


def load_config(path: Path | None = None) -> Config:
    """The user's settings, or the defaults if there is no file."""
    path = path or config_path()
    return parse_config(_read(path), path)


def parse_config(text: str, path: Path) -> Config:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(text, path, str(error)) from None
    except (RecursionError, ValueError):
        raise PendError(f"{path}: a value is too deep or too long; remove it") from None
    try:
        version = document.get("version")
        if type(version) is int and version > VERSION:
            raise _Refusal(("version",), f"is above {VERSION}, the newest known here; upgrade pend")
        config: Config = _table(Config)(document, ())
    except _Refusal as refusal:
        raise _located(text, path, refusal.key, refusal.reason) from None
    return config


def config_error(key: Key, reason: str) -> PendError:
    """The error for a value that only its user can judge, such as the name of a gesture."""
    return _located(_read(config_path()), config_path(), key, reason)


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        return ""
    except OSError as error:
        raise PendError(f"{path}: {error.strerror}; make it a file that you can read") from None
    if len(raw) > MAX_BYTES:
        raise PendError(f"{path}: larger than {MAX_BYTES >> 10} kB; shorten it")
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise PendError(f"{path}:{line}: not UTF-8; save the file as UTF-8") from None


def _syntax_error(text: str, path: Path, message: str) -> PendError:
    lines = text.rstrip().split("\n")
    reason, _, place = message.rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    name = re.match(r"\s*\[*\s*([\w.-]{1,60})", lines[number - 1])
    return PendError(
        f"{path}:{number}: {name[1] + ': ' if name else ''}{reason[:1].lower()}{reason[1:80]}; "
        'write each key once, as in `key = "text"`'
    )


def _located(text: str, path: Path, key: Key, reason: str) -> PendError:
    name = ".".join(repr(part)[1:-1][:60] for part in key if isinstance(part, str))
    return PendError(f"{path}:{_line_of(text, key)}: {name} {reason}")


def _line_of(text: str, key: Key) -> int:
    """tomllib keeps no positions: find the last mention that the text before it does not define."""
    lines = text.split("\n")
    for depth in range(len(key), 0, -1):
        name = key[depth - 1]
        for index in reversed(range(len(lines))):
            if (
                isinstance(name, str)
                and name in lines[index]
                and _lacks(lines[:index], key[:depth])
            ):
                return index + 1
    return 1


def _lacks(lines: list[str], key: Key) -> bool:
    try:
        value: Any = tomllib.loads("\n".join([*lines, ""]))
        for part in key:
            value = value[part]
    except (KeyError, IndexError):
        return True
    except (tomllib.TOMLDecodeError, TypeError):
        pass
    return False


def _suggestion(name: str, known: list[str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(name, known, n=1)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"
