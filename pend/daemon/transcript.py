"""The one text that all sources write: who gets it, what stands before it, and its recent words."""

from collections import OrderedDict
from itertools import count

from pend.daemon import limits
from pend.daemon.publisher import Publisher
from pend.events import Event, Word
from pend.ink.types import Ink


class Transcript:
    def __init__(self, events: Publisher) -> None:
        self._events = events
        self.ids = count(1)
        self.target: str | None = None
        self.context: str | None = None
        """The text before the cursor, until pend adds to it."""
        self.needs_space = False
        """Whether pend wrote a word last, which the next piece knows nothing of."""
        self._recent: OrderedDict[int, tuple[Word, Ink]] = OrderedDict()
        self._recent_samples = 0

    def set_context(self, text: str) -> None:
        self.context, self.needs_space = text, False

    def publish(self, source: str, event: Event) -> None:
        self._events.publish("text", {**event.as_map(), "source": source, "target": self.target})
        self.context = None
        if isinstance(event, Word):
            if event.text:
                self.needs_space = not event.text[-1].isspace()
        elif not event.replaces:
            self.needs_space &= event.name not in ("newline", "space", "tab", "backspace")

    def preview(self, source: str, word: Word) -> None:
        keys = {**word.as_map(), "type": "preview", "source": source, "target": self.target}
        del keys["id"]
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
