"""What the controls do."""

from pend.apps.editing.document import Entry
from pend.apps.editing.edits import Edit
from pend.apps.panel.link import DaemonLink
from pend.apps.panel.pages import SIGNS
from pend.apps.panel.presence import Presence
from pend.apps.panel.scene import PanelState
from pend.apps.panel.words import StripWords


class Actions:
    def __init__(
        self, state: PanelState, words: StripWords, link: DaemonLink, presence: Presence
    ) -> None:
        self._state, self._words, self._link, self._presence = state, words, link, presence

    def open_word(self, entry: Entry) -> None:
        self.open_page(entry)
        self._words.check_reach()

    def open_page(self, page: str | Entry) -> None:
        self._state.page = None if self._state.page == page else page

    def close_page(self) -> None:
        self._state.page = None

    def choose(self, entry: Entry, text: str) -> None:
        self.close_page()
        new = (entry.rewritten(text),) if text else ()
        self._words.edit([entry], Edit(0, 1, new, teaches=bool(text)))

    def key(self, name: str) -> None:
        self._state.page, self._state.scrolled = None, 0
        self._words.press(name)

    def sign(self, sign: str) -> None:
        """In code and in addresses no sign brings a space with it."""
        self._state.page, self._state.scrolled = None, 0
        in_text = self._state.status.keys.get("mode", "text") == "text"
        self._words.insert(sign, *(SIGNS[sign] if in_text else (False, False)))

    def language(self, name: str) -> None:
        self.close_page()
        self._link.request("language", language=name)

    def mode(self, name: str) -> None:
        self.close_page()
        self._link.request("mode", mode=name)

    def scroll(self, step: int) -> None:
        self._state.scrolled = max(self._state.scrolled + step, 0)

    def toggle(self) -> None:
        self._presence.show(stays=True)  # a pen that points needs it to switch back
        self._link.request("toggle")

    def review(self) -> None:
        self.close_page()
        self._words.toggle_review()

    def send(self) -> None:
        self.close_page()
        self._words.send()

    def discard(self) -> None:
        self.close_page()
        self._words.discard()

    def dock(self) -> None:
        self._presence.toggle_dock()

    def hide(self) -> None:
        self._presence.hide()
