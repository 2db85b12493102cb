"""Types keysyms by the keys of the layout, and binds those that it lacks to unused key codes."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from Xlib import X, Xatom

from pend.apps.typing import keys
from pend.apps.typing.keys import KeyPool
from pend.core.errors import PendError

_MAIN_KEYS = (*range(9, 62), 65, 94)  # those that no lock but Caps Lock changes
_GROUP_SHIFT = 13
_APART_MS = 1
_LEVELS = 2
_ALTGR = 4  # where its levels begin in a key's row


class _Stroke(NamedTuple):
    code: int
    modifiers: int = 0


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

    def group(self) -> int:
        """Which of the user's layouts is in use. Key events do not say."""
        return int(self._root.query_pointer().mask >> _GROUP_SHIFT & 3)

    def keysym(self, code: int, modifiers: int, group: int = 0) -> int:
        row = self._layout[code]
        with_altgr = modifiers & X.Mod5Mask and any(row[_ALTGR : _ALTGR + _LEVELS])
        in_second_group = group == 1 and any(row[_LEVELS:_ALTGR])
        first = _LEVELS if in_second_group else _ALTGR if with_altgr else 0
        plain, upper = [*row[first:], 0][:_LEVELS]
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

    def type(self, keysyms: Iterable[int], modifiers: int, check: Callable[[], None]) -> None:
        """`check` may raise before each run of keys."""
        # Each keyboard may have its own layout, and the server takes that of the last one used.
        self._send(X.KeyRelease, list(self._pool.bound)[:1])
        self.read_layout()
        state = self._root.query_pointer().mask
        # Programs would turn small letters into capitals.
        locked = self.modifier_codes[1][:1] if state & keys.LOCK else []
        self._tap(locked)
        try:
            for strokes in self._strokes(keysyms, group=state >> _GROUP_SHIFT & 3):
                check()
                self._press(strokes, modifiers)
        finally:
            self._tap(locked)
            self._display.sync()

    def give_back(self) -> None:
        self.read_layout()
        borrowed = [code for code, keysym in self._pool.bound.items() if keysym]
        self._pool.bound = dict.fromkeys(self._pool.bound, 0)
        self._bind(borrowed)
        self._root.delete_property(self._note)
        self._display.sync()

    def _strokes(self, keysyms: Iterable[int], group: int) -> Iterator[list[_Stroke]]:
        """Runs of keys that now mean the keysyms. Each must be pressed before the next is made."""
        own = self._own_keys(group)
        for is_own, run in groupby(keysyms, key=own.__contains__):
            if is_own:
                yield [own[keysym] for keysym in run]
                continue
            for rebound, codes in self._pool.batches(run):
                if rebound:
                    self._bind(rebound)
                    self._caught_up()  # or Tk looks the keys up before it has read the changes
                yield [_Stroke(code) for code in codes]

    def _own_keys(self, group: int) -> dict[int, _Stroke]:
        """A row lists two levels of the first group, then two of the second; the rest varies."""
        own: dict[int, _Stroke] = {}
        for level in range(_LEVELS if self.modifier_codes[0] else 1):
            for code in _MAIN_KEYS:
                row = [*self._layout.get(code, ()), *[0] * 2 * _LEVELS]
                is_known = group < 2 or row[0] in (keys.BACKSPACE, keys.TAB, keys.RETURN)
                if is_known and code not in self._pool.bound:
                    keysym = row[_LEVELS * (group == 1) + level]
                    own.setdefault(keysym, _Stroke(code, keys.SHIFT * level))
        return own

    def _press(self, strokes: list[_Stroke], modifiers: int) -> None:
        for shift, run in groupby(strokes, key=lambda stroke: stroke.modifiers):
            codes, rows = [stroke.code for stroke in run], enumerate(self.modifier_codes)
            held = [row[0] for bit, row in rows if (modifiers | shift) >> bit & 1 and row]
            self._send(X.KeyPress, held)
            self._tap(codes)
            self._send(X.KeyRelease, held)
            self._unread.update(codes)
            self._unreported.update(codes)
        self._sync()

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
            # Behind an input method, programs take keys with one time stamp for the same event.
            self._display.xtest_fake_input(X.KeyPress, code, time=_APART_MS)
            self._send(X.KeyRelease, [code])

    def _send(self, kind: int, codes: list[int]) -> None:
        for code in codes:
            self._display.xtest_fake_input(kind, code)
