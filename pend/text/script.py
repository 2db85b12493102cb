"""The names that allographs can have.

An accented letter is its base letter followed by a mark, as in Unicode's NFD. So `é` shares all
that was learnt about `e`, and a new language needs no new training.
"""

import string
import unicodedata

import numpy as np

from pend.core.arrays import Indices

BLANK, SPACE = 0, 1
MARKS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"  # à á â ã ä å č ç
NAMES = "\0 " + string.digits + string.ascii_letters + string.punctuation + "ß" + MARKS
CLASSES = len(NAMES)
NUMBER = {name: number for number, name in enumerate(NAMES) if number != BLANK}

# Characters that have no allograph of their own, by what they look like when handwritten.
_LOOK_ALIKES = str.maketrans(
    {"’": "'", "‘": "'", "“": '"', "”": '"', "„": '"', "«": '"', "»": '"', "–": "-", "—": "-"}
    | {"œ": "oe", "Œ": "OE", "æ": "ae", "Æ": "AE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"}
    | {"đ": "d", "Đ": "D", "ð": "d", "Ð": "D", "þ": "p", "Þ": "P", "ı": "i", "ẞ": "ß"}
    | {"\u030b": "\u0308", "\u0306": "\u030c", "\u0304": "\u0303"}
    | {"\u0328": "\u0327", "\u0326": "\u0327", "\u0307": "", "\u00ad": "", "\u2060": ""}
)


def spelling(text: str) -> str:
    """`text` as a run of allograph names, as far as it can be."""
    return text if text.isascii() else unicodedata.normalize("NFKD", text).translate(_LOOK_ALIKES)


def can_spell(text: str) -> bool:
    return all(name in NUMBER for name in spelling(text))


def encode(text: str) -> Indices:
    """The classes of a text that `can_spell` accepts."""
    return np.array([NUMBER[name] for name in spelling(text)], np.int64)


def composed(names: str) -> str:
    """Allograph names as ordinary text, without marks that fit on no letter."""
    if names.isascii():
        return names
    return "".join(c for c in unicodedata.normalize("NFC", names) if c not in MARKS)
