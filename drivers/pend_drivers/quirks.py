"""Looks a tablet up in quirks.toml, and settles how large it is."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pend_drivers.types import Axis, Identity, Settings, Surface

# No tablet's longer side is outside this range. Huion's reduced mode states 52 x 52 mm.
_SMALLEST_MM, _LARGEST_MM = 60.0, 900.0
_USUAL_WIDTH_MM, _USUAL_ASPECT = 200.0, 1.6


class Quirks(NamedTuple):
    prefer_evdev: bool = False
    silence_ms: float | None = None
    per_inch: bool = False
    upper_button: str | None = None
    size: tuple[float, float] | None = None


def quirks_of(identity: Identity) -> Quirks:
    found: dict[str, Any] = {}
    for entry in _entries():
        if all(entry[key] == getattr(identity, key) for key in entry.keys() & _IDS):
            found |= {key: value for key, value in entry.items() if key not in Identity._fields}
    return Quirks(**found)


def surface_of(x: Axis, y: Axis, quirks: Quirks, settings: Settings) -> Surface:
    """The user's size, else the stated one if it can be true, else the known one, else a guess."""
    believable = min(x.mm, y.mm) > 0 and _SMALLEST_MM <= max(x.mm, y.mm) <= _LARGEST_MM
    size = settings.size or ((x.mm, y.mm) if believable else quirks.size)
    width, height = size or _guess(max(x.high - x.low, 1), max(y.high - y.low, 1))
    return Surface(x._replace(mm=width), y._replace(mm=height), guessed=size is None)


def _guess(x_counts: int, y_counts: int) -> tuple[float, float]:
    # Equal ranges are the mark of counts stretched to fill 15 bits, not of a square tablet.
    aspect = _USUAL_ASPECT if x_counts == y_counts else x_counts / y_counts
    return _USUAL_WIDTH_MM, _USUAL_WIDTH_MM / aspect


_IDS = {"bus", "vendor", "product"}


@cache
def _entries() -> list[dict[str, Any]]:
    text = Path(__file__).with_name("quirks.toml").read_text(encoding="utf-8")
    return list(tomllib.loads(text)["quirk"])
