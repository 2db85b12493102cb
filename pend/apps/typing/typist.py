"""Follows the daemon and the desktop, and types the words that no editor has claimed."""

import contextlib
import time
from collections.abc import Callable

from pend.apps.typing.backend import Asked, Backend, Changed, Left, Moved, Undeliverable
from pend.apps.typing.correction import Correction
from pend.apps.typing.delivery import Delivery
from pend.apps.typing.editor import CONTROLS, FieldEditor
from pend.apps.typing.field import FocusedField
from pend.apps.typing.hold import HeldWords
from pend.apps.typing.notices import Notices
from pend.apps.typing.run import Run
from pend.apps.typing.settings import TypingSettings
from pend.apps.typing.state import NOTE_S, State
from pend.client import Client, Refused, Unreachable
from pend.core.protocol import Message

TOPICS = ("text", "settled", "preview", "status")

_LOOK_DELAY_S = 0.08
_RELEASE_DELAY_S = 0.01  # a gesture comes right behind the word that it closes and removes
_LONGEST_HOLD_S = 6.0  # of silence, in case the news that a word is settled was lost
_ARRIVAL_S = 2.0
_MENU_S = 30.0  # it holds the keyboard, which would keep the screen from locking
_CONTEXT_CHARACTERS = 200


class Typist:
    def __init__(self, client: Client, backend: Backend, settings: TypingSettings) -> None:
        self._client, self._backend, self._settings = client, backend, settings
        self._editor = FieldEditor(backend, settings.revise)
        self._delivery = Delivery(backend, self._editor, settings, self._report)
        self._correction = Correction(
            backend, self._editor, self._delivery, self._teach, self._report
        )
        self._held = HeldWords()
        self._notices = Notices()
        self._state = State()
        self._status: Message = {}
        self._preview: Message | None = None
        self._unsettled: int | None = None
        self._attending = False
        self._idle = True
        """Nothing has been written since pend last waited with no word under way."""
        self._field = FocusedField()
        self._told: Message | None = None
        self._context: str | None = None
        self._mode: str | None = None
        self._context_due = self._look_due = False
        self._timers: dict[Callable[[], None], float] = {}

    def step(self, wake: int) -> None:
        """Waits for the daemon, the desktop, a timer or the file `wake`, and acts."""
        self._attend()
        self._tell_field()
        self._listen()
        if not (event := self._client.receive(0)):
            self._idle = not (self._is_writing() or self._held.words)
            due = min(self._timers.values(), default=None)
            timeout = None if due is None else max(0.0, due - time.monotonic())
            event = self._client.receive(timeout, wake=[*self._backend.filenos(), wake])
        if event:
            self._on_event(event)
        for timer, when in list(self._timers.items()):
            if self._timers.get(timer) == when and when <= time.monotonic():
                del self._timers[timer]
                timer()

    def offer_alternatives(self) -> None:
        self._release_all()
        self._correction.offer()
        self._after(_MENU_S, self._correction.close)

    def put(self) -> None:
        self._prepare()
        self._delivery.put()

    def finish(self) -> None:
        self._release_all()
        self._backend.show_ghost("")

    # The desktop

    def _attend(self) -> None:
        """The hotkey and the input method are the user's while pend has nothing to do."""
        may_write = str(self._state) in ("connected", "writing") or bool(self._editor.run.words)
        wanted = (self._status.get("target") is None and may_write) or bool(self._held.words)
        if wanted != self._attending:
            self._attending = wanted
            self._backend.attend(wanted)
            self._after(0, self._update)

    def _listen(self) -> None:
        """Acts on all that the user has done."""
        while (inputs := self._backend.inputs()) or self._mend_first_space():
            for action in inputs:
                if isinstance(action, Changed):
                    self._look_due = True
                    self._after(_LOOK_DELAY_S, self._update)
                elif isinstance(action, Moved):
                    self._on_move(action)
                elif isinstance(action, Left):
                    self._on_leave()
                elif isinstance(action, Asked):
                    self.offer_alternatives()
                else:
                    self._on_menu_key(action.keysym)

    def _mend_first_space(self) -> bool:
        with contextlib.suppress(Undeliverable):
            return self._editor.mend_first_space()
        return False

    def _on_move(self, move: Moved) -> None:
        self._editor.on_move(move)
        self._delivery.forget_unproven()
        self._correction.close()
        self._hide_note()
        self._context_due = self._look_due = True
        self._after(_LOOK_DELAY_S, self._update)

    def _on_leave(self) -> None:
        """Whatever is under way was written for the window that had the focus."""
        self._on_move(Moved())
        if not self._idle:
            self._context = ""
            self._request("context", client=None, text="", mode=self._mode)  # closes the words
            last = self._request("status").get("text_seq", 0)
            self._delivery.divert(last, self._field.is_private)
            self._preview, self._state.writing = None, False
            self._backend.show_ghost("")
        self._field = FocusedField()

    def _on_menu_key(self, keysym: int) -> None:
        if text := self._correction.press(keysym):
            self._prepare()
            self._hide_note()
            self._correction.apply(text, self._delivery.here().learn)
        self._after(_MENU_S, self._correction.close)

    def _prepare(self) -> None:
        self._backend.prepare()
        self._look()

    def _look(self) -> None:
        self._listen()
        self._backend.look()
        self._look_due = False
        self._listen()
        self._editor.on_look()
        field = self._backend.field()
        if self._field.is_private and not field.is_private:
            self._on_leave()
        self._field = field

    def _update(self) -> None:
        """Looks at the field, and tells the daemon what stands there."""
        if self._status.get("target") is not None:
            return
        self._look()  # the field may just have turned out to be a password's
        here = self._delivery.here()
        # A context would cut the word under the pen in two.
        if self._is_writing() or self._update in self._timers:
            return
        if self._context_due or here.mode != self._mode:
            before = None if here.off else self._backend.before()
            text = self._editor.guess if before is None else before[-_CONTEXT_CHARACTERS:]
            self._context_due = False
            self._editor.untold &= before is None
            if (text, here.mode) != (self._context, self._mode):
                self._context, self._mode = text, here.mode
                self._request("context", client=None, text=text, mode=here.mode)

    def _check_arrival(self) -> None:
        self._look()
        self._delivery.check_arrival()

    # The daemon

    def _is_writing(self) -> bool:
        return self._state.writing or self._unsettled is not None

    def _on_event(self, event: Message) -> None:
        state = str(self._state)
        self._state.follow(event)
        if event["type"] == "status":
            self._on_status(event)
        elif event.get("target") is not None:
            self._state.writing = False
        elif event["type"] == "settled":
            self._on_settled(event["ids"])
        elif event["type"] == "preview":
            self._on_preview(event)
        elif event["type"] in ("word", "gesture"):
            self._on_text(event)
        if event["type"] != "status" and self._is_writing():
            self._after(_LONGEST_HOLD_S, self._settle_all)
        if str(self._state) != state:
            self._backend.show_state(str(self._state))

    def _on_status(self, status: Message) -> None:
        previous, self._status = self._status, status
        if not previous and self._editor.run.words:  # words that were caught up on come before it
            return
        if any(status.get(key) != previous.get(key) for key in ("session", "target")):
            self._preview = None
            self._settle_all()
            self._correction.close()
            self._editor.on_other_writer()
            self._context, self._mode, self._context_due = None, None, True
            self._after(0, self._update)
        if status.get("session") != previous.get("session"):
            self._told = None
            self._delivery.divert(0)

    def _on_preview(self, preview: Message) -> None:
        self._preview = preview if preview["text"] else None
        if self._preview and (self._idle or self._look_due):
            self._look()
        self._idle &= not self._preview
        self._show_ghost()
        self._update_if_due()

    def _on_settled(self, ids: list[int]) -> None:
        self._held.settle(ids)
        self._unsettled = None if self._unsettled in ids else self._unsettled
        self._release_soon()
        self._update_if_due()

    def _on_text(self, event: Message) -> None:
        self._correction.close()
        self._hide_note()
        self._prepare()
        self._idle, self._preview = False, None
        self._context, self._context_due, self._editor.guess = None, False, ""
        if self._unsettled in event["replaces"]:
            self._unsettled = None
        if not event.get("settled", True):
            self._unsettled = event["id"]
        if event["type"] == "gesture":
            self._on_gesture(event)
        elif self._holds(event["text"]) or self._held.words:
            self._held.add(event)
            self._release_soon()
        else:
            self._deliver(event)
        self._show_ghost()

    def _on_gesture(self, gesture: Message) -> None:
        rest = self._held.absorb(gesture)
        self._release_all()
        if rest["name"] == "alternatives":
            self.offer_alternatives()
        elif rest["replaces"] or not gesture["replaces"]:
            self._delivery.perform(rest)
            self._after(_LOOK_DELAY_S, self._update)  # a key may lead to another field

    def _holds(self, text: str) -> bool:
        revisable = self._settings.revise and self._backend.could_delete(CONTROLS.sub(" ", text))
        return self._delivery.here().hold or not revisable

    def _release_soon(self) -> None:
        if self._held.words and self._release not in self._timers:
            self._after(_RELEASE_DELAY_S, self._release)

    def _release(self, everything: bool = False) -> None:
        if words := self._held.take(everything):
            self._prepare()
            for word in words:
                self._deliver(word)
        self._show_ghost()

    def _release_all(self) -> None:
        self._release(everything=True)

    def _settle_all(self) -> None:
        self._unsettled = None
        self._release_all()
        self._update_if_due()

    def _deliver(self, word: Message) -> None:
        if word["text"] and word["confidence"] < self._settings.doubt:
            hidden = self._field.is_private or self._delivery.here().off
            self._note("" if hidden else CONTROLS.sub(" ", word["text"]) + "?")
        if not self._delivery.revise(word):
            self._listen()  # the user may have left while pend waited for the field
            self._delivery.add(word)
        self._after(_ARRIVAL_S, self._check_arrival)
        self._after(_LOOK_DELAY_S, self._update)

    def _update_if_due(self) -> None:
        if not self._is_writing() and self._update not in self._timers:
            self._after(_LOOK_DELAY_S, self._update)

    def _teach(self, word: Message) -> None:
        self._request("correct", session=word["session"], id=word["id"], text=word["text"])
        self._context, self._context_due = None, True
        self._after(0, self._update)

    def _tell_field(self) -> None:
        field: Message = self._field._asdict()
        field["can_delete"] &= self._settings.revise and not self._delivery.here().off
        field["kept"] = len(self._delivery.kept.words) or None
        if field != self._told and str(self._state) != "offline":
            self._told = field
            self._request("field", **field)

    def _request(self, op: str, **keys: object) -> Message:
        # The text in the field is right either way, and there is nobody to tell.
        with contextlib.suppress(Refused, Unreachable):
            return self._client.request(op, **keys)
        return {}

    # What the user sees

    def _show_ghost(self) -> None:
        if self._correction.is_open:
            return
        before = self._editor.run.text()
        ghost = Run(before, tuple(self._held.words))
        if self._preview:
            ghost = ghost.applying(self._preview | {"id": None})
        hidden = self._backend.field().is_private or self._delivery.here().off
        self._backend.show_ghost("" if hidden else CONTROLS.sub(" ", ghost.text()[len(before) :]))

    def _report(self, summary: str, cure: str) -> None:
        self._note(f"pend: {summary}")
        self._notices.tell(summary, cure)

    def _note(self, text: str) -> None:
        self._backend.show_note(text)
        self._after(NOTE_S, self._hide_note)

    def _hide_note(self) -> None:
        self._timers.pop(self._hide_note, None)
        self._backend.show_note("")

    def _after(self, seconds: float, action: Callable[[], None]) -> None:
        self._timers[action] = time.monotonic() + seconds
