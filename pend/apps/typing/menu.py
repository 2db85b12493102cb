"""The choice among a word's alternatives, steered by keys."""

import unicodedata
from dataclasses import dataclass

from pend.apps.typing import keys
from pend.core.protocol import Message

_MOST = 9


@dataclass
class Menu:
    readings: list[str]
    selected: int = 0
    typed: str | None = None
    """The right word so far, once the user has begun to type it."""
    answer: str | None = None
    """Set when the menu is done; "" if the user gave up."""
    accent: str = ""
    """That of a dead key, for the next letter."""

    @classmethod
    def of(cls, word: Message) -> "Menu":
        texts = [alternative["text"] for alternative in word["alternatives"]] + [word["literal"]]
        return cls([text for text in dict.fromkeys(texts) if text][:_MOST] or [word["text"]])

    def press(self, keysym: int) -> None:
        character = keys.character_of(keysym)
        if character and self.accent:
            character, self.accent = unicodedata.normalize("NFC", character + self.accent)[0], ""
        if keysym in keys.ACCENTS:
            self.accent = keys.ACCENTS[keysym]
        elif keysym == keys.ESCAPE:
            self.answer = ""
        elif keysym in (keys.RETURN, keys.KEYPAD_ENTER):
            self.answer = self.readings[self.selected] if self.typed is None else self.typed.strip()
        elif keysym == keys.BACKSPACE:
            self.typed = self.typed[:-1] if self.typed else None
        elif self.typed is not None:
            self.typed += character
        elif keysym in (keys.UP, keys.DOWN, keys.TAB):
            self.selected = (self.selected + (-1 if keysym == keys.UP else 1)) % len(self.readings)
        elif ord("1") <= keysym < ord("1") + len(self.readings):
            self.answer = self.readings[keysym - ord("1")]
        elif character:
            self.typed = character.strip()  # a space only opens the field, for a number

    def line(self) -> str:
        """The whole menu, for a place that has room for one line."""
        if self.typed is not None:
            return f"The right word: {self.typed}_"
        return "  ".join(
            f"[{index + 1} {text}]" if index == self.selected else f"{index + 1} {text}"
            for index, text in enumerate(self.readings)
        )


class Question(Menu):
    """Its answer is "y" for that key, and "" for any other."""

    def __init__(self, text: str) -> None:
        super().__init__([])
        self._text = text

    def press(self, keysym: int) -> None:
        if not keys.is_modifier(keysym):
            self.answer = "y" if keys.character_of(keysym).lower() == "y" else ""

    def line(self) -> str:
        return self._text
