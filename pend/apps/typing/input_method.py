"""What IBus and Wayland's input method have in common."""

from abc import abstractmethod

from pend.apps.typing.backend import Backend, Moved
from pend.apps.typing.keys import Chord
from pend.apps.typing.surroundings import Around, SurroundingText

_PROOF_S = 5.0
_ORDER_S = 0.5


class InputMethod(Backend):
    """A way that can read the field, and deletes only what it has seen there."""

    def __init__(self) -> None:
        super().__init__()
        self._surroundings = SurroundingText()
        self._silent = False

    @abstractmethod
    def _is_readable(self) -> bool:
        """Whether the field says that it will report its text."""

    @abstractmethod
    def _is_terminal(self) -> bool: ...

    @abstractmethod
    def _send_key(self, chord: Chord) -> None: ...

    def before(self) -> str | None:
        return None if self.is_private() else self._surroundings.before()

    def takes_lines(self) -> bool:
        return self._is_readable() and not self._is_terminal()

    def can_delete(self, text: str) -> bool:
        if not self._silent:  # a field that broke its word once is not waited for again
            self._silent = not self._settle(_PROOF_S)
        return not self._has_moved() and self._surroundings.ends_with(text)

    def press(self, chord: Chord) -> None:
        # A key travels by another road than text, and neither must overtake the other.
        self._settle()
        self._surroundings.forget()
        self._surroundings.key_pressed = True
        self._send_key(chord)
        self._settle()
        self._surroundings.key_pressed = False

    def _settle(self, seconds: float = _ORDER_S) -> bool:
        return self._wait(lambda: self._surroundings.settled, seconds)

    def _expect_edit(self, gone: str, text: str) -> None:
        if self._is_readable():
            self._surroundings.expect_edit(gone, text)

    def _on_report(self, around: Around) -> None:
        self._silent = False
        if self._surroundings.report(around):
            self._inputs.append(Moved())

    def _on_move(self) -> None:
        self._surroundings.forget()
        if not self._surroundings.key_pressed:
            self._inputs.append(Moved())
