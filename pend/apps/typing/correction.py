"""The menu by which the user corrects the last word, and what is learnt from that."""

from collections.abc import Callable

from pend.apps.typing.backend import Backend
from pend.apps.typing.delivery import Delivery, Report
from pend.apps.typing.editor import FieldEditor
from pend.apps.typing.menu import Menu, Question
from pend.core.protocol import Message

_QUESTION = "Learn this correction? It is stored, so not if it is a password. y/n"


class Correction:
    def __init__(
        self,
        backend: Backend,
        editor: FieldEditor,
        delivery: Delivery,
        teach: Callable[[Message], None],
        report: Report,
    ) -> None:
        self._backend, self._editor, self._delivery = backend, editor, delivery
        self._teach, self._report = teach, report
        self._menu: Menu | None = None
        self._word: Message = {}

    @property
    def is_open(self) -> bool:
        return self._menu is not None

    def offer(self) -> None:
        run, field = self._editor.run, self._backend.field()
        word = run.last_word()
        self.close()
        if word is None or field.is_private:
            self._report("no handwritten word stands before the cursor", "write one first")
        elif not (self._backend.has_menu() and self._editor.can_delete(run.words[-1]["text"])):
            self._report("pend cannot offer other readings there", "change the word by hand")
        else:
            self._show(Menu.of(word), word)

    def press(self, keysym: int) -> str | None:
        """Takes a key, and gives the reading that the user has chosen with it, if any."""
        menu = self._menu
        if menu is None:
            return None
        menu.press(keysym)
        if menu.answer is None:
            self._show(menu, self._word)
            return None
        self.close()
        if isinstance(menu, Question):
            if menu.answer:
                self._teach(self._word)
            return None
        return menu.answer or None

    def apply(self, text: str, learn: bool | None) -> None:
        right = self._word | {"text": text, "replaces": [self._word["id"]]}
        if not self._delivery.replace(right):
            self._report("the word is no longer before the cursor", "change it by hand")
        elif learn is None:
            self._show(Question(_QUESTION), right)
        elif learn:
            self._teach(right)

    def close(self) -> None:
        self._menu = None
        self._backend.show_menu(None)

    def _show(self, menu: Menu, word: Message) -> None:
        self._menu, self._word = menu, word
        self._backend.show_menu(menu)
