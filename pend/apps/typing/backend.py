"""What every backend has in common: what it knows of the field, and when it may delete."""

import select
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from pend.apps.typing.accessibility import Accessibility, Widget
from pend.apps.typing.characters import decomposed, has_own_clusters, last_part, one_key_each
from pend.apps.typing.field import FocusedField, Rectangle, is_terminal
from pend.apps.typing.keys import BACKSPACE, Chord
from pend.apps.typing.menu import Menu
from pend.apps.typing.surroundings import SurroundingText

NO_FIELD = "no text field has the focus"
OTHER_WINDOW = "the focus went to another window"
_NOT_ERASED = "the field did not show what Backspace took"

_PROOF_S = 5.0  # a busy browser takes seconds to show an edit
_ORDER_S = 0.5
_MOST_AHEAD = 16  # keys; those that wait in an input method follow the focus, and Qt mixes them up
_POLL_S = 0.005
_COMPARED = 40  # characters
_OFFICE, _OFFICE_S = ("libreoffice", "soffice"), 0.03


class Moved(NamedTuple):
    """The user typed or clicked, so pend's words are no longer at the cursor."""

    after_word: bool = False
    """The last key was a printable one. Only for a field that cannot be read."""
    clicked: bool = False


class Left(NamedTuple):
    """The focus went to another window."""


class Changed(NamedTuple):
    """The field is worth another look."""


class Pressed(NamedTuple):
    """A key for the open menu."""

    keysym: int


class Asked(NamedTuple):
    """The user wants the alternatives."""


Input = Moved | Left | Changed | Pressed | Asked


class Undeliverable(Exception):
    """The text or key cannot be sent. The message says why, and quotes none of it."""


class Interrupted(Undeliverable):
    """A part of the edit may have been made."""


