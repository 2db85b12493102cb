"""Changes the text of the focused field, but never a character that pend did not type."""

import re

from pend.apps.typing import keys
from pend.apps.typing.backend import Backend, Interrupted, Moved
from pend.apps.typing.keys import Chord
from pend.apps.typing.rereading import Rest, TypedInk
from pend.apps.typing.run import Run
from pend.core.protocol import Message

WRITTEN_BY = {"newline": "\n", "tab": "\t"}
CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")

_SEEN = 40  # characters; programs report only a window of their text
_SOME_WORD = "_"  # stands for a word that the user typed and pend did not see


class FieldEditor:
    """Its methods raise `Undeliverable` if the backend cannot send what they need."""

    def __init__(self, backend: Backend, revise: bool) -> None:
        self._backend, self._revise = backend, revise
        self.run = Run()
        self.guess = ""
        """What is likely to stand before the cursor in a field that cannot be read."""
        self.untold = False
        """The daemon spaces the next word without knowing what stands before it."""
        self._unseen = True
        """What stands before the run is a guess."""
        self._line: int | None = None
        """The gesture that began the run's line, in a field that reports only that line."""
        self._typed = TypedInk()
        self._erased: tuple[Message, ...] = ()

    def take_erased(self) -> tuple[Message, ...]:
        """The words that an interrupted change had yet to type again."""
        erased, self._erased = self._erased, ()
        return erased

    def on_move(self, move: Moved) -> None:
        before = self._backend.before()
        # Most clicks in a window that was being written in lead on to more of the same text.
        goes_on = move.clicked and before is None and not self._backend.field().is_private
        self.guess = _SOME_WORD * bool(goes_on and self.run.text()[-1:].strip())
        self.run = Run(before or self.guess or _SOME_WORD * move.after_word)
        self._unseen, self.untold, self._line = before is None, not self.guess, None

    def on_other_writer(self) -> None:
        """The words so far are of another daemon, or an editor has had the pen since."""
        self.run, self._typed = self.run.closed(), TypedInk()
        self.untold, self._line = True, None

    def on_key_withheld(self, name: str) -> None:
        """The daemon takes the key as pressed, and gives the word after it no space."""
        if name in WRITTEN_BY:
            self.run, self.untold = self.run.closed(), True

    def on_look(self) -> None:
        before = "" if self._backend.field().is_private else self._backend.before()
        if not self.run.words and before is not None:
            self.run, self._unseen = Run(before), False

    def mend_first_space(self) -> bool:
        """Some programs show what stands before the cursor only after text has been typed."""
        if not (self._unseen and self.run.words):
            return False
        before, typed = self._backend.before(), self.run.text()
        if not (before and before.endswith(typed)):
            return False
        self._unseen = False
        (first, *others), before = self.run.words, before.removesuffix(typed)
        self.run = Run(before, (first | {"space_before": False}, *others))
        self._change(Run(before, (first, *others)))
        return True

    def can_delete(self, text: str) -> bool:
        return self._revise and self._backend.can_delete(text)

    def revise(self, word: Message) -> bool:
        """Puts a word in the place of those that it names, if all of them can be deleted."""
        word = self._fitted(word)
        if not (self.run.has(word["replaces"]) and self._change(self.run.applying(word))):
            return False
        self._typed.add(word)
        return True

    def add(self, word: Message) -> bool:
        """Types a word, or of ink that is typed already only the rest. False if that is not all."""
        word = self._fitted(word)
        if not word["text"]:
            return not word["replaces"]
        if rest := self._typed.rest(word, at_cursor=bool(self.run.words)):
            rest_word = {"id": None, "seq": word["seq"], "type": "rest", "text": rest.text}
            self._change(self.run.adding(rest_word))
            return rest.is_right
        word = word | {"replaces": []}
        if not self._change(self.run.applying(word)):
            self._change(self.run.adding(word))
        self._typed.add(word)
        return True

    def reread(self, word: Message) -> Rest | None:
        """None unless the word reads ink anew whose text has been typed, wherever that was."""
        return self._typed.rest(word, at_cursor=False)

    def remove(self, gesture: Message) -> bool:
        removal = gesture | {"text": ""}
        if gesture["replaces"] == [self._line] and self._backend.before() == "":
            self._press(Chord(keys.BACKSPACE))
            return True
        was_typed = self._typed.knows(removal)
        in_run = any(word["id"] in gesture["replaces"] for word in self.run.words)
        if not (in_run and self._change(self.run.applying(removal))):
            return not (in_run or was_typed)  # an undo may name what is gone already
        self._typed.add(removal)
        return True

    def add_space(self, gesture: Message) -> None:
        self._change(self.run.adding({"id": None} | gesture | {"text": " "}))

    def act(self, gesture: Message, chord: Chord) -> None:
        name = gesture["name"]
        if name == "backspace" and self.run.words and self._change(self.run.shortened()):
            return
        longer = self.run.adding(gesture | {"text": WRITTEN_BY.get(name, "")})
        self._press(chord, leaves=self.run.text()[:-1] if name == "backspace" else "")
        # Enter may have sent the text, and Tab may have left the field: only the field can say.
        before = self._backend.before()
        if name in WRITTEN_BY and before and before[-_SEEN:] == longer.text()[-_SEEN:]:
            self.run = longer.bounded()
        elif name == "newline":
            self._line = gesture["id"]

    def _press(self, chord: Chord, leaves: str = "") -> None:
        self._backend.press(chord)
        before = self._backend.before()
        self.run = Run(before or leaves)
        self._unseen, self.untold, self._line = before is None, False, None

    def _fitted(self, word: Message) -> Message:
        lines = [CONTROLS.sub(" ", line) for line in word["text"].split("\n")]
        joint = "\n" if len(lines) > 1 and self._backend.takes_lines() else " "
        word = word | {"text": joint.join(lines)}
        begins_run = not self.run.words or self.run.words[0]["id"] in word["replaces"]
        if self.untold and begins_run and word["text"][:1].isalnum():
            word["space_before"] = True
        return word

    def _change(self, run: Run) -> bool:
        """Makes the field show `run`, unless that would delete text that may not be pend's."""
        gone, text = self.run.change_to(run)
        if CONTROLS.search(text) and not self._backend.takes_lines():
            return False  # only a key could bring that line break back
        if gone and not self.can_delete(gone):
            return False
        try:
            if gone or text:
                self._backend.edit(gone, text)
        except Interrupted:
            self._erased = run.words_in_last(len(text)) if gone else ()
            raise
        self.run = run.bounded()
        return True
