"""`revise`, `insert`, `key` and `recent`: a client changes the text as the pen would."""

import unicodedata
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from pend.core.events import KEYS, Alternative, Event, Gesture, Word
from pend.core.protocol import Message
from pend.daemon import limits
from pend.daemon.control import Answer
from pend.daemon.core import Daemon
from pend.daemon.requests import Refusal, Request
from pend.shapes.history import Item
from pend.text.context import needs_space

_KEYS = ("backspace", *KEYS, "undo", "redo")
_NOWHERE = (0.0, 0.0, 0.0, 0.0)
_INSERTED_CHARACTERS = 10_000


def attach(daemon: Daemon) -> None:
    editor = _TextEditor(daemon)
    daemon.operation("revise")(editor.revise)
    daemon.operation("insert")(editor.insert)
    daemon.operation("key")(editor.key)
    daemon.operation("recent")(editor.recent)


class _TextEditor:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon, self._transcript = daemon, daemon.transcript
        self._history = daemon.transcript.history
        self._taught: deque[int] = deque(maxlen=limits.RECENT_WORDS)

    def recent(self, _: Request) -> Message:
        ids = [item.word.id for item in self._within_reach()]
        return {"session": self._daemon.events.session, "ids": ids}

    def revise(self, request: Request) -> Answer:
        text = _text(request, limits.CORRECTION_CHARACTERS).strip()
        learns, source = request.flag("learn", default=True), _source(request)
        item = self._closed(request, "id")
        old = item.word
        if not text:
            removal = self._history.remove(self._gesture("scratch-out"), [item])
            return self._publish(source, [removal])
        others = [each for each in old.alternatives if each.text != text][:4]
        word = replace(
            old,
            text=text,
            confidence=1.0,
            alternatives=(Alternative(text, 1.0), *others),
            id=next(self._transcript.ids),
            replaces=(old.id,),
            before=None,
            symbol=None,
        )
        self._history.put(word)
        return self._teach(word, self._publish(source, [word]), learns)

    def _teach(self, word: Word, answer: Message, learns: bool) -> Answer:
        """Hands the ink of the word that was replaced on to this one."""
        if found := self._transcript.recent(word.replaces[0]):
            self._transcript.remember(word, found[1])
        learn = self._daemon.learn
        if not (learns and found and learn):
            return answer | {"learnt": False, "doubt": None}
        self._taught.append(word.id)

        async def taught() -> Message:
            return answer | await learn(word, found[1], word.text)

        return taught()

    def insert(self, request: Request) -> Message:
        text, source = _text(request, _INSERTED_CHARACTERS), _source(request)
        if not text:
            raise Refusal("bad_request", "`text` must not be empty")
        spaced, apart = request.flag("space_before", True), request.flag("space_after", True)
        if request.keys.get("before") is None:
            self._close_words()
            before, known = None, self._history.before_cursor()
            spaced &= needs_space("_" if known is None else known, text)
        else:
            before = self._closed(request, "before").word.id
        only = (Alternative(text, 1.0),)
        word = Word(text, text, 1.0, only, _NOWHERE, (), spaced, before=before)
        word = replace(word, id=next(self._transcript.ids))
        self._history.put(word, joins=not apart)
        return self._publish(source, [word])

    def key(self, request: Request) -> Answer:
        name, source = request.text("name"), _source(request)
        if name not in _KEYS:
            raise Refusal("bad_request", f"`name` must be one of {', '.join(_KEYS)}")
        self._close_words()
        gesture, ids = self._gesture(name), self._transcript.ids
        if name in ("undo", "redo"):
            step = self._history.undo if name == "undo" else self._history.redo
            *_, last = events = step(gesture, ids)
            answer = self._publish(source, events)
            if isinstance(last, Word) and last.replaces:  # a wrong choice must not stay taught
                return self._teach(last, answer, last.replaces[0] in self._taught)
            return answer
        return self._publish(source, [self._history.press(gesture)])

    def _close_words(self) -> None:
        if not self._daemon.reads(always=True):
            raise Refusal("failed", "pend writes nothing while the screen is locked; unlock it")
        self._daemon.close_words()

    def _closed(self, request: Request, key: str) -> Item:
        """The word that `key` names, once it is closed, which may publish it under a new id."""
        word_id = request.integer(key)
        if request.text("session") == self._daemon.events.session:
            for item in self._within_reach():
                if item.word.id == word_id:
                    self._close_words()
                    if item in self._history.items:
                        return item
        raise Refusal("unknown_word", "that word is out of pend's reach; change it by hand")

    def _within_reach(self) -> list[Item]:
        """An editor finds a word wherever the cursor is. `pend type` can only delete backward."""
        claimed = self._transcript.target is not None
        return [item for item in self._history.items if claimed or item.at_cursor]

    def _gesture(self, name: str) -> Gesture:
        return Gesture(name, "key", 1.0, _NOWHERE, (), next(self._transcript.ids))

    def _publish(self, source: str, events: Sequence[Event]) -> Message:
        for event in events:
            self._transcript.publish(source, event)
        for each in list(self._daemon.sources.values()):
            each.follow_history()
        return {"id": events[-1].id, "text_seq": self._daemon.events.seq["text"]}


def _text(request: Request, limit: int) -> str:
    text = unicodedata.normalize("NFC", request.text("text", limit))
    if any(unicodedata.category(each) == "Cc" and each not in "\n\t" for each in text):
        raise Refusal("bad_request", "`text` must hold no control characters; use `key` for keys")
    return text


def _source(request: Request) -> str:
    return request.text("source", default="client")
