"""What IBus and Wayland's input method have in common."""

from abc import abstractmethod

from pend.apps.typing.backend import Backend
from pend.apps.typing.surroundings import Around, SurroundingText

PURPOSES = {2: "number", 3: "number", 4: "number", 5: "url", 6: "email"}
PURPOSES |= {8: "password", 9: "password"}
"""Both protocols number these alike."""


class InputMethod(Backend):
    """A backend that shows pre-edit text, and to which a field may report its text."""

    def __init__(self) -> None:
        super().__init__()
        self._reported = SurroundingText()
        self._reports = False
        """This field has reported its text."""
        self._ghost = ""

    @abstractmethod
    def _declared_purpose(self) -> str | None:
        """None if no field uses the input method."""

    @abstractmethod
    def _set_preedit(self, text: str) -> None: ...

    def show_ghost(self, text: str) -> None:
        if text != self._ghost and self._declared_purpose():
            self._ghost = text
            for each in self._all_texts():
                each.expect_ghost(text)
            self._set_preedit(text)

    def has_menu(self) -> bool:
        return self._declared_purpose() is not None

    def takes_lines(self) -> bool:
        return self._reports and self.field().purpose == "text" and not self._widget.single_line

    def can_delete(self, text: str) -> bool:
        if not self._reported.is_current:
            self.show_ghost("")
        return super().can_delete(text)

    def _purpose(self) -> str | None:
        declared, found = self._declared_purpose(), self._widget.purpose
        if "password" in (declared, found):
            return "password"
        if declared == "text":  # also the purpose of a program that says nothing
            return found or ("text" if self._reports else None)
        return declared or found

    def _deletes_text(self, text: str) -> bool:
        return self._reports

    def _shows_preedit(self) -> bool:
        return bool(self._ghost)

    def _all_texts(self) -> list[SurroundingText]:
        return [self._polled, self._reported]

    def _texts(self) -> list[SurroundingText]:
        return super()._texts() + [self._reported] * self._reports

    def _on_report(self, around: Around) -> None:
        # LibreOffice reports one sentence, and ignores a deletion that goes back further.
        self._reports = not self._is_office()
        if not self._reports:
            return
        if self._reported.report(around):
            self._on_change_in(self._reported)
        self._silent &= not self._reported.is_current

    def _on_other_field(self) -> None:
        self._ghost, self._reports, self._silent = "", False, False
