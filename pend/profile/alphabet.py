"""An alphabet that the user has made: samples of its letters, and a word list."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pend.core.errors import PendError
from pend.core.ink import Ink, Trace

LONGEST_LETTER = 4
"""A letter may have marks, and a sign of a shorthand may stand for several letters."""
MOST_SAMPLES = 2000

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,31}")
_MOST_POINTS = 20_000  # of one letter
_SHOWN = 6
_PREFIX = "alphabet:"


@dataclass(frozen=True, eq=False)
class OwnAlphabet:
    name: str
    letters: Sequence[Ink]
    """Each has its letter as its text."""
    words: Sequence[str]
    """Each perhaps with a count after it."""
    right_to_left: bool = False

    def __post_init__(self) -> None:
        check_name(self.name)
        if not 0 < len(self.letters) <= MOST_SAMPLES:
            raise PendError(f"an alphabet needs 1 to {MOST_SAMPLES} samples of its letters")
        for ink in self.letters:
            if not is_letter_label(ink.text or ""):
                raise PendError(
                    f"{(ink.text or '')[:20]!r} cannot name a letter; "
                    f"use 1 to {LONGEST_LETTER} visible characters"
                )
            if not 0 < sum(map(len, ink.traces)) <= _MOST_POINTS:
                raise PendError(f"a sample of {ink.text!r} has no ink, or too much; write it again")
        if not self.words or any(len(word.splitlines()) != 1 for word in self.words):
            raise PendError("an alphabet needs a word list; give one word a line")

    @property
    def script(self) -> str:
        return script_of(self.name)

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(ink.text or "" for ink in self.letters))

    def specimen(self) -> Ink:
        """The first few letters side by side, for a small picture."""
        firsts = {ink.text: ink for ink in reversed(self.letters)}
        shown, traces, right = self.labels[:_SHOWN], list[Trace](), 0.0
        for label in shown[::-1] if self.right_to_left else shown:
            points = np.concatenate(firsts[label].traces)[:, :2]
            (left, top), (width, height) = points.min(axis=0), np.ptp(points, axis=0)
            shift = np.array([right - left, -top - height / 2, 0.0, 0.0])
            traces += [trace + shift for trace in firsts[label].traces]
            right += width + 0.4 * max(width, height)
        return Ink(traces)


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise PendError(
            f"{name!r} cannot name an alphabet; use a short Latin word such as `hebrew`"
        )


def is_letter_label(text: str) -> bool:
    return 0 < len(text) <= LONGEST_LETTER and text.isprintable() and " " not in text


def script_of(name: str) -> str:
    """What the lessons in an alphabet are kept under."""
    return _PREFIX + name


def alphabet_in(script: str) -> str | None:
    return script.removeprefix(_PREFIX) if script.startswith(_PREFIX) else None
