"""What to type of a revision whose old words cannot be deleted: only what they lack at the end."""

from dataclasses import dataclass
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from pend.apps.typing.run import Run
from pend.core.protocol import Message

_MOST = 200
_SOME_TEXT = "_"


@dataclass(eq=False)
class _Stretch:
    """Typed text, the traces that it was read from, and the words that they now read as."""

    typed: str
    traces: set[int]
    read: Run


class Rest(NamedTuple):
    text: str
    is_right: bool
    """With it, the field will say what the ink now says."""


class TypedInk:
    def __init__(self) -> None:
        self._stretches: list[_Stretch] = []

    def add(self, word: Message) -> None:
        """Notes a word that stands in the field as it is, in the place of those it replaces."""
        old = self._named(word)
        place = self._stretches.index(old[0]) if old else len(self._stretches)
        self._stretches = [each for each in self._stretches if each not in old]
        if word["text"]:
            read = Run(_SOME_TEXT, (word,))
            self._stretches.insert(place, _Stretch(read.text(), set(word.get("traces", ())), read))
        del self._stretches[:-_MOST]

    def knows(self, event: Message) -> bool:
        return bool(self._named(event))

    def rest(self, word: Message, at_cursor: bool) -> Rest | None:
        """None if the word is of new ink. Nothing is added unless its old words end `at_cursor`."""
        traces = set(word.get("traces", ()))
        old = self._named(word) or self._split_off(traces)
        if not old:
            return None
        typed = _SOME_TEXT + "".join(each.typed[1:] for each in old)
        words = tuple(each for stretch in old for each in stretch.read.words)
        ink = {trace for each in old for trace in each.traces}
        read = Run(_SOME_TEXT, words).applying(word)
        if word.get("traces") != [] and ink.isdisjoint(traces) and read.text() != typed:
            return None
        rest = _beyond(typed, read.text()) if at_cursor and old[-1] is self._stretches[-1] else ""
        old[0].typed, old[0].traces, old[0].read = typed + rest, ink | traces, read
        self._stretches = [each for each in self._stretches if each not in old[1:]]
        return Rest(rest, (typed + rest).split() == read.text().split())

    def _named(self, word: Message) -> list[_Stretch]:
        named = set(word["replaces"])
        return [s for s in self._stretches if any(w["id"] in named for w in s.read.words)]

    def _split_off(self, traces: set[int]) -> list[_Stretch]:
        """A word that is cut in two comes as a revision, and then as a word that seems new."""
        for last in self._stretches[-1:]:
            unread = last.traces.difference(*(word.get("traces", ()) for word in last.read.words))
            if unread & traces:
                return [last]
        return []


def _beyond(typed: str, read: str) -> str:
    """The end of `read` that no part of `typed` stands for."""
    ends = range(len(read), -1, -1)
    return read[min(ends, key=lambda end: Levenshtein.distance(typed, read[:end])) :]
