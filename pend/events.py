"""What the pipeline reports, and the text that those reports add up to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, in the units of the ink."""


class Alternative(NamedTuple):
    text: str
    confidence: float


@dataclass(frozen=True)
class Word:
    """One reading of a word's ink. An empty `text` only removes the words in `replaces`."""

    text: str
    literal: str
    confidence: float
    alternatives: tuple[Alternative, ...]
    box: Box
    traces: tuple[int, ...]
    """Which traces it was read from, counted from the first one of the piece."""
    space_before: bool = True
    line: int = 0
    id: int = 0
    replaces: tuple[int, ...] = ()

    def as_map(self) -> dict[str, Any]:
        """The keys of the protocol's `word` event that the pipeline knows."""
        return {
            "type": "word",
            "id": self.id,
            "replaces": list(self.replaces),
            "text": self.text,
            "space_before": self.space_before,
            "literal": self.literal,
            "confidence": self.confidence,
            "alternatives": [alternative._asdict() for alternative in self.alternatives],
            "box": list(self.box),
            "traces": list(self.traces),
        }


Event = Word


def final_words(events: Iterable[Event]) -> list[Word]:
    """The words that stand once every `replaces` is applied."""
    words: list[Word] = []
    for event in events:
        place = len(words)
        if event.replaces:
            place = next((i for i, word in enumerate(words) if word.id in event.replaces), place)
            words[place:] = [word for word in words[place:] if word.id not in event.replaces]
        if event.text:
            words.insert(place, event)
    return words


def joined(words: Iterable[Word]) -> str:
    """The words as text, with a line break wherever the writer began a new line."""
    parts: list[str] = []
    line = 0
    for word in words:
        if parts:
            parts.append("\n" if word.line != line else " " * word.space_before)
        parts.append(word.text)
        line = word.line
    return "".join(parts)
