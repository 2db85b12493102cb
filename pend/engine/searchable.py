"""Joins the recogniser to the PDF writer."""

from dataclasses import replace

from pend.core.ink import Ink
from pend.engine.recognizer import Recognizer


def with_words(recognizer: Recognizer, ink: Ink) -> Ink:
    """The piece, with what a PDF's text layer needs of its words as `extra["words"]`."""
    reading = recognizer.recognize(ink)
    turns = reading.turns or [0] * len(reading.words)
    words = [
        {key: getattr(word, key) for key in ("text", "box", "space_before", "line")}
        | {"turn": turn}
        for word, turn in zip(reading.words, turns, strict=True)
    ]
    return replace(ink, extra=ink.extra | {"words": words})
