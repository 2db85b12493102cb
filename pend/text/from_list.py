"""Makes a language from a word list."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from pend.core.errors import PendError
from pend.text.language import DEFAULT, load_language, save_language
from pend.text.lexicon import Case
from pend.text.path import Bigrams
from pend.text.script import can_spell

MOST_WORDS = 400_000
_COMPOUNDING = -6.0
# A word, then Hunspell's flags or a count, if either is there.
_LINE = re.compile(r'"?([^\s/,;"]+)"?(?:/\S*)?(?:[\s,;]+"?(\d+(?:[.,]\d+)?(?:e-?\d+)?)"?)?[\s,;]*')


def make_language(lines: Sequence[str], source: Path, target: Path) -> int:
    """Returns how many of the words could be used."""
    shares: dict[str, float] = defaultdict(float)
    cases: dict[str, set[Case]] = defaultdict(set)
    for line in lines:
        match = _LINE.fullmatch(line)
        if match and can_spell(match[1].lower()) and any(map(str.isalpha, match[1])):
            word = match[1]
            # Without counts, length is the best guess at how common a word is.
            count = float(match[2].replace(",", ".")) if match[2] else 0.6 ** min(len(word), 14)
            shares[word.lower()] += min(max(count, 1e-12), 1e15)
            cases[word.lower()].add(Case.of(word))
    if 2 * len(shares) < len(set(map(str.lower, lines))) or not shares:
        raise PendError(
            f"{source}: most lines are not words in Latin script; "
            "list one word a line, with or without a count after it"
        )
    kept = sorted(sorted(shares, key=lambda word: -shares[word])[:MOST_WORDS])
    words = {w: (shares[w], cases[w].pop() if len(cases[w]) == 1 else Case.EITHER) for w in kept}
    save_language(target, words, load_language(DEFAULT).forms, Bigrams.none(), _COMPOUNDING)
    return len(words)
