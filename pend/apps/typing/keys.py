"""Keys as keysyms, the names that X11, Wayland and IBus share and that no layout changes."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pend.apps.typing.characters import JOINERS
from pend.apps.typing.xkb import xkb

BACKSPACE, TAB, RETURN, ESCAPE = 0xFF08, 0xFF09, 0xFF0D, 0xFF1B
UP, DOWN, KEYPAD_ENTER = 0xFF52, 0xFF54, 0xFF8D

SHIFT, LOCK, CONTROL, ALT, SUPER = 1, 2, 4, 8, 64
MODIFIERS = {"shift": SHIFT, "ctrl": CONTROL, "alt": ALT, "super": SUPER}
COMMAND_MODIFIERS = CONTROL | ALT | SUPER

_UNICODE = 0x01000000
ACCENTS = dict(
    enumerate("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", 0xFE50)
)
"""The combining mark of each dead key."""


class Chord(NamedTuple):
    keysym: int
    modifiers: int = 0

    def shifted_keysym(self) -> int:
        """What a keyboard reports for it: a capital if Shift is held."""
        is_letter = ord("a") <= self.keysym <= ord("z")
        return self.keysym - 32 if is_letter and self.modifiers & SHIFT else self.keysym


def parse_chord(spelling: object) -> Chord | None:
    """Reads "ctrl+shift+z" or "F8"."""
    from Xlib.XK import string_to_keysym

    if not isinstance(spelling, str):
        return None
    *held, name = spelling.split("+")
    keysym = keysym_of(name.lower()[0]) if len(name) == 1 else string_to_keysym(name)
    masks = {MODIFIERS.get(modifier.lower(), 0) for modifier in held}
    return Chord(keysym, sum(masks)) if keysym and 0 not in masks else None


def keysym_of(character: str) -> int:
    code = ord(character)
    return code if code < 0x100 else _UNICODE + code


def character_of(keysym: int) -> str:
    """The character that a key adds to a text, or else ""."""
    code = keysym if keysym < 0x100 else keysym - _UNICODE
    if code < 0:  # Arabic, Cyrillic and Greek layouts have keysyms that are older than Unicode
        with contextlib.suppress(OSError):
            code = xkb().xkb_keysym_to_utf32(keysym)
    character = chr(code) if 0 <= code <= 0x10FFFF else ""
    return character if character.isprintable() or character in JOINERS else ""


def continues_word(keysym: int, modifiers: int) -> bool:
    """Whether a word after this key needs a space."""
    return character_of(keysym) not in " ([{" + JOINERS and not modifiers & COMMAND_MODIFIERS


def is_modifier(keysym: int) -> bool:
    """Shift_L to Hyper_R, the level and group keys, Mode_switch and Num_Lock."""
    return 0xFFE1 <= keysym <= 0xFFEE or 0xFE01 <= keysym <= 0xFE13 or keysym in (0xFF7E, 0xFF7F)


class KeyPool:
    """A few key codes that are bound to whatever keysyms are about to be typed."""

    def __init__(self, bound: dict[int, int]) -> None:
        self.bound = bound
        """The keysym of each code, 0 for none, with the one that was used longest ago first."""

    def batches(self, keysyms: Iterable[int]) -> Iterator[tuple[list[int], list[int]]]:
        """For each run that fits in the pool: the codes bound anew, and those to press."""
        batch: list[int] = []
        for keysym in keysyms:
            if len({*batch, keysym}) > len(self.bound):
                yield self._bind(batch)
                batch = []
            batch.append(keysym)
        if batch:
            yield self._bind(batch)

    def _bind(self, batch: list[int]) -> tuple[list[int], list[int]]:
        codes = {keysym: code for code, keysym in self.bound.items() if keysym in batch}
        free = [code for code in self.bound if code not in codes.values()]
        missing = [keysym for keysym in dict.fromkeys(batch) if keysym not in codes]
        codes.update(zip(missing, free, strict=False))
        for keysym, code in codes.items():
            del self.bound[code]
            self.bound[code] = keysym
        return free[: len(missing)], [codes[keysym] for keysym in batch]
