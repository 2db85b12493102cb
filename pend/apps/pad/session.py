"""One page's sheet, on a thread of its own: it takes the page's pen and the daemon's events."""

import logging
import os
import secrets
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from pend.apps.editing.choices import choices
from pend.apps.editing.document import Entry, named, without
from pend.apps.editing.traces import PenTrace
from pend.apps.pad.mirror import Mirror
from pend.apps.pad.sheet import Sheet
from pend.apps.pad.writer import SheetWriter
from pend.client import Client, Unreachable
from pend.core.errors import PendError
from pend.core.protocol import Message
from pend.daemon.log import whereabouts
from pend.daemon.requests import Request

log = logging.getLogger(__name__)

FAILED = "the pad could not do that; reload the page"
_UNSURE = 0.5
_CATCH_UP_S = 10.0


class Saved(NamedTuple):
    """What a reloaded page goes on from."""

    sheet: Sheet
    unread: Sequence[PenTrace]


class PageSession:
    """The page's call `x` is the method `do_x`. Other threads use `submit` and `saved`."""

    def __init__(self, send: Callable[[Message], None], saved: Saved | None) -> None:
        self.name = f"pad-{secrets.token_hex(4)}"
        self._send = send
        self._sheet = saved.sheet.copy() if saved else Sheet()
        self.saved = Saved(self._sheet.copy(), saved.unread if saved else ())
        self._calls: deque[Message | None] = deque()
        self._wake = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        self._mirror = Mirror(self._sheet, self.name)
        self._status: Message = {}
        self._text_seq = 0
        self._focused, self._writing_view = False, True
        self._shown: object = None
        self._ink_shown: set[str] = set()

    def submit(self, call: Message | None) -> None:
        self._calls.append(call)
        os.eventfd_write(self._wake, 1)

    def stop(self) -> None:
        self.submit(None)

    def close(self) -> None:
        os.close(self._wake)

    def run(self) -> None:
        with Client(("text", "preview", "ink", "status")) as self._client:
            self._writer = SheetWriter(self._sheet, self._client, self.name, self._catch_up)
            self._writer.resume(self.saved.unread)
            self._send({"type": "hello", "source": self.name})
            if self._client.session is None:
                self._send({"type": "status", "state": "offline"})
            while self._step():
                pass
            # While the claim still holds, or the last word would be typed into another window.
            self._guarded(self._writer.finish)
            self._show()

    def _step(self) -> bool:
        with suppress(BlockingIOError):
            os.eventfd_read(self._wake)
        while self._calls:
            if (call := self._calls.popleft()) is None:
                return False
            self._answer(call)
        self._show()
        due = self._writer.due
        if event := self._client.receive(due and max(due - time.monotonic(), 0), [self._wake]):
            self._guarded(lambda: self._follow(event))
        elif due and due <= time.monotonic() and not self._calls:
            self._guarded(self._writer.finish_edit)
        return True

    def _answer(self, call: Message) -> None:
        answer = self._guarded(lambda: getattr(self, f"do_{call['op']}")(call))
        self._show()
        self._send({**(answer or {}), "type": "answer", "call": call["call"]})

    def _guarded(self, work: Callable[[], Message | None]) -> Message | None:
        try:
            return work()
        except Unreachable:
            self._writer.lose_daemon()  # its ink waits for the next one
            return None
        except PendError as error:
            self._writer.discard()
            return {"error": str(error)}
        except Exception as error:  # the page waits for every answer
            log.warning("pend: the pad could not answer its page (%s)", whereabouts(error))
            self._writer.discard()
            return {"error": FAILED}

    # Calls

    def do_ink(self, call: Message) -> None:
        request = Request(call)
        samples = request.rows()
        self._sheet.width_mm = request.number("width", 1e6, 1e6)
        if request.flag("erase"):
            self._writer.erase(samples)
        else:
            self._ink_shown.add(request.text("trace"))
            self._writer.feed(request.text("trace"), samples)

    def do_focus(self, call: Message) -> None:
        self._focused = bool(call["focused"])
        self._follow_focus()

    def do_view(self, call: Message) -> None:
        """What a tablet writes into another view is a lesson, and no text."""
        self._writing_view = bool(call["writing"])

    def do_undo(self, _: Message) -> None:
        self._change(self._sheet.undo)

    def do_redo(self, _: Message) -> None:
        self._change(self._sheet.redo)

    def do_clear(self, _: Message) -> None:
        self._change(lambda: self._sheet.change(()))
        self._writer.discard()
        self._mirror.unread.clear()

    def do_choices(self, call: Message) -> Message:
        entry = self._entry(call)
        session, word_id = entry.key or (None, None)
        return {
            "choices": [
                {"forms": [form._asdict() for form in forms], "confidence": confidence}
                for forms, confidence in choices(entry)
            ],
            "alternatives": [each._asdict() for each in entry.alternatives],
            "literal": entry.literal or entry.text,
            "session": session,
            "id": word_id,
        }

    def do_rewrite(self, call: Message) -> None:
        """Gives a word another text, or none."""
        entry, text, sheet = self._entry(call), " ".join(call["text"].split()), self._sheet

        def rewrite() -> None:
            # Closing the words may have published this one anew, with the same ink.
            same = [e for e in sheet.entries if e is entry or e.traces == entry.traces != ()]
            new = (e.rewritten(text) if e in same else e for e in sheet.entries)
            sheet.change(tuple(new) if text else without(sheet.entries, same))

        self._change(rewrite)

    def do_toggle(self, _: Message) -> None:
        self._client.request("toggle")

    def _entry(self, call: Message) -> Entry:
        for entry in self._sheet.entries:
            if entry.name == call["word"]:
                return entry
        raise PendError("that word has just changed; tap it again")

    def _change(self, change: Callable[[], None]) -> None:
        self._guarded(self._writer.finish)
        change()
        self._writer.tell_context()

    # Events

    def _follow(self, event: Message) -> None:
        own = event.get("source") == self.name
        if event["type"] == "status":
            self._follow_status(event)
        elif event["type"] == "preview":
            hidden = [entry.name for entry in named(self._sheet.entries, event)]
            self._send({"source": None, **event, "hides": hidden})
        elif event["type"] == "ink" and not own:
            self._follow_ink(event)
        elif event["type"] in ("word", "gesture"):
            self._text_seq = event["seq"]
            self._send({"type": "preview", "text": ""})
            if own:
                self._writer.follow(event)
            elif self._writing_view or self._mirror.unread[event.get("source", "")].traces:
                traces = self._mirror.follow(event)
                if event["type"] == "gesture":
                    name = None if event["name"] == "scratch-out" else event["name"]
                    self._writer.gestures.append((name, traces))

    def _follow_ink(self, event: Message) -> None:
        self._send(event)
        if not self._writing_view or event.get("erase"):
            return
        unread, parts = self._mirror.unread[event["source"]], dict[str, list[object]]()
        for row in event["samples"]:
            if row[3] > 0:
                parts.setdefault(unread.name, []).append(row)
            unread.feed([row])
        self._ink_shown.update(parts)
        self._send({"type": "traces", "source": event["source"], "parts": parts})

    def _follow_status(self, status: Message) -> None:
        self._send(status)
        previous, self._status = self._status, status
        self._sheet.leftward = status.get("right_to_left", self._sheet.leftward)
        if status.get("session") != previous.get("session"):
            self._text_seq = status.get("text_seq", 0)
            self._writer.lose_daemon()
            self._mirror.unread.clear()
        if status["state"] in ("ready", "paused") and not (self._writer.online or status["holds"]):
            self._writer.online = True
            self._follow_focus(claim=bool(self._writer.unread))
            self._writer.work()

    def _follow_focus(self, claim: bool = False) -> None:
        """While the page has the focus, words stay here and are typed nowhere else."""
        if not self._writer.online:
            return
        if (self._focused or claim) and self._client.request("status")["target"] != self.name:
            self._client.claim(self.name)
            self._writer.tell_context()
        if not self._focused:
            if claim:
                self._writer.work()
            self._writer.finish()
            self._client.release()

    def _catch_up(self, text_seq: int) -> None:
        while self._text_seq < text_seq:
            event = self._client.receive(_CATCH_UP_S)
            if event is None or event.get("state") == "offline":
                self._send({"type": "status", "state": "offline"})
                raise Unreachable("the daemon has stopped")
            self._follow(event)

    # The page

    def _show(self) -> None:
        sheet, unread = self._sheet, {self.name: self._writer.unread}
        unread |= {source: ink.traces for source, ink in self._mirror.unread.items()}
        names = {source: [trace.name for trace in traces] for source, traces in unread.items()}
        for source, ink in self._mirror.unread.items():
            names[source] += [ink.name] * bool(ink.under_way)
        gestures, self._writer.gestures = self._writer.gestures, []
        if (sheet.entries, names) == self._shown and not gestures:
            return
        self._shown = sheet.entries, names
        self.saved = Saved(sheet.copy(), self._writer.unread)
        every = [t for ink in (*unread.values(), *(e.traces for e in sheet.entries)) for t in ink]
        new = {trace.name: trace.samples for trace in every if trace.name not in self._ink_shown}
        self._ink_shown = {trace.name for trace in every}.union(*names.values())
        after_break = [False, *(entry.text == "\n" for entry in sheet.entries)]
        self._send(
            {
                "type": "sheet",
                "text": sheet.text(),
                "words": [
                    _described(entry) | {"beginsLine": begins}
                    for entry, begins in zip(sheet.entries, after_break, strict=False)
                    if entry.traces
                ],
                "unread": names,
                "beginsLine": after_break[-1],
                "ink": new,
                "gestures": [{"name": n, "traces": [t.name for t in ink]} for n, ink in gestures],
                "canUndo": sheet.can_undo,
                "canRedo": sheet.can_redo,
            }
        )


def _described(entry: Entry) -> Message:
    return {
        "name": entry.name,
        "text": entry.text,
        "source": entry.source,
        "own": entry.line is not None,
        "traces": [trace.name for trace in entry.traces],
        "look": "corrected" if entry.corrected else "unsure" if entry.confidence < _UNSURE else "",
    }
