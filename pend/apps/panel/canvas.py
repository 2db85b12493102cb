"""The ink in sight: that of the pen which wrote last."""

from collections.abc import Sequence

from pend.apps.editing.document import Entries, applied, named, without
from pend.apps.editing.edits import is_scribbled
from pend.apps.editing.traces import PenTrace, Row, around, common, height, size
from pend.apps.editing.unread import UnreadInk
from pend.apps.panel.viewport import Viewport
from pend.core.protocol import Message

_MOST_WORDS = 40


class Canvas:
    def __init__(self) -> None:
        self.source: str | None = None
        self.view: Viewport | None = None
        self.unread = UnreadInk()
        self.words: Entries = ()

    @property
    def is_empty(self) -> bool:
        return not (self.words or self.unread.traces or self.unread.under_way)

    @property
    def read_traces(self) -> list[PenTrace]:
        return [trace for word in self.words for trace in word.traces]

    def clear(self) -> None:
        self.unread, self.words = UnreadInk(), ()

    def show(self, source: str, view: Viewport) -> None:
        if source != self.source:
            self.clear()
        self.source, self.view = source, view

    def draw(self, samples: Sequence[Row]) -> None:
        self.unread.feed(samples)

    def follow(self, event: Message) -> None:
        """A word takes its ink, and a gesture takes its own and that of the words it removes."""
        old = named(self.words, event)
        if event.get("source") != self.source or event["type"] == "gesture":
            if event.get("source") == self.source:
                self.unread.take(event)
            if event.get("text") and old:  # corrected: the same ink under a new id
                self.words = applied(self.words, event, _traces(old))
            else:
                self.words = without(self.words, old)
        elif event["type"] == "word":
            self.bury(event)
            traces = self.unread.take(event, _traces(old))
            self.words = applied(self.words, event, traces)
            if traces and self.view:
                self.view.fit(height(event["box"]), is_word=len(event["text"]) > 1)
        self.words = tuple(word for word in self.words if word.traces)[-_MOST_WORDS:]

    def bury(self, word: Message) -> None:
        """Writing on top of earlier words begins a new line, and the old one goes."""
        box, own = word.get("box"), named(self.words, word)
        earlier = without(self.words, own)
        if not (box and word["text"] and word.get("source") == self.source):
            return
        under = [
            e.box for e in earlier if is_scribbled(e.box, box) and size(box) > height(e.box) / 2
        ]
        if under:
            line = around(under)
            self.words = without(self.words, [e for e in earlier if common(e.box, line)[1] > 0])


def _traces(words: Entries) -> list[PenTrace]:
    return [trace for word in words for trace in word.traces]
