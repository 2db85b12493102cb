"""The words and keys that the daemon's events add up to."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from pend.apps.editing.traces import PenTrace, box_around, new_name
from pend.core.events import KEYS, Alternative, Box
from pend.core.protocol import Message


@dataclass(frozen=True, eq=False)
class Entry:
    """A word, or a key that wrote white space."""

    text: str
    spaced: bool = True
    confidence: float = 1.0
    alternatives: tuple[Alternative, ...] = ()
    literal: str = ""
    corrected: bool = False
    key: tuple[str, int] | None = None
    """The session and the id under which the daemon published it."""
    source: str = ""
    traces: tuple[PenTrace, ...] = ()
    line: float | None = None
    """Names the line of a word that stays where it was written. Lower lines have higher ones."""
    leftward: bool | None = None
    """Whether such a word was written from right to left."""
    name: str = field(default_factory=new_name)

    @classmethod
    def of(cls, word: Message, traces: Iterable[PenTrace] = ()) -> Self:
        """From a `word` event, or from a word in the answer to `read`."""
        readings = word.get("alternatives", ())
        return cls(
            word["text"],
            bool(word.get("space_before")),
            word.get("confidence", 1.0),
            tuple(Alternative(each["text"], each["confidence"]) for each in readings),
            word.get("literal", ""),
            key=(word["session"], word["id"]) if "session" in word else None,
            source=word.get("source", ""),
            traces=tuple(traces),
        )

    @cached_property
    def box(self) -> Box:
        return box_around(self.traces)

    @property
    def is_key(self) -> bool:
        return self.text.isspace()

    def rewritten(self, text: str, traces: Iterable[PenTrace] | None = None) -> Self:
        """With the text that the user gave it. With other ink it is no longer the daemon's word."""
        entry = replace(self, text=text, confidence=1.0, corrected=True)
        if traces is None:
            return entry
        blank = replace(entry, alternatives=(), literal="", key=None, name=new_name())
        return replace(blank, traces=tuple(traces))


Entries = tuple[Entry, ...]


def named(entries: Entries, event: Message) -> Entries:
    """Those that an event replaces."""
    keys = {(event["session"], each) for each in event["replaces"]}
    return tuple(entry for entry in entries if entry.key in keys)


def without(entries: Entries, gone: Sequence[Entry]) -> Entries:
    return tuple(entry for entry in entries if entry not in gone)


def applied(entries: Entries, event: Message, traces: Iterable[PenTrace] = ()) -> Entries:
    """After a `text` event, with the cursor at the end. A word gets these traces."""
    if event["type"] == "gesture" and not event["replaces"]:
        return pressed(entries, len(entries), event["name"], (event["session"], event["id"]))
    gone, follower = named(entries, event), (event["session"], event.get("before"))
    places = (i for i, entry in enumerate(entries) if entry in gone or entry.key == follower)
    place = next(places, len(entries))
    new = (Entry.of(event, traces),) if event.get("text") else ()
    return entries[:place] + new + without(entries[place:], gone)


def pressed(entries: Entries, place: int, name: str, key: tuple[str, int] | None = None) -> Entries:
    """After a key at a place. One that neither writes nor deletes changes nothing."""
    head, tail = entries[:place], entries[place:]
    if name in KEYS:
        return (*head, Entry(KEYS[name], spaced=False, key=key), *tail)
    if name != "backspace" or not head:
        return entries
    last = head[-1]
    if len(last.text) > 1:
        return (*head[:-1], replace(last, text=last.text[:-1]), *tail)
    space = (Entry(" ", spaced=False, key=last.key),) if last.spaced and head[:-1] else ()
    return head[:-1] + space + tail


def gap_before(text: str, entry: Entry) -> str:
    return " " if entry.spaced and text and not text[-1].isspace() else ""


def text_of(entries: Iterable[Entry]) -> str:
    text = ""
    for entry in entries:
        text += gap_before(text, entry) + entry.text
    return text


def runs_left(text: str, without_letters: bool = False) -> bool:
    """Whether the first letter is of a script that runs from right to left."""
    strong = (kind for kind in map(unicodedata.bidirectional, text) if kind in ("L", "R", "AL"))
    return next(strong, "R" if without_letters else "L") != "L"
