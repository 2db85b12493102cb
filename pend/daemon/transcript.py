"""The one text that all sources write: who gets it, what stands before it, and its recent words."""

from collections import OrderedDict
from itertools import count

from pend.core.events import Event, Word
from pend.core.ink import Ink
from pend.core.protocol import MODES, Message
from pend.daemon import limits
from pend.daemon.publisher import Publisher
from pend.shapes.history import History


class Transcript:
    def __init__(self, events: Publisher) -> None:
        self._events = events
        self.ids = count(1)
        self.target: str | None = None
        self.context: str | None = None
        """The text before the cursor, until pend adds to it."""
        self.field: Message | None = None
        """What `pend type` last told of the focused field."""
        self.default_mode = MODES[0]
        self.context_mode: str | None = None
        """What the target has asked for at the cursor."""
        self._unsettled: dict[str, int] = {}
        self.history = History()
        """Shared by all pipelines, so that a gesture reaches the words of an earlier piece."""
        self._recent: OrderedDict[int, tuple[Word, Ink]] = OrderedDict()
        self._recent_samples = 0

    def mode(self) -> str:
        """The user's own choice of a mode other than `text` holds everywhere."""
        chosen = self.default_mode != MODES[0]
        return self.default_mode if chosen else self.context_mode or self.default_mode

    def set_context(self, text: str, mode: str | None = None) -> None:
        self.context, self.context_mode = text, mode
        self.history.set_context(text)

    def retarget(self, target: str | None, keep_context: bool) -> None:
        self.target = target
        self.history.clear()
        if keep_context and self.context is not None:
            self.history.set_context(self.context)
        else:
            self.context = self.context_mode = None

    def publish(self, source: str, event: Event, unsettled: int | None = None) -> None:
        """`unsettled` is the id of the source's word that is still likely to be revised."""
        keys = {**event.as_map(), "source": source, "target": self.target}
        if isinstance(event, Word):
            keys["settled"] = event.id != unsettled
        if self._unsettled.get(source) in event.replaces:
            del self._unsettled[source]
        if event.id == unsettled:
            self.settle(source, unsettled)
            self._unsettled[source] = event.id
        self._events.publish("text", keys)
        self.context = None

    def settle(self, source: str, unsettled: int | None = None) -> None:
        """Announces that the source's words are settled, but for that one."""
        if self._unsettled.get(source, unsettled) != unsettled:
            keys = {"ids": [self._unsettled.pop(source)], "source": source, "target": self.target}
            self._events.publish("settled", {"type": "settled", **keys})

    def preview(self, source: str, word: Word) -> None:
        keys = {**word.as_map(), "type": "preview", "source": source, "target": self.target}
        del keys["id"]
        keys["settled"] = False
        self._events.publish("preview", keys)

    def remember(self, word: Word, ink: Ink) -> None:
        """Keeps a word's ink for `correct`, which may come long after its piece has ended."""
        self._recent[word.id] = word, ink
        self._recent_samples += sum(map(len, ink.traces))
        while (
            len(self._recent) > limits.RECENT_WORDS or self._recent_samples > limits.RECENT_SAMPLES
        ):
            _, (_, oldest) = self._recent.popitem(last=False)
            self._recent_samples -= sum(map(len, oldest.traces))

    def recent(self, word_id: int) -> tuple[Word, Ink] | None:
        return self._recent.get(word_id)
