"""Types the words that no editor has claimed into the program that has the focus."""

import contextlib
import re
import time
from collections.abc import Callable

from pend.client import Client, Refused, Unreachable
from pend.desktop import keys
from pend.desktop.keys import Chord
from pend.desktop.menu import Menu
from pend.desktop.run import Run, space
from pend.desktop.settings import Settings
from pend.desktop.state import State
from pend.desktop.way import Asked, Moved, Way
from pend.protocol import Message

_CONTEXT_DELAY_S = 0.08
_CONTEXT_CHARACTERS = 200
_NOTE_S = 3.0
_SOME_WORD = "_"  # stands for a word that the user typed and pend did not see
_KEYS = {"backspace": keys.BACKSPACE, "newline": keys.RETURN, "tab": keys.TAB}
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class Typist:
    def __init__(self, client: Client, way: Way, settings: Settings) -> None:
        self._client, self._way, self._settings = client, way, settings
        self._state = State()
        self._status: Message = {}
        self._run = Run()
        self._unseen = True
        """What stands before the run is a guess."""
        self._untold = False
        """The daemon spaces the next word without knowing what stands before it."""
        self._last: Message = {}
        self._context: str | None = None
        self._menu: tuple[Menu, Message] | None = None
        self._timers: dict[Callable[[], None], float] = {}

    def step(self, wake: int) -> None:
        """Waits for the daemon, the desktop, a timer or the file `wake`, and acts."""
        while self._listen():
            pass
        due = min(self._timers.values(), default=None)
        timeout = None if due is None else max(0.0, due - time.monotonic())
        if event := self._client.receive(timeout, wake=[self._way.fileno(), wake]):
            self._on_event(event)
        for timer, when in list(self._timers.items()):
            if when <= time.monotonic():
                del self._timers[timer]
                timer()

    def offer_alternatives(self) -> None:
        word = self._run.last_word()
        if word and not self._way.is_private() and self._can_delete(self._run.words[-1]["text"]):
            self._menu = Menu.of(word), word
            self._way.show_menu(self._menu[0])
        else:
            self._close_menu()
            self._note("pend: no handwritten word stands before the cursor")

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
        self._unseen, self._untold = before is None, True
        self._close_menu()
        self._timers[self._send_context] = time.monotonic() + _CONTEXT_DELAY_S

    def _send_context(self) -> None:
        self._listen()  # the field may just have turned out to be a password's
        # A context would cut the word under the pen in two.
        if self._state.writing or self._status.get("target") is not None:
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
            self._on_preview(event)
        elif event["type"] in ("word", "gesture"):
            self._on_text(event)
        if str(self._state) != state:
            self._way.show_state(str(self._state))

    def _on_status(self, status: Message) -> None:
        previous, self._status = self._status, status
        if any(status.get(key) != previous.get(key) for key in ("session", "target")):
            self._way.show_ghost("")
            self._close_menu()
            self._run, self._last, self._context = self._run.closed(), {}, None
            if self._way.before():
                self._timers[self._send_context] = time.monotonic()

    def _on_preview(self, preview: Message) -> None:
        text = _CONTROLS.sub(" ", preview["text"])
        if not self._menu:
            hidden = not text or self._way.is_private()
            self._way.show_ghost("" if hidden else space(self._run.text(), preview) + text)

    def _on_text(self, event: Message) -> None:
        self._close_menu()
        self._prepare()
        self._timers.pop(self._send_context, None)
        self._context = None
        if event["type"] == "word":
            self._on_word(event)
        elif event["replaces"]:
            self._change(self._run.applying(event | {"text": ""}))
        elif event["name"] == "space":
            self._change(self._run.adding({"id": None} | event | {"text": " "}))
        elif event["name"] == "alternatives":
            self.offer_alternatives()
        else:
            self._on_key_gesture(event["name"])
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

    def _on_key_gesture(self, name: str) -> None:
        if name == "backspace" and self._run.words and self._change(self._run.shortened()):
            return
        chord = Chord(_KEYS[name]) if name in _KEYS else self._settings.actions.get(name)
        if chord is not None:
            self._way.press(chord)
            # Enter may have sent the text, and Tab may have left the field.
            known = self._run.text()[:-1] if name == "backspace" else ""
            self._run, self._untold = Run(self._way.before() or known), False
            self._unseen = self._way.before() is None

    def _on_menu_key(self, keysym: int) -> None:
        if self._menu is None:
            return
        menu, word = self._menu
        menu.press(keysym)
        if menu.answer is None:
            self._way.show_menu(menu)
            return
        self._close_menu()
        if menu.answer:
            self._prepare()
            right = word | {"text": self._plain(menu.answer), "replaces": [word["id"]]}
            if word in self._run.words and self._change(self._run.applying(right)):
                self._request("correct", session=word["session"], id=word["id"], text=menu.answer)
                self._context = None
                self._timers[self._send_context] = time.monotonic()

    def _prepare(self) -> None:
        self._way.prepare()
        self._listen()

    def _change(self, run: Run) -> bool:
        """Makes the field show `run`, unless that would delete text that may not be pend's."""
        gone, text = self._run.change_to(run)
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

    def _close_menu(self) -> None:
        self._menu = None
        self._way.show_menu(None)

    def _note(self, text: str) -> None:
        self._way.show_note(text)
        self._timers[self._hide_note] = time.monotonic() + _NOTE_S

    def _hide_note(self) -> None:
        self._way.show_note("")

    def _request(self, op: str, **keys: object) -> None:
        # The text in the field is right either way, and there is nobody to tell.
        with contextlib.suppress(Refused, Unreachable):
            self._client.request(op, **keys)
