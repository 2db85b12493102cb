"""Keeps the symbol machines up to date with a profile that any process may change."""

from collections.abc import Hashable
from contextlib import suppress

from pend.core.errors import PendError
from pend.profile.store import Profile
from pend.shapes.symbols import Symbols


class SymbolWatcher:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._stamp: Hashable = object()
        self._own_stamp: Hashable = None
        self._symbols = Symbols()

    def __call__(self) -> Symbols:
        stamp = self._profile.stamp()
        if stamp != self._stamp and not self._profile.busy.locked():
            self._stamp = stamp
            with suppress(PendError):  # a damaged profile must not stop the writing
                if (own := self._profile.symbols_stamp()) != self._own_stamp:
                    self._symbols, self._own_stamp = Symbols(self._profile.symbols()), own
        return self._symbols
