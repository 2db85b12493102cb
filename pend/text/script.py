"""A script is data: its alphabet, direction and zones. Each model and language stores its own."""

import json
import re
import string
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from pend.core.arrays import Indices

BLANK, SPACE = 0, 1
"""The first two labels of every script."""

_FOLDER = Path(__file__).with_name("scripts")
_NUMBER = re.compile(r"(?:(?<!\S)-)?\d(?:[.,:/٫]?\d)*")
_REVERSED_NUMBER = re.compile(r"\d(?:[.,:/٫]?\d)*(?:-(?!\S))?")
_OTHER_DIGIT = re.compile(r"(?![0-9])\d")
_ACCENT = re.compile("[\u0300-\u036f]")


@dataclass(frozen=True, eq=False)
class Script:
    """`scripts/latin.toml` and `arabic.toml` explain the fields. Case is Unicode's."""

    name: str
    characters: str
    right_to_left: bool = False
    ascending: str = ""
    descending: str = ""
    flat_top: str = ""
    flat_bottom: str = ""
    confusable: Sequence[str] = ()
    look_alikes: Mapping[str, str] = field(default_factory=dict)
    spelling_rules: Sequence[Sequence[str]] = ()
    writing_rules: Sequence[Sequence[str]] = ()
    digits: str = ""
    """Its own ten, in which all digits but the European ones are written."""

    @classmethod
    def from_json(cls, text: str) -> "Script":
        return cls(**json.loads(text))

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @cached_property
    def labels(self) -> str:
        """The character of each column of a lattice."""
        return "\0 " + self.characters

    @cached_property
    def number(self) -> dict[str, int]:
        """The column of each label but the blank."""
        return {label: number for number, label in enumerate(self.labels) if number != BLANK}

    @cached_property
    def marks(self) -> str:
        return "".join(filter(unicodedata.combining, self.characters))

    def extended(self, characters: Iterable[str]) -> "Script":
        """With more labels at the end, so that those it has keep their columns."""
        new = "".join(sorted(set(characters).difference(self.labels)))
        return replace(self, characters=self.characters + new) if new else self

    def spelling(self, text: str) -> str:
        """`text` as a run of labels, as far as it can be."""
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).translate(self._spellings)
        for pattern, labels in self.spelling_rules:
            text = re.sub(pattern, labels, text)
        # A number runs to the right in every script, so the pen's way meets its last digit first.
        return _NUMBER.sub(_reversed, text) if self.right_to_left else text

    def folded(self, text: str) -> str:
        """The spelling, with look-alikes also for the characters that have a label of their own."""
        return "".join(self.look_alikes.get(label, label) for label in self.spelling(text))

    def missing(self, text: str) -> set[str]:
        """The characters of the spelling that have no label."""
        return set(self.spelling(text)).difference(self.number)

    def can_spell(self, text: str) -> bool:
        return not self.missing(text)

    def encode(self, text: str) -> Indices:
        """The columns of a text that `can_spell` accepts."""
        return np.array([self.number[label] for label in self.spelling(text)], np.int64)

    def composed(self, labels: str) -> str:
        """Labels as ordinary text, without marks that fit on no letter."""
        text = _REVERSED_NUMBER.sub(_reversed, labels) if self.right_to_left else labels
        for pattern, written in self.writing_rules:
            text = re.sub(pattern, written, text)
        if text.isascii():
            return text
        if self.digits:
            text = _OTHER_DIGIT.sub(lambda digit: self.digits[int(digit[0])], text)
        return _ACCENT.sub("", unicodedata.normalize("NFC", text))

    def written_as(self, other: "Script") -> "Script":
        """With these labels, and the other's way of making text of them."""
        same = (self.writing_rules, self.digits) == (other.writing_rules, other.digits)
        return (
            self if same else replace(self, writing_rules=other.writing_rules, digits=other.digits)
        )

    @cached_property
    def _spellings(self) -> dict[int, str]:
        return _Spellings(self.labels, self.look_alikes)


class _Spellings(dict[int, str]):
    """A table for `str.translate` that fills itself."""

    def __init__(self, labels: str, look_alikes: Mapping[str, str]) -> None:
        super().__init__({ord(label): label for label in labels})
        self._labels, self._look_alikes = labels, look_alikes

    def __missing__(self, code: int) -> str:
        character = chr(code)
        parts = (
            character
            if character in self._look_alikes
            else unicodedata.normalize("NFKD", character)
        )
        spelt = "".join(c if c in self._labels else self._look_alikes.get(c, c) for c in parts)
        self[code] = spelt if set(spelt).issubset(self._labels) else chr(code)
        return self[code]


def _reversed(match: re.Match[str]) -> str:
    return match[0][::-1]


def is_letter(label: str) -> bool:
    """Marks and joiners count, since they stand inside a run of letters."""
    return unicodedata.category(label) in ("Ll", "Lu", "Lt", "Lo", "Lm", "Mn", "Mc", "Cf")


@cache
def shipped_script(name: str) -> Script:
    table = tomllib.loads((_FOLDER / f"{name}.toml").read_text("utf-8"))
    return (
        replace(shipped_script(table.pop("like")), **table) if "like" in table else Script(**table)
    )


def shipped_scripts() -> list[Script]:
    return [shipped_script(path.stem) for path in sorted(_FOLDER.glob("*.toml"))]


@cache
def version_1_script() -> Script:
    """The table that model and language files of version 1 index, and do not store."""
    marks = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"
    characters = string.digits + string.ascii_letters + string.punctuation + "ß" + marks
    return replace(shipped_script("latin"), characters=characters)
