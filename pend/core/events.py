"""What the pipeline reports, and the text that those reports add up to."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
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
    before: int | None = None
    """The id of the word that it goes in front of, when undo brings it back."""
    symbol: str | None = None
    """The name of the taught symbol or the shape that stands for this text."""

    def as_map(self) -> dict[str, Any]:
        """The keys of the protocol's `word` event that the pipeline knows."""
        rare = {"before": self.before, "symbol": self.symbol}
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
            **{key: value for key, value in rare.items() if value is not None},
        }


@dataclass(frozen=True)
class Gesture:
    """Removes the words in `replaces`, or else acts like the key or editor action `name`."""

    name: str
    shape: str
    """What was drawn, which the user may have bound to an action of another name."""
    confidence: float
    box: Box
    traces: tuple[int, ...]
    id: int = 0
    replaces: tuple[int, ...] = ()

    def as_map(self) -> dict[str, Any]:
        """The keys of the protocol's `gesture` event that the pipeline knows."""
        return {
            "type": "gesture",
            "id": self.id,
            "replaces": list(self.replaces),
            "name": self.name,
            "shape": self.shape,
            "confidence": self.confidence,
            "box": list(self.box),
            "traces": list(self.traces),
        }


Event = Word | Gesture

KEYS = {"newline": "\n", "space": " ", "tab": "\t"}
"""The gestures that write something."""


def written_by(gesture: Gesture, text: str, space_before: bool = False) -> Word:
    """Text that a gesture puts down, as a word with the gesture's id."""
    only = (Alternative(text, gesture.confidence),)
    return Word(
        text,
        text,
        gesture.confidence,
        only,
        gesture.box,
        gesture.traces,
        space_before,
        id=gesture.id,
    )


def backspaced(word: Word) -> Word | None:
    """What a backspace leaves of a word: at last only its space, and then nothing."""
    if len(word.text) > 1:
        return replace(word, text=word.text[:-1])
    return replace(word, text=" ", space_before=False) if word.space_before else None


def final_text(events: Iterable[Event]) -> str:
    """The text that the events add up to."""
    return joined(_standing(events))


def final_words(events: Iterable[Event]) -> list[Word]:
    """The words that stand once every `replaces` and every gesture is applied."""
    return [word for word in _standing(events) if not word.text.isspace()]


def joined(words: Iterable[Word]) -> str:
    """The words as text, with a line break wherever the writer began a new line."""
    text, line = "", 0
    for word in words:
        if text and not text[-1].isspace() and not word.text.isspace():
            text += "\n" if word.line > line and word.space_before else " " * word.space_before
        text += word.text
        line = max(line, word.line)
    return text


def _standing(events: Iterable[Event]) -> list[Word]:
    words: list[Word] = []
    for event in events:
        place = len(words)
        before = event.before if isinstance(event, Word) else None
        if event.replaces or before is not None:
            anchors = event.replaces or (before,)
            place = next((i for i, word in enumerate(words) if word.id in anchors), place)
            words[place:] = [word for word in words[place:] if word.id not in event.replaces]
        if isinstance(event, Word):
            words[place:place] = [event] if event.text else []
        elif event.name in KEYS and not event.replaces:
            words.append(written_by(event, KEYS[event.name]))
        elif event.name == "backspace" and not event.replaces and words:
            words[-1:] = filter(None, [backspaced(words[-1])])
    return words
