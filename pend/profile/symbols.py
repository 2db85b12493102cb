"""Keeps the symbol machines up to date with a profile that any process may change."""

from collections.abc import Hashable
from contextlib import suppress

from pend.errors import PendError
from pend.profile.store import Profile
from pend.shapes.symbols import Symbols


class SymbolFollower:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._stamp: Hashable = object()
        self._symbols = Symbols()

    def __call__(self) -> Symbols:
        stamp = self._profile.stamp()
        if stamp != self._stamp:
            self._stamp = stamp
            with suppress(PendError):  # a damaged profile must not stop the writing
                self._symbols = Symbols(self._profile.symbols())
        return self._symbols
