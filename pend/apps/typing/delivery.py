"""Carries out words and gestures in the focused field, and keeps those that would go astray."""

import contextlib
from collections.abc import Callable, Iterator

from pend.apps.typing.backend import OTHER_WINDOW, Backend, Interrupted, Undeliverable
from pend.apps.typing.editor import WRITTEN_BY, FieldEditor
from pend.apps.typing.keys import Chord
from pend.apps.typing.run import Run
from pend.apps.typing.settings import FieldSettings, TypingSettings
from pend.core.protocol import Message

Report = Callable[[str, str], None]
"""Takes what went wrong, and the cure."""

_PUT = "`pend type --put` types what was kept"
_UNREVISED = "a word now reads otherwise, but pend cannot delete there"
_BY_HAND = "change it by hand"
_TEXT_OF = WRITTEN_BY | {"space": " "}


class Delivery:
    def __init__(
        self, backend: Backend, editor: FieldEditor, settings: TypingSettings, report: Report
    ) -> None:
        self._backend, self._editor, self._settings = backend, editor, settings
        self._report = report
        self.kept = Run()
        self._stray_until = 0
        """The `seq` of the last event that was written for a window which has lost the focus."""
        self._strays_are_private = False
        self._unproven: tuple[str, list[Message]] | None = None
        """What stood before the cursor, and the words that have been sent since."""

    def here(self) -> FieldSettings:
        return self._settings.of(self._backend.field())

    def divert(self, until_seq: int, private: bool = False) -> None:
        """Keeps the events up to that one from the field that has the focus now."""
        self._stray_until, self._strays_are_private = until_seq, private

    def revise(self, word: Message) -> bool:
        return bool(word["replaces"]) and not self._obstacle(word) and self.replace(word)

    def replace(self, word: Message) -> bool:
        """Whether the word has taken the place of those that it names, or is kept."""
        with contextlib.suppress(Undeliverable), self._deleting():
            return self._editor.revise(word)
        return self.kept.has([word["id"]])

    def add(self, word: Message, forced: bool = False) -> None:
        if self.kept.has(word["replaces"]):
            self.kept = self.kept.applying(word)
        elif not forced and (obstacle := self._obstacle(word)):
            if (rest := self._editor.reread(word)) is None:
                self._keep(word, obstacle)
            elif not rest.is_right:
                self._report(_UNREVISED, _BY_HAND)
        else:
            self._send(word)

    def perform(self, gesture: Message) -> None:
        name = gesture["name"]
        try:
            if self.kept.has(gesture["replaces"]):
                self.kept = self.kept.applying(gesture | {"text": ""})
            elif obstacle := self._obstacle(gesture):
                raise Undeliverable(obstacle)
            else:
                with self._deleting():
                    self._act(gesture)
        except Undeliverable as error:
            self._editor.on_key_withheld(name)
            if name in _TEXT_OF and not gesture["replaces"] and self.kept.words:
                self._keep(gesture | {"text": _TEXT_OF[name]}, str(error))
            else:
                self._report(f"a gesture did nothing: {error}", "use the keyboard")

    def put(self) -> None:
        """Types the kept words at the cursor. A line break in them presses no key."""
        words, self.kept = self.kept.words, Run()
        if not words:
            self._report("no words were kept", "there is nothing to put")
        for word in words:
            spaced = word is words[0] or word.get("space_before")
            anew: Message = {"replaces": [], "traces": [], "before": None, "space_before": spaced}
            self.add(word | anew, forced=True)

    def forget_unproven(self) -> None:
        self._unproven = None

    def check_arrival(self) -> None:
        """A field that is full or locked takes text in silence."""
        unproven, self._unproven = self._unproven, None
        if unproven and self._backend.seen() == unproven[0]:
            self._backend.forget_edits()
            for word in unproven[1]:
                self._keep(word, "the field did not take it")

    @contextlib.contextmanager
    def _deleting(self) -> Iterator[None]:
        """Keeps the words that were erased on the way to another, and did not come back."""
        text, private = self._editor.run.text(), self._backend.field().is_private
        try:
            yield
        except Interrupted as error:
            for word in self._editor.take_erased():
                self._keep(word, str(error), private)
            raise
        if not self._editor.run.text().startswith(text):
            self._unproven = None  # they had arrived, though the field may look as it did before

    def _send(self, word: Message) -> None:
        seen, run = self._backend.seen(), self._editor.run
        private = self._backend.field().is_private  # the focus may leave meanwhile
        try:
            if not self._editor.add(word):
                self._report(_UNREVISED, _BY_HAND)
        except Undeliverable as error:
            self._keep(word, str(error), private)
            return
        if seen is not None and self._editor.run.text() != run.text():
            earlier = self._unproven[1] if self._unproven and self._unproven[0] == seen else []
            self._unproven = seen, [*earlier, word]

    def _act(self, gesture: Message) -> None:
        name, actions = gesture["name"], self.here().actions
        if gesture["replaces"]:
            if not self._editor.remove(gesture):
                self._report("a word could not be deleted there", _BY_HAND)
        elif name == "space":
            self._editor.add_space(gesture)
        elif chord := actions.get(name, self._tapped_enter(gesture)):
            self._editor.act(gesture, chord)
        else:
            self._editor.on_key_withheld(name)
            if name not in actions:
                self._report_idle(gesture)

    def _tapped_enter(self, gesture: Message) -> Chord | None:
        """A terminal is spared gestures, which may be misread writing. The panel's key is none."""
        tapped = gesture["name"] == "newline" and gesture.get("shape") == "key"
        return self._settings.actions.get("newline") if tapped else None

    def _report_idle(self, gesture: Message) -> None:
        name = gesture["name"]
        if name in self._settings.actions:
            cure = "press the key yourself, or allow it in `[[type.app]]`"
            self._report(f"the gesture {name} presses no key in a terminal", cure)
        elif name != "scratch-out":
            self._report(f"the action {name} has no key", "set one, or false, in `[type.actions]`")
        elif gesture.get("shape") != "eraser":  # people go on rubbing after a word has gone
            self._report("there was no handwritten word to scratch out", _BY_HAND)

    def _obstacle(self, event: Message) -> str | None:
        if event["seq"] <= self._stray_until:
            return OTHER_WINDOW
        return "pend is off in this program" if self.here().off else self._backend.obstacle()

    def _keep(self, word: Message, obstacle: str, private: bool = False) -> None:
        if not word["text"]:
            return
        is_stray = word["seq"] <= self._stray_until
        if private or (self._strays_are_private if is_stray else self._backend.field().is_private):
            self._report(f"a password was not typed: {obstacle}", "write it again")
        else:
            self.kept = self.kept.adding(word).bounded()
            self._report(f"a word was not typed: {obstacle}", _PUT)
