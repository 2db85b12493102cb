"""The ink and the words of the daemon's other pens, which the sheet shows in their order."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pend.apps.editing.document import Entries, applied, named, without
from pend.apps.editing.edits import is_scribbled
from pend.apps.editing.traces import PenTrace
from pend.apps.editing.unread import UnreadInk
from pend.apps.pad.sheet import Sheet
from pend.core.protocol import Message

_WORDS_WITH_INK = 200


class Mirror:
    def __init__(self, sheet: Sheet, name: str) -> None:
        """`name` is the page's, as a target."""
        self._sheet, self._name = sheet, name
        self.unread: dict[str, UnreadInk] = defaultdict(UnreadInk)
        self._removed: Entries = ()
        """So that an undo brings their ink back."""

    def follow(self, event: Message) -> Sequence[PenTrace]:
        """Takes in a `text` event, and returns the traces of a gesture."""
        sheet, unread = self._sheet, self.unread[event.get("source", "")]
        old = named(sheet.entries, event)
        if event["type"] == "word":
            back = [entry for entry in self._removed if list(entry.box) == event.get("box")][-1:]
            traces = unread.take(event, [trace for e in (*old, *back) for trace in e.traces])
            sheet.change(_bounded(applied(sheet.entries, event, traces)), step=not old)
            return ()
        self._removed = (*self._removed, *(e for e in old if e.traces))[-_WORDS_WITH_INK:]
        # With the focus the daemon lost its memory of these words, but the page has not.
        forgotten = event.get("target") == self._name and not event["replaces"]
        if forgotten and event["name"] == "scratch-out":
            sheet.change(without(sheet.entries, self._aimed_at(event)))
        elif forgotten and event["name"] in ("undo", "redo"):
            (sheet.undo if event["name"] == "undo" else sheet.redo)()
        else:
            sheet.change(applied(sheet.entries, event))
        return unread.take(event)

    def _aimed_at(self, gesture: Message) -> Entries:
        """The latest word under a scribble, since earlier ones may have lain there too."""
        words = [e for e in self._sheet.entries if e.source == gesture["source"] and e.traces]
        under = [entry for entry in words if is_scribbled(entry.box, gesture["box"])]
        return tuple(under[-1:]) or self._sheet.last_word()


def _bounded(entries: Entries) -> Entries:
    inked = [entry for entry in entries if entry.line is None and entry.traces]
    oldest = set(inked[:-_WORDS_WITH_INK])
    return tuple(replace(entry, traces=()) if entry in oldest else entry for entry in entries)
