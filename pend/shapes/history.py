"""The text that pend has written lately, and the way back through its changes.

Clients need no memory for undo: a deletion is taken back by publishing the words again.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pend.core.events import KEYS, Event, Gesture, Word, backspaced, joined, written_by
from pend.core.ink import Trace

_MOST_ITEMS = 200
_MOST_STEPS = 200


@dataclass(eq=False)
class Item:
    """A word or a key. It stays the same item when it is revised or brought back."""

    word: Word
    page: object = None
    """Words of one page share their coordinates."""
    ink: Sequence[Trace] = ()
    at_cursor: bool = True
    """False once the user has typed or moved since."""
    joins: bool = False
    """It follows a key, so no reading of it has a space before it."""


class _Loss(NamedTuple):
    item: Item
    word: Word
    follower: Item | None


class _Deletion(NamedTuple):
    """What a gesture removed, in the order of the text."""

    gesture: Gesture
    losses: Sequence[_Loss] = ()
    character: str = ""
    """One that pend had not written."""


class _Revision(NamedTuple):
    """A client gave a word another text."""

    item: Item
    other: Word
    """What the word was before, or after an undo what it was until then."""


_Step = Item | _Deletion | _Revision | None


class History:
    def __init__(self) -> None:
        self.items: list[Item] = []
        self._steps: deque[_Step] = deque(maxlen=_MOST_STEPS)
        """What was added or removed; None for what only the editor can undo."""
        self._undone: list[_Step] = []
        """The steps that undo has taken back since the last change."""
        self._context: str | None = None
        self._joins = False

    def clear(self) -> None:
        """The words go to another client from now on."""
        self.items.clear()
        self._steps.clear()
        self._undone.clear()
        self._context, self._joins = None, False

    def set_context(self, text: str) -> None:
        """The user has typed or moved, so the latest change is no longer pend's to undo."""
        self._context, self._joins = text, False
        self._steps.clear()
        self._undone = [step for step in self._undone if step is None]
        for item in self.items:
            item.at_cursor = False

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def forget_undone(self) -> None:
        self._undone = []

    def correct(self, word_id: int, text: str) -> None:
        for item in self._named([word_id]):
            item.word = replace(item.word, text=text)

    def before_cursor(self) -> str | None:
        """The text before the cursor, if anything is known of it."""
        words = [item.word for item in self.items if item.at_cursor]
        if not words:
            return self._context
        context = self._context or ""
        return context + " " * (bool(context) and words[0].space_before) + joined(words)

    def just_removed(self) -> list[Item]:
        step = self._steps[-1] if self._steps else None
        return [loss.item for loss in step.losses] if isinstance(step, _Deletion) else []

    def spaced(self, word: Word, page: object) -> Word:
        """The word with no space if it follows a key, and with one if it follows another page."""
        if self._follows_key(word):
            return replace(word, space_before=False)
        old = self._named(word.replaces)
        earlier = self.items[: self.items.index(old[0])] if old else self.items
        if earlier and earlier[-1].at_cursor and earlier[-1].page is not page:
            return replace(word, space_before=not earlier[-1].word.text[-1].isspace())
        return word

    def write(self, word: Word, page: object = None, ink: Sequence[Trace] = ()) -> Word:
        """Takes note of a word event, and gives it back as it is to be published."""
        item = Item(self.spaced(word, page), page, ink, joins=self._follows_key(word))
        old = self._named(word.replaces)
        place = self.items.index(old[0]) if old else len(self.items)
        for each in old:
            self.items.remove(each)
        if not word.text:
            self._joins |= item.joins and place == len(self.items)
            return word
        if old:
            old[0].word, old[0].ink = item.word, ink
            item = old[0]
        else:
            self._add(item)
            self._joins = False
        self.items.insert(place, item)
        del self.items[:-_MOST_ITEMS]
        return item.word

    def put(self, word: Word, joins: bool = False) -> None:
        """Takes note of a word that a client gave. If it `joins`, the next one has no space."""
        if old := self._named(word.replaces):
            self._add(_Revision(old[0], old[0].word))
            old[0].word = word
            return
        item, follower = Item(word), self._named([word.before or 0])
        self.items.insert(self.items.index(follower[0]) if follower else len(self.items), item)
        del self.items[:-_MOST_ITEMS]
        self._add(item)
        if follower:
            item.at_cursor = follower[0].at_cursor
        else:
            item.joins, self._joins = self._joins, joins

    def remove(self, gesture: Gesture, items: Sequence[Item]) -> Gesture:
        gesture = replace(gesture, replaces=tuple(item.word.id for item in items))
        if losses := [self._loss(item) for item in self.items if item in items]:
            self._add(_Deletion(gesture, losses))
            self.items = [item for item in self.items if item not in items]
            if not losses[-1].follower:
                # The next word takes the place of these, also where nothing is known before them.
                self._joins = self._ends_in_key() if self.items else not items[0].word.space_before
        return gesture

    def press(self, gesture: Gesture) -> Gesture:
        """Takes note of a gesture that acts like a key."""
        if gesture.name in KEYS:
            key = Item(written_by(gesture, KEYS[gesture.name]), joins=self._joins)
            self.items = [*self.items[1 - _MOST_ITEMS :], key]
            self._add(key)
            self._joins = True
        elif gesture.name == "backspace":
            self._add(self._backspace(gesture))
            self._joins = True
        return gesture

    def undo(self, gesture: Gesture, ids: Iterator[int]) -> list[Event]:
        while self._steps and (step := self._steps.pop()):
            if isinstance(step, _Deletion):
                events = self._restore(step, gesture, ids)
                self._joins = self._ends_in_key()
                self._undone.append(step)
                # No word has this id. Naming it keeps clients from pressing their own undo key.
                return [replace(gesture, replaces=(step.gesture.id,)), *events]
            if isinstance(step, _Revision):
                if step.item in self.items:
                    self._undone.append(_Revision(step.item, step.item.word))
                    return self._revert(step, gesture, ids)
            elif step in self.items:
                self.items.remove(step)
                self._joins = step.joins
                self._undone.append(step)
                return [replace(gesture, replaces=(step.word.id,))]
        self._undone.append(None)
        return [gesture]

    def redo(self, gesture: Gesture, ids: Iterator[int]) -> list[Event]:
        step, rest = self._undone[-1] if self._undone else None, self._undone[:-1]
        events: list[Event] = [gesture]
        if isinstance(step, Item):
            events = [replace(gesture, replaces=(step.word.id,))]  # gone already, as in `undo`
            step.word = replace(step.word, id=next(ids), replaces=(), before=None)
            self.items.append(step)
            self._add(step)
            self._joins = self._ends_in_key()
            events.append(step.word)
        elif isinstance(step, _Revision):
            self._add(_Revision(step.item, step.item.word))
            events = self._revert(step, gesture, ids)
        elif step and step.gesture.replaces:
            events = [self.remove(gesture, [loss.item for loss in step.losses])]
        elif step:
            events = [self.press(replace(gesture, name="backspace"))]
        self._undone = rest
        return events

    def _add(self, step: _Step) -> None:
        self._steps.append(step)
        self.forget_undone()

    def _revert(self, step: _Revision, gesture: Gesture, ids: Iterator[int]) -> list[Event]:
        item = step.item
        item.word = replace(step.other, id=next(ids), replaces=(item.word.id,), before=None)
        return [replace(gesture, replaces=(gesture.id,)), item.word]  # no word's id, as in `undo`

    def _backspace(self, gesture: Gesture) -> _Deletion | None:
        if self.items and self.items[-1].at_cursor:
            item = self.items[-1]
            loss = self._loss(item)
            if rest := backspaced(item.word):
                item.word = rest
            else:
                self.items.pop()
            return _Deletion(gesture, [loss])
        if self._context:
            self._context, character = self._context[:-1], self._context[-1]
            return _Deletion(gesture, character=character)
        return None

    def _restore(self, step: _Deletion, gesture: Gesture, ids: Iterator[int]) -> list[Event]:
        if step.character:
            word = replace(written_by(gesture, step.character), id=next(ids))
            self._context = (self._context or "") + step.character
            return [word]
        events: list[Event] = []
        for item, word, follower in step.losses:
            # Words that went together come back in order, in front of the first one that stayed.
            while follower and follower not in self.items:
                follower = next((s.follower for s in step.losses if s.item is follower), None)
            shortened = (item.word.id,) if item in self.items else ()
            before = follower.word.id if follower else None
            item.word = replace(word, id=next(ids), replaces=shortened, before=before)
            if not shortened:
                self.items.insert(self.items.index(follower) if follower else len(self.items), item)
                item.at_cursor = follower.at_cursor if follower else True
            events.append(item.word)
        return events

    def _loss(self, item: Item) -> _Loss:
        after = self.items[self.items.index(item) + 1 :]
        return _Loss(item, item.word, after[0] if after else None)

    def _named(self, ids: Sequence[int]) -> list[Item]:
        return [item for item in self.items if item.word.id in ids] if ids else []

    def _follows_key(self, word: Word) -> bool:
        old = self._named(word.replaces)
        return old[0].joins if old else self._joins

    def _ends_in_key(self) -> bool:
        return (self.before_cursor() or "")[-1:].isspace()