class Backend(ABC):
    """A connection to the desktop. It raises `ConnectionError` once that is gone."""

    name: str

    def __init__(self) -> None:
        self._inputs: list[Input] = []
        self._accessibility = Accessibility()
        self._widget = Widget()
        self._polled = SurroundingText()
        self._silent = False
        """The field failed to show an edit, and is not waited for until it has shown one."""
        self._goes_as_text = False
        """What the edit under way deletes is not deleted by Backspace."""

    @abstractmethod
    def _filenos(self) -> list[int]: ...

    @abstractmethod
    def _read(self) -> None:
        """Handles whatever has arrived, without waiting."""

    @abstractmethod
    def _app(self) -> str | None: ...

    @abstractmethod
    def _edit(self, gone: str, text: str) -> None: ...

    @abstractmethod
    def _press(self, chord: Chord) -> None: ...

    def prepare(self) -> None:
        """Waits until text can be typed, and until `inputs` knows all that the user has done."""
        if self._is_readable() and all(each.missing > _MOST_AHEAD for each in self._texts()):
            if self._shows_preedit():  # a field is not polled meanwhile
                self.show_ghost("")
            self._silent = not self._catch_up(_PROOF_S, but=_MOST_AHEAD // 2)

    def show_ghost(self, text: str) -> None:  # noqa: B027
        """Shows text that is not typed yet, if this backend has a place for it."""

    def has_menu(self) -> bool:
        return False

    def show_menu(self, menu: Menu | None) -> None:  # noqa: B027
        """While a menu shows, keys come as `Pressed` and do not reach the program."""

    def show_note(self, text: str) -> None:  # noqa: B027
        """Shows a line near the text, if this backend has a place for one."""

    def show_state(self, state: str) -> None:  # noqa: B027
        """Shows "connected", "writing", "paused" or "offline", if there is a place for it."""

    def attend(self, wanted: bool) -> None:  # noqa: B027
        """Takes what pend needs of the user's keyboard, or gives it back."""

    def close(self) -> None:
        self._accessibility.close()

    def filenos(self) -> list[int]:
        return self._filenos() + self._accessibility.filenos()

    def inputs(self) -> list[Input]:
        """What the user has done since the last call."""
        self._read_all()
        inputs, self._inputs = self._inputs, []
        return inputs

    def look(self) -> None:
        """Brings `before` and `field` up to date."""
        self._read_all()
        # During a grab of the keyboard, as for pend's menu, a widget says that it has no focus.
        last, found = self._widget, self._accessibility.widget()
        if found and last.around and not found.around and found.purpose == last.purpose:
            found = last._replace(is_changing=True)  # amid an edit, Firefox may fail to answer
        self._widget = found or Widget(last.purpose)
        around = self._widget.around
        if around and not (self._widget.is_changing or self._shows_preedit()):
            if self._polled.report(around):
                self._on_change_in(self._polled)
            self._silent &= not self._polled.is_current

    def field(self) -> FocusedField:
        app, purpose = self._app(), self._purpose()
        # A terminal's own text fields say what they are.
        if self._widget.purpose is None and purpose != "password" and is_terminal(app):
            purpose = "terminal"
        checked = self._is_readable() and purpose != "terminal" and not self._silent
        return FocusedField(purpose, app, self._cursor(), checked or self._deletes_unseen())

    def obstacle(self) -> str | None:
        """Why text would go nowhere now, if that is known."""
        return NO_FIELD if self._widget.is_control else None

    def before(self) -> str | None:
        """The text before the cursor, unless it is unknown or private."""
        if self.field().may_be_private:
            return None
        return next((text for each in self._texts() if (text := each.before()) is not None), None)

    def seen(self) -> str | None:
        """The text before the cursor at the last `look`, without the edits under way."""
        return self._widget.around.before if self._widget.around else None

    def forget_edits(self) -> None:
        """The edits under way will never show."""
        self._on_move()

    def takes_lines(self) -> bool:
        """Whether a line break in text stays text. As a key, or in a terminal, it would not."""
        return False

    def could_delete(self, text: str) -> bool:
        """Whether this field lets pend take exactly `text` back."""
        if not self.field().can_delete:
            return False
        is_watched = self._is_readable() and not self.field().may_be_private
        return self._is_counted(text) or (is_watched and has_own_clusters(text))

    def can_delete(self, text: str) -> bool:
        """Whether `text`, typed last, is sure to stand before the cursor."""
        if not self.could_delete(text):
            return False
        is_current = self._catch_up(_PROOF_S)
        if not self._is_readable():
            return self._deletes_unseen() and not self._has_moved()
        self._silent = not is_current
        return not self._has_moved() and any(each.ends_with(text) for each in self._texts())

    def edit(self, gone: str, text: str) -> None:
        """Deletes `gone` before the cursor and inserts `text`."""
        while not self._is_counted(gone):
            part = last_part(gone)
            gone = gone.removesuffix(part)
            self._erase_watching(part)
            if not (gone or text):
                return
        self._goes_as_text = self._deletes_text(gone)
        for each in self._all_texts():
            each.expect_edit(gone, text)
        try:
            self._edit(gone, text)
        except Undeliverable:
            self._on_move()
            raise

    def press(self, chord: Chord) -> None:
        # A key may travel by another road than text, and neither must overtake the other.
        self._catch_up(_ORDER_S)
        for each in self._all_texts():
            each.expect_key()
        self._press(chord)
        if not self._catch_up(_ORDER_S):
            self._pause_for_office()
        self.look()

    def _is_counted(self, text: str) -> bool:
        """Whether it is known beforehand what deletes `text`."""
        in_terminal = self.field().purpose == "terminal"
        return one_key_each(text, in_terminal) or (self._deletes_text(text) and not in_terminal)

    def _erase_watching(self, part: str) -> None:
        """Deletes it key by key if need be, and reads after each what is left of it."""
        if one_key_each(part):
            self.edit(part, "")
            self._shown_before()
            return
        left = decomposed(part)
        kept = self._shown_before()[: -len(left)][-_COMPARED:]
        while left:
            for each in self._all_texts():
                each.expect_key()
            self._press(Chord(BACKSPACE))
            shown = self._shown_before()
            ends = (end for end in reversed(range(len(left))) if shown.endswith(kept + left[:end]))
            if (end := next(ends, None)) is None:
                self._on_move()
                raise Interrupted(_NOT_ERASED)
            left = left[:end]

    def _shown_before(self) -> str:
        """The text before the cursor, decomposed, once the field has shown all edits."""
        before = self.before() if self._catch_up(_PROOF_S) else None
        if before is None or self._has_moved():
            self._on_move()
            raise Interrupted(_NOT_ERASED)
        for each in self._all_texts():
            each.learn_outcome(before)
        return decomposed(before)

    def _purpose(self) -> str | None:
        return self._widget.purpose

    def _cursor(self) -> Rectangle | None:
        return None

    def _deletes_unseen(self) -> bool:
        """Whether this backend sees all that the user does, and so needs no proof."""
        return False

    def _deletes_text(self, text: str) -> bool:
        """Whether `text` would be deleted as such, and not by Backspace."""
        return False

    def _shows_preedit(self) -> bool:
        return False

    def _ask_for_report(self) -> None:  # noqa: B027
        pass

    def _all_texts(self) -> list[SurroundingText]:
        return [self._polled]

    def _texts(self) -> list[SurroundingText]:
        """Those that this field keeps up to date."""
        return [self._polled] if self._widget.around else []

    def _is_readable(self) -> bool:
        return bool(self._texts())

    def _catch_up(self, seconds: float, but: int = 0) -> bool:
        """Waits until the field has shown all edits `but` so many keys, or the user has moved."""

        def is_done() -> bool:
            return self._has_moved() or any(each.lacks_only(but) for each in self._texts())

        self.look()
        end, pause = time.monotonic() + seconds, _POLL_S
        while not is_done():
            if not self._is_readable() or self._silent or time.monotonic() > end:
                return False
            self._ask_for_report()
            self._wait(is_done, pause)
            self.look()
            pause *= 1.3
        return True

    def _await_shown(self, text: str) -> None:
        """Waits for the keys so far, which this `text` or the next edit might overtake."""
        if not self._catch_up(_PROOF_S, but=len(text)):
            self._pause_for_office()
        if text and any(isinstance(action, Left) for action in self._inputs):
            raise Interrupted(OTHER_WINDOW)

    def _pause_for_office(self) -> None:
        """LibreOffice puts keys that are not text off until it is idle."""
        if self._is_office():
            self._pause_for_program(_OFFICE_S)

    def _is_office(self) -> bool:
        return self._app_is_among(_OFFICE)

    def _app_is_among(self, names: tuple[str, ...]) -> bool:
        return any(name in (self._app() or "").lower() for name in names)

    def _pause_for_program(self, seconds: float) -> None:
        self._wait(lambda: False, seconds)

    def _on_change_in(self, text: SurroundingText) -> None:
        for other in self._all_texts():
            if other is not text:
                other.forget()
        self._inputs.append(Moved())

    def _on_move(self, move: Moved | Left | None = None) -> None:
        for each in self._all_texts():
            each.forget()
        self._inputs.append(Moved() if move is None else move)

    def _on_leave(self) -> None:
        self._widget, self._silent = Widget(), False
        self._on_move(Left())

    def _on_news(self, news: set[str]) -> None:
        if "widget" in news:
            self._widget, self._silent = Widget(), False
            self._on_move()
        elif news:
            self._inputs.append(Changed())

    def _has_moved(self) -> bool:
        return any(isinstance(action, Moved | Left) for action in self._inputs)

    def _read_all(self) -> None:
        self._read()
        self._on_news(self._accessibility.news())

    def _wait(self, condition: Callable[[], object], seconds: float) -> bool:
        end = time.monotonic() + seconds
        while True:
            self._read_all()
            if condition():
                return True
            if (left := end - time.monotonic()) <= 0:
                return False
            select.select(self.filenos(), [], [], left)
