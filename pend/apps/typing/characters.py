"""What one Backspace takes, on which programs differ."""

import unicodedata

JOINERS = "\u200c\u200d"
"""The zero-width non-joiner and joiner, which stand inside Persian words."""

_ERASED_WHOLE = (range(0x530), range(0x1E00, 0x2000))  # Latin, Greek and Cyrillic
_EMOJI = 0x1F000


def is_attached(character: str) -> bool:
    """Whether it belongs to the character before it, so that Backspace may take both."""
    return character in JOINERS or unicodedata.category(character)[0] == "M"


def one_key_each(text: str, in_terminal: bool = False) -> bool:
    """Whether every program takes one character of it for each Backspace.

    Some take a mark with its letter. GTK takes only the hamza off an alef that has one.
    """
    return all(
        ord(character) < _EMOJI
        and unicodedata.category(character)[0] not in "MC"
        and (in_terminal or not _comes_apart(character))
        for character in text.replace("\n", "").replace("\t", "")
    )


def has_own_clusters(text: str) -> bool:
    """Whether no Backspace in it can take something of what stands before it."""
    return not is_attached(text[0]) and ord(max(text)) < _EMOJI


def cluster_start(text: str, index: int) -> int:
    """Where the character at `index` begins, together with what it is attached to."""
    while 0 < index < len(text) and is_attached(text[index]):
        index -= 1
    return index


def last_part(text: str) -> str:
    """The longest end of the text that takes one key each, or else its last cluster."""
    start = len(text)
    while start and one_key_each(text[start - 1]):
        start -= 1
    return text[start:] or text[cluster_start(text, len(text) - 1) :]


def decomposed(text: str) -> str:
    return unicodedata.normalize("NFD", text)


def _comes_apart(character: str) -> bool:
    is_whole = any(ord(character) in block for block in _ERASED_WHOLE)
    return not is_whole and len(decomposed(character)) > 1
