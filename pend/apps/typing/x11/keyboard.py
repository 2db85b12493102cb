"""Types keysyms through key codes that the layout leaves unused, so that no layout matters."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Any

from Xlib import X, Xatom

from pend.apps.typing import keys
from pend.apps.typing.keys import KeyPool
from pend.core.errors import PendError

# Chromium knows these by their place, which every layout keeps.
_IN_PLACE = (keys.BACKSPACE, keys.TAB, keys.RETURN)
_LEVELS = 2
_ALTGR = 4  # where its levels begin in a key's row


class XTestKeyboard:
    """`caught_up` must wait until the focused program has read the keys that were sent.

    A program looks a key up only when it gets to it, so until then its code must keep its keysym.
    """

    def __init__(self, display: Any, caught_up: Callable[[], None]) -> None:
        self._display, self._caught_up = display, caught_up
        self._root = display.screen().root
        # Noted on the server, so that the codes of a killed process are found again.
        self._note = display.intern_atom("_PEND_KEYS")
        noted = self._root.get_full_property(self._note, Xatom.CARDINAL)
        pairs = list(noted.value) if noted else []
        self._pool = KeyPool(dict(zip(pairs[::2], pairs[1::2], strict=False)))
        self.sent_at = 0.0
        self._unread: set[int] = set()
        self._unreported: Counter[int] = Counter()
        self.modifier_codes: list[list[int]] = []
        self._layout: dict[int, list[int]] = {}
        self.read_layout()

    def is_echo(self, code: int) -> bool:
        """Whether a reported key press is one of pend's own. Others may use the same codes."""
        echo = self._unreported[code] > 0
        self._unreported[code] -= echo
        return echo

    def keysym(self, code: int, modifiers: int) -> int:
        row = self._layout[code]
        with_altgr = modifiers & X.Mod5Mask and any(row[_ALTGR : _ALTGR + _LEVELS])
        plain, upper = [*row[_ALTGR if with_altgr else 0 :], 0][:_LEVELS]
        return upper if modifiers & keys.SHIFT and upper else plain

    def code_of(self, keysym: int) -> int | None:
        found = (code for code, row in self._layout.items() if keysym in row)
        return next((code for code in found if code not in self._pool.bound), None)

    def modifier_of(self, code: int) -> int:
        return sum(1 << bit for bit, codes in enumerate(self.modifier_codes) if code in codes)

    def read_layout(self) -> None:
        """The user may load another layout at any time, which takes the borrowed codes back."""
        info = self._display.display.info
        codes = range(info.min_keycode, info.max_keycode + 1)
        rows = self._display.get_keyboard_mapping(codes.start, len(codes))
        self._layout = {code: list(row) for code, row in zip(codes, rows, strict=True)}
        self.modifier_codes = [
            [code for code in row if code] for row in self._display.get_modifier_mapping()
        ]
        free = [
            code for code in codes if not any(self._layout[code]) and not self.modifier_of(code)
        ]
        kept = {
            code: keysym
            for code, keysym in self._pool.bound.items()
            if keysym and self._layout.get(code, [0])[0] == keysym
        }
        self._pool.bound = dict.fromkeys(free, 0) | kept
        if not self._pool.bound:
            raise PendError("the keyboard layout leaves no key code free; use `--way ibus`")

    def type(self, keysyms: Iterable[int], modifiers: int = 0) -> None:
        self.read_layout()
        # Programs would turn small letters into capitals.
        locked = self.modifier_codes[1][:1] if self._root.query_pointer().mask & keys.LOCK else []
        held = [
            row[0] for bit, row in enumerate(self.modifier_codes) if modifiers >> bit & 1 and row
        ]
        self._tap(locked)
        for codes in self._codes(keysyms):
            self._send(X.KeyPress, held)
            self._tap(codes)
            self._send(X.KeyRelease, held)
            self._unread.update(codes)
            self._unreported.update(codes)
            self._sync()
        self._tap(locked)
        self._display.sync()

    def give_back(self) -> None:
        self.read_layout()
        borrowed = [code for code, keysym in self._pool.bound.items() if keysym]
        self._pool.bound = dict.fromkeys(self._pool.bound, 0)
        self._bind(borrowed)
        self._root.delete_property(self._note)
        self._display.sync()

    def _codes(self, keysyms: Iterable[int]) -> Iterator[list[int]]:
        """Runs of codes that now mean the keysyms. Each must be pressed before the next is made."""
        own = {keysym: code for keysym in _IN_PLACE if (code := self.code_of(keysym))}
        for in_place, run in groupby(keysyms, key=own.__contains__):
            if in_place:
                yield [own[keysym] for keysym in run]
                continue
            for rebound, codes in self._pool.batches(run):
                if rebound:
                    self._bind(rebound)
                    self._caught_up()  # or Tk looks the keys up before it has read the changes
                yield codes

    def _sync(self) -> None:
        self._display.sync()
        self.sent_at = time.monotonic()

    def _bind(self, codes: list[int]) -> None:
        if self._unread.intersection(codes):
            self._caught_up()
            self._unread.clear()
        if not codes:
            return
        for code in codes:
            # On both levels, or the server would make a capital the shifted form of its letter.
            self._display.change_keyboard_mapping(code, [[self._pool.bound[code]] * _LEVELS])
        pairs = [number for pair in self._pool.bound.items() for number in pair]
        self._root.change_property(self._note, Xatom.CARDINAL, 32, pairs)
        self._sync()

    def _tap(self, codes: list[int]) -> None:
        for code in codes:
            self._send(X.KeyPress, [code])
            self._send(X.KeyRelease, [code])

    def _send(self, kind: int, codes: list[int]) -> None:
        for code in codes:
            self._display.xtest_fake_input(kind, code)
