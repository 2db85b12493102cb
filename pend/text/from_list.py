"""Makes a language from a word list."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pend.core.errors import PendError
from pend.text.catalog import DEFAULT, load_language
from pend.text.language_file import LanguageFile
from pend.text.lexicon import Case
from pend.text.script import Script, shipped_scripts

MOST_WORDS = 400_000
# A word, then Hunspell's flags or a count, if either is there.
_LINE = re.compile(r'"?([^\s/,;"]+)"?(?:/\S*)?(?:[\s,;]+"?(\d+(?:[.,]\d+)?(?:e-?\d+)?)"?)?[\s,;]*')


def make_language(lines: Sequence[str], source: Path, script: Script | None = None) -> LanguageFile:
    """Without a `script`, it is the shipped one that spells most of the words."""
    matches = [m for m in map(_LINE.fullmatch, lines) if m and any(map(str.isalpha, m[1]))]
    scripts = [script] if script else shipped_scripts()
    script = max(scripts, key=lambda each: sum(_keeps(each, m[1]) for m in matches[:2000]))
    shares: dict[str, float] = defaultdict(float)
    cases: dict[str, set[Case]] = defaultdict(set)
    for word, counted in (match.groups() for match in matches):
        if script.can_spell(word.lower()):
            # Without counts, length is the best guess at how common a word is.
            count = float(counted.replace(",", ".")) if counted else 0.6 ** min(len(word), 14)
            shares[word.lower()] += min(max(count, 1e-12), 1e15)
            cases[word.lower()].add(Case.of(word))
    if 2 * len(shares) < len(set(map(str.lower, lines))) or not shares:
        names = ", ".join(sorted({each.name.capitalize() for each in scripts}))
        raise PendError(
            f"{source}: most lines are not words in a script that pend knows ({names}); "
            "list one word a line, with or without a count after it"
        )
    words = sorted(sorted(shares, key=lambda word: -shares[word])[:MOST_WORDS])
    usual = [cases[word].pop() if len(cases[word]) == 1 else Case.EITHER for word in words]
    counts = np.array([shares[word] for word in words])
    return LanguageFile(
        script, words, counts, np.array(usual, np.uint8), load_language(DEFAULT).forms
    )


def _keeps(script: Script, word: str) -> bool:
    return script.can_spell(word) and script.composed(script.spelling(word)) == word
