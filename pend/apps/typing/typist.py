"""Types the words that no editor has claimed into the program that has the focus."""

import contextlib
import re
import time
from collections.abc import Callable

from pend.apps.typing import keys
from pend.apps.typing.backend import Asked, Backend, Moved
from pend.apps.typing.keys import Chord
from pend.apps.typing.menu import Menu
from pend.apps.typing.run import Run, space
from pend.apps.typing.settings import TypingSettings
from pend.apps.typing.state import NOTE_S, State
from pend.client import Client, Refused, Unreachable
from pend.core.protocol import Message

_CONTEXT_DELAY_S = 0.08
_CONTEXT_CHARACTERS = 200
_SEEN = 40  # characters; programs report only a window of their text
_MENU_S = 30.0  # it holds the keyboard, which would keep the screen from locking
_SOME_WORD = "_"  # stands for a word that the user typed and pend did not see
_WRITTEN_BY = {"newline": "\n", "tab": "\t"}
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class Typist:
    def __init__(self, client: Client, way: Backend, settings: TypingSettings) -> None:
        self._client, self._way, self._settings = client, way, settings
        self._state = State()
        self._status: Message = {}
        self._run = Run()
        self._unseen = True
        """What stands before the run is a guess."""
        self._untold = False
        """The daemon spaces the next word without knowing what stands before it."""
        self._attending = False
        self._last: Message = {}
        self._line: int | None = None
        """The gesture that began the run's line, in a field that reports only that line."""
        self._context: str | None = None
        self._context_due = False
        self._menu: tuple[Menu, Message] | None = None
        self._timers: dict[Callable[[], None], float] = {}

    def step(self, wake: int) -> None:
        """Waits for the daemon, the desktop, a timer or the file `wake`, and acts."""
        while self._listen():
            pass
        self._attend()
        due = min(self._timers.values(), default=None)
        timeout = None if due is None else max(0.0, due - time.monotonic())
        if event := self._client.receive(timeout, wake=[self._way.fileno(), wake]):
            self._on_event(event)
        for timer, when in list(self._timers.items()):
            if self._timers.get(timer) == when and when <= time.monotonic():
                del self._timers[timer]
                timer()

    def offer_alternatives(self) -> None:
        word = self._run.last_word()
        if word and not self._way.is_private() and self._can_delete(self._run.words[-1]["text"]):
            self._show_menu(Menu.of(word), word)
        else:
            self._close_menu()
            self._note("pend: no handwritten word stands before the cursor")

    def _attend(self) -> None:
        """The hotkey and the input method are the user's while pend has nothing to do."""
        may_write = str(self._state) in ("connected", "writing")
        wanted = self._status.get("target") is None and (may_write or bool(self._run.words))
        if wanted != self._attending:
            self._attending = wanted
            self._way.attend(wanted)
            while self._listen():
                pass
            if self._context_due:
                self._want_context(0)

    def _listen(self) -> bool:
        """Acts on what the user has done, and says whether there was anything."""
        inputs = self._way.inputs()
        for action in inputs:
            if isinstance(action, Moved):
                self._on_move(action)
            elif isinstance(action, Asked):
                self.offer_alternatives()
            else:
                self._on_menu_key(action.keysym)
        return bool(inputs) or self._mend_first_space()

    def _mend_first_space(self) -> bool:
        """Some programs show what stands before the cursor only after text has been typed."""
        before, typed = self._way.before(), self._run.text()
        if not (self._unseen and self._run.words and before and before.endswith(typed)):
            return False
        self._unseen = False
        (first, *others), before = self._run.words, before.removesuffix(typed)
        self._run = Run(before, (first | {"space_before": False}, *others))
        self._change(Run(before, (first, *others)))
        return True

    def _on_move(self, move: Moved) -> None:
        before = self._way.before()
        self._run = Run(before or _SOME_WORD * move.after_word)
        self._unseen, self._untold, self._line = before is None, True, None
        self._close_menu()
        self._want_context(_CONTEXT_DELAY_S)

    def _want_context(self, delay: float) -> None:
        self._context_due = True
        self._timers[self._send_context] = time.monotonic() + delay

    def _send_context(self) -> None:
        # A context would cut the word under the pen in two.
        if self._state.writing or not (self._attending and self._context_due):
            return
        self._context_due = False
        self._look()  # the field may just have turned out to be a password's
        if self._context_due:  # the user is still typing
            return
        text = (self._way.before() or "")[-_CONTEXT_CHARACTERS:]
        self._untold &= self._way.before() is None
        if text != self._context:
            self._context = text
            self._request("context", client=None, text=text)

    def _on_event(self, event: Message) -> None:
        state = str(self._state)
        self._state.follow(event)
        if event["type"] == "status":
            self._on_status(event)
        elif event.get("target") is not None:
            self._state.writing = False
        elif event["type"] == "preview":
            if state != "writing" and self._state.writing:
                self._look()
            self._on_preview(event)
        elif event["type"] in ("word", "gesture"):
            self._on_text(event)
        if str(self._state) != state:
            self._way.show_state(str(self._state))

    def _on_status(self, status: Message) -> None:
        previous, self._status = self._status, status
        if not previous and self._run.words:  # words that were caught up on come before it
            return
        if any(status.get(key) != previous.get(key) for key in ("session", "target")):
            self._way.show_ghost("")
            self._close_menu()
            self._run, self._last, self._context = self._run.closed(), {}, None
            self._untold, self._line = True, None
            self._want_context(0)

    def _on_preview(self, preview: Message) -> None:
        text = _CONTROLS.sub(" ", preview["text"])
        if not self._menu:
            hidden = not text or self._way.is_private()
            self._way.show_ghost("" if hidden else space(self._run.text(), preview) + text)

    def _on_text(self, event: Message) -> None:
        self._close_menu()
        self._prepare()
        self._context, self._context_due = None, False
        if event["type"] == "word":
            self._on_word(event)
        elif event["replaces"] == [self._line] and self._way.before() == "":
            self._press(Chord(keys.BACKSPACE))
        elif event["replaces"]:
            self._change(self._run.applying(event | {"text": ""}))
        elif event["name"] == "space":
            self._change(self._run.adding({"id": None} | event | {"text": " "}))
        elif event["name"] == "alternatives":
            self.offer_alternatives()
        else:
            self._on_key_gesture(event)
        self._way.show_ghost("")

    def _on_word(self, word: Message) -> None:
        word = word | {"text": self._plain(word["text"])}
        first = self._run.words[0] if self._run.words else None
        begins_run = first is None or first["id"] in word["replaces"]
        if self._untold and begins_run and word["text"][:1].isalnum():
            word["space_before"] = True
        last, self._last = self._last, word
        # A late dot often changes nothing. If it cannot be revised, it must not be typed twice.
        same = word["replaces"] == [last.get("id")] and word["text"] == last["text"]
        if same and last not in self._run.words:
            return
        if not self._change(self._run.applying(word)):
            self._change(self._run.adding(word))
        if word["text"] and word["confidence"] < self._settings.doubt:
            self._note("" if self._way.is_private() else _CONTROLS.sub(" ", word["text"]) + "?")

    def _on_key_gesture(self, gesture: Message) -> None:
        name = gesture["name"]
        chord = self._settings.actions.get(name)
        if chord is None:
            return
        if name == "backspace" and self._run.words and self._change(self._run.shortened()):
            return
        longer = self._run.adding(gesture | {"text": _WRITTEN_BY.get(name, "")})
        self._press(chord, leaves=self._run.text()[:-1] if name == "backspace" else "")
        # Enter may have sent the text, and Tab may have left the field: only the field can say.
        before = self._way.before()
        if name in _WRITTEN_BY and before and before[-_SEEN:] == longer.text()[-_SEEN:]:
            self._run = longer.bounded()
        elif name == "newline":
            self._line = gesture["id"]

    def _press(self, chord: Chord, leaves: str = "") -> None:
        self._way.press(chord)
        before = self._way.before()
        self._run = Run(before or leaves)
        self._unseen, self._untold, self._line = before is None, False, None

    def _on_menu_key(self, keysym: int) -> None:
        if self._menu is None:
            return
        menu, word = self._menu
        menu.press(keysym)
        if menu.answer is None:
            self._show_menu(menu, word)
            return
        self._close_menu()
        if menu.answer:
            self._prepare()
            right = word | {"text": self._plain(menu.answer), "replaces": [word["id"]]}
            if word in self._run.words and self._change(self._run.applying(right)):
                self._request("correct", session=word["session"], id=word["id"], text=menu.answer)
                self._context = None
                self._want_context(0)

    def _prepare(self) -> None:
        self._way.prepare()
        self._look()

    def _look(self) -> None:
        self._listen()
        self._way.look()
        self._listen()
        before = "" if self._way.is_private() else self._way.before()
        if not self._run.words and before is not None:
            self._run, self._unseen = Run(before), False

    def _change(self, run: Run) -> bool:
        """Makes the field show `run`, unless that would delete text that may not be pend's."""
        gone, text = self._run.change_to(run)
        if _CONTROLS.search(text) and not self._way.takes_lines():
            return False  # only a key could bring that line break back
        if gone and not self._can_delete(gone):
            return False
        if gone or text:
            self._way.edit(gone, text)
        self._run = run.bounded()
        return True

    def _can_delete(self, text: str) -> bool:
        return self._settings.revise and self._way.can_delete(text)

    def _plain(self, text: str) -> str:
        lines = [_CONTROLS.sub(" ", line) for line in text.split("\n")]
        return ("\n" if self._way.takes_lines() else " ").join(lines)

    def _show_menu(self, menu: Menu, word: Message) -> None:
        self._menu = menu, word
        self._way.show_menu(menu)
        self._timers[self._close_menu] = time.monotonic() + _MENU_S

    def _close_menu(self) -> None:
        self._timers.pop(self._close_menu, None)
        self._menu = None
        self._way.show_menu(None)

    def _note(self, text: str) -> None:
        self._way.show_note(text)
        self._timers[self._hide_note] = time.monotonic() + NOTE_S

    def _hide_note(self) -> None:
        self._way.show_note("")

    def _request(self, op: str, **keys: object) -> None:
        # The text in the field is right either way, and there is nobody to tell.
        with contextlib.suppress(Refused, Unreachable):
            self._client.request(op, **keys)
