"""The words of a user's own prose that are worth teaching."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from pend.text.language import Language

_WORD = re.compile(r"(?<![\w@/\\#.-])\w+(?:['’\u200c-]\w+)*(?![\w@/\\]|[.-]\w)")
_LONGEST = 40
_SHORT_TEXT = 2000  # words; in a longer one, what stands only once may well be a slip


def is_prose(lines: Sequence[str]) -> bool:
    """A word list has a word or a name on each line, perhaps with a count."""
    words = [sum(any(map(str.isalpha, part)) for part in line.split()) for line in lines]
    return sum(count for count in words if count > 4) > sum(words) / 2


def new_words_in(lines: Sequence[str], language: Language) -> list[str]:
    """Those that the lexicon lacks, each as it is usually written. Addresses and paths are not."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    found = [word.replace("’", "'") for line in lines for word in _WORD.findall(line)]
    for word in found:
        word = word.strip("_").removesuffix("'s")
        if 1 < len(word) <= _LONGEST and 2 * sum(map(str.isalpha, word)) >= len(word):
            spellings[word.lower()][word] += 1

    def is_new(word: str) -> bool:
        parts = re.split("[-']", word)
        known = language.knows(word) or all(map(language.knows, parts))
        return not known and language.script.can_spell(word)

    return sorted(
        # A tie goes to lower case, since a capital may only have opened a sentence.
        max(counts, key=lambda word: (counts[word], word.islower()))
        for lowered, counts in spellings.items()
        if is_new(lowered)
        and (counts.total() > 1 or len(found) < _SHORT_TEXT or lowered not in counts)
    )
