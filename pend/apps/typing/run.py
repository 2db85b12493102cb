"""The words that pend typed last, with nothing else between them and the cursor.

Text can only be changed from the cursor backward, so these are the words that can be revised.
"""

from dataclasses import dataclass, replace
from os.path import commonprefix

from pend.apps.typing.characters import cluster_start
from pend.core.protocol import Message

_MOST = 200
_KEPT_BEFORE = 200


@dataclass(frozen=True)
class Run:
    before: str = ""
    """What is known of the text in front of the run."""
    words: tuple[Message, ...] = ()

    def text(self) -> str:
        text = self.before
        for word in self.words:
            text += space(text, word) + word["text"]
        return text

    def has(self, ids: list[int]) -> bool:
        """Whether there are such ids, and all are of its words."""
        return bool(ids) and set(ids) <= {word["id"] for word in self.words}

    def change_to(self, other: "Run") -> tuple[str, str]:
        """What to delete before the cursor, and what to type."""
        old, new = self.text(), other.text()
        same = len(commonprefix([old, new]))  # noqa: RUF071
        same = max(cluster_start(old, same), min(same, len(self.before)))
        return old[same:], new[same:]

    def applying(self, event: Message) -> "Run":
        """The run after a word, or after a gesture that has been given a `text`."""
        ids = [word["id"] for word in self.words]
        named = set(event["replaces"])
        words = [word for word in self.words if word["id"] not in named]
        if not event["text"]:
            return replace(self, words=tuple(words))
        if not named <= set(ids):
            return self.adding(event)
        named.add(event.get("before"))
        words.insert(next((i for i, id in enumerate(ids) if id in named), len(ids)), event)
        return replace(self, words=tuple(words))

    def adding(self, word: Message) -> "Run":
        return replace(self, words=(*self.words, word)) if word["text"] else self

    def shortened(self) -> "Run":
        """The run with one character less. It must have words."""
        *words, last = self.words
        shorter = replace(self, words=(*words, last | {"text": last["text"][:-1]}))
        without = replace(self, words=tuple(words))
        return without if not last["text"] or shorter.text() == without.text() else shorter

    def closed(self, keep: int = 0) -> "Run":
        """The same text, with only the last `keep` words left open to change."""
        cut = max(0, len(self.words) - keep)
        return Run(Run(self.before, self.words[:cut]).text()[-_KEPT_BEFORE:], self.words[cut:])

    def bounded(self) -> "Run":
        return self.closed(_MOST)

    def words_in_last(self, characters: int) -> tuple[Message, ...]:
        """The words that have a part in so many characters at the end."""
        start = len(self.text()) - characters
        ends = (len(Run(self.before, self.words[: i + 1]).text()) for i in range(len(self.words)))
        return tuple(word for word, end in zip(self.words, ends, strict=True) if end > start)

    def last_word(self) -> Message | None:
        return next((w for w in reversed(self.words) if w["type"] == "word" and w["text"]), None)


def space(before: str, word: Message) -> str:
    """The space, if any, that belongs between a text and a word."""
    open_ended = before and not before[-1].isspace() and before[-1] not in "([{"
    return " " if open_ended and word.get("space_before") else ""
