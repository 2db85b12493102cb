"""One language: its script, its lexicon, its character n-grams, and which words follow which."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pend.text.forms import FormModel
from pend.text.language_file import LanguageFile, Orthography
from pend.text.lexicon import NONE, Lexicon, packed
from pend.text.ngrams import EDGE, LetterModel, letter_model
from pend.text.path import Bigrams
from pend.text.script import Script, is_letter

_LETTER_ORDER = 4


@dataclass(frozen=True, eq=False)
class Language:
    name: str
    script: Script
    reader: str
    """The name of the reader that reads it by default."""
    orthography: Orthography
    lexicon: Lexicon
    letters: LetterModel
    forms: FormModel
    bigrams: Bigrams
    respellings: Mapping[str, str] = field(default_factory=dict)
    """Words with letters that have no label (ð, œ), by the look-alikes they are read as."""
    own_cased: frozenset[str] = frozenset()
    """The user's words with capitals inside, since the lexicon does not know where those stand."""

    @classmethod
    def of(cls, name: str, file: LanguageFile) -> "Language":
        script, codes = file.script, packed(file.words, file.script)
        letters = sorted({ord(c.lower()[0]) for c in script.characters if is_letter(c)})
        runs = np.where(np.isin(codes, letters, kind="table"), codes, EDGE).astype(np.int32)
        return cls(
            name,
            script,
            file.reader,
            file.orthography,
            Lexicon.empty().extended(codes, file.shares.astype(np.float32), file.cases),
            letter_model(runs, len(letters), _LETTER_ORDER),
            file.forms,
            file.bigrams,
            _respellings(file.words, script),
        )

    def entry(self, word: str) -> int:
        """The lexicon's number for a word in any case, or NONE."""
        return self.lexicon.entry(word, self.script)

    def knows(self, word: str) -> bool:
        return self.entry(word) != NONE

    def with_own(self, words: Iterable[str]) -> "Language":
        own = list(words)
        respellings = {**self.respellings, **_respellings(own, self.script)}
        cased = self.own_cased | {word for word in own if word[1:] != word[1:].lower()}
        lexicon = self.lexicon.with_own(own, self.script)
        return replace(self, lexicon=lexicon, respellings=respellings, own_cased=cased)


def _respellings(words: Iterable[str], script: Script) -> dict[str, str]:
    lowered = (word.lower() for word in words if not word.isascii())
    pairs = ((script.composed(script.spelling(word)), word) for word in lowered)
    return {read: word for read, word in pairs if read != word}
