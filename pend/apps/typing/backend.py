"""What every way into other programs has in common."""

import select
import time
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from pend.apps.typing.keys import Chord
from pend.apps.typing.menu import Menu


class Moved(NamedTuple):
    """The user typed, clicked or went elsewhere, so pend's words are no longer at the cursor."""

    after_word: bool = False
    """The last key was a printable one. Only for a way that cannot read the field."""


class Pressed(NamedTuple):
    """A key for the open menu."""

    keysym: int


class Asked(NamedTuple):
    """The user wants the alternatives."""


Input = Moved | Pressed | Asked


class Backend(ABC):
    """A connection to the desktop. It raises `ConnectionError` once that is gone."""

    name: str

    def __init__(self) -> None:
        self._inputs: list[Input] = []

    @abstractmethod
    def fileno(self) -> int: ...

    @abstractmethod
    def _read(self) -> None:
        """Handles whatever has arrived, without waiting."""

    @abstractmethod
    def prepare(self) -> None:
        """Waits until text can be typed, and until `inputs` knows all that the user has done."""

    @abstractmethod
    def can_delete(self, text: str) -> bool:
        """Whether `text`, typed last, is sure to stand before the cursor unless the user moved."""

    @abstractmethod
    def edit(self, gone: str, text: str) -> None:
        """Deletes `gone` before the cursor and inserts `text`."""

    @abstractmethod
    def press(self, chord: Chord) -> None: ...

    @abstractmethod
    def show_ghost(self, text: str) -> None: ...

    @abstractmethod
    def show_menu(self, menu: Menu | None) -> None:
        """While a menu shows, keys come as `Pressed` and do not reach the program."""

    @abstractmethod
    def close(self) -> None: ...

    def show_note(self, text: str) -> None:  # noqa: B027
        """Shows a line near the text, if this way has a place for one."""

    def show_state(self, state: str) -> None:  # noqa: B027
        """Shows "connected", "writing", "paused" or "offline", if this way has a place for it."""

    def attend(self, wanted: bool) -> None:  # noqa: B027
        """Takes what pend needs of the user's keyboard, or gives it back."""

    def look(self) -> None:  # noqa: B027
        """Brings `before` and `is_private` up to date, if the program does not report by itself."""

    def before(self) -> str | None:
        """The text before the cursor, unless it is unknown or private."""
        return None

    def is_private(self) -> bool:
        return False

    def takes_lines(self) -> bool:
        """Whether a line break in text stays text. As a key, or in a terminal, it would not."""
        return False

    def inputs(self) -> list[Input]:
        """What the user has done since the last call."""
        self._read()
        inputs, self._inputs = self._inputs, []
        return inputs

    def _has_moved(self) -> bool:
        return any(isinstance(action, Moved) for action in self._inputs)

    def _wait(self, condition: Callable[[], object], seconds: float | None) -> bool:
        end = None if seconds is None else time.monotonic() + seconds
        while True:
            self._read()
            if condition():
                return True
            left = None if end is None else end - time.monotonic()
            if left is not None and left <= 0:
                return False
            select.select([self], [], [], left)


def one_key_each(text: str) -> bool:
    """Whether Backspace takes one character at a time. Programs differ on marks and emoji."""
    return all(
        ord(character) < 0x1F000 and unicodedata.category(character)[0] not in "MC"
        for character in text.replace("\n", "").replace("\t", "")
    )
