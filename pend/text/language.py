"""One language: its script, its lexicon, its character n-grams, and which words follow which."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pend.text.bigrams import Bigrams
from pend.text.context import NO_CASES
from pend.text.forms import FormModel
from pend.text.language_file import LanguageFile
from pend.text.lexicon import NONE, Case, Lexicon, packed
from pend.text.modes import load_mode
from pend.text.ngrams import EDGE, LetterModel, letter_model
from pend.text.orthography import Orthography
from pend.text.script import Script, is_letter
from pend.text.sentence_model import SentenceModel

LETTER_ORDER = 5
_MODE_WORD_SHARE = 5e-3
_LOOK_ALIKE_SHARE = 0.3  # of the times that œ is written, so many it is read as oe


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
    sentences: SentenceModel | None = None
    slurs: frozenset[str] = frozenset()
    """In lower case. They are read only where the ink alone says them."""
    respellings: Mapping[str, str] = field(default_factory=dict)
    """Words with letters such as ð or œ, by the look-alikes that they may be read as."""
    own_cased: frozenset[str] = frozenset()
    """The user's words with capitals inside, since the lexicon does not know where those stand."""
    others: tuple["Language", ...] = ()
    """Languages of the same script that the writer mixes in."""

    @classmethod
    def of(cls, name: str, file: LanguageFile) -> "Language":
        script, codes = file.script, packed(file.words, file.script)
        letters = sorted({ord(c.lower()[0]) for c in script.characters if is_letter(c)})
        runs = np.where(np.isin(codes, letters, kind="table"), codes, EDGE).astype(np.int32)
        language = cls(
            name,
            script,
            file.reader,
            file.orthography,
            Lexicon.empty().extended(codes, file.shares.astype(np.float32), file.cases),
            letter_model(runs, len(letters), LETTER_ORDER),
            file.forms,
            file.bigrams,
            file.sentences,
            frozenset(file.slurs),
        )
        return language._with_look_alikes(file.words)

    @property
    def members(self) -> tuple["Language", ...]:
        return (self, *self.others)

    def entry(self, word: str) -> int:
        """The lexicon's number for a word in any case, or NONE."""
        return self.lexicon.entry(word, self.script)

    def knows(self, word: str) -> bool:
        return any(language.entry(word) != NONE for language in self.members)

    def with_own(self, words: Iterable[str]) -> "Language":
        own = list(words)
        return replace(
            self,
            lexicon=self.lexicon.with_own(own, self.script),
            slurs=self.slurs.difference(map(str.lower, own)),
            own_cased=self.own_cased | {word for word in own if word[1:] != word[1:].lower()},
            others=tuple(other.with_own(own) for other in self.others),
        )._with_look_alikes(own)

    def mixed_with(self, others: Sequence["Language"]) -> "Language":
        name = "+".join(language.name for language in (self, *others))
        return replace(self, name=name, others=tuple(others))

    def in_mode(self, name: str) -> "Language":
        if name not in self._modes:
            mode = load_mode(name)
            share = np.full(len(mode.words), _MODE_WORD_SHARE, np.float32)
            case = np.full(len(mode.words), Case.LOWER, np.uint8)
            self._modes[name] = replace(
                self,
                orthography=replace(self.orthography, cases=NO_CASES, **mode.orthography),
                lexicon=self.lexicon.extended(packed(mode.words, self.script), share, case),
                forms=mode.forms,
                bigrams=Bigrams.none(),
                sentences=None,
                others=tuple(other.in_mode(name) for other in self.others),
            )
        return self._modes[name]

    def with_modes(self, names: Sequence[str]) -> "Language":
        """With these modes mixed in, as other languages are."""
        if (key := "+".join(["text", *names])) not in self._modes:
            modes = (replace(self.in_mode(name), others=()) for name in names)
            self._modes[key] = replace(self, others=(*self.others, *modes))
        return self._modes[key]

    @cached_property
    def _modes(self) -> dict[str, "Language"]:
        return {"text": self}

    def _with_look_alikes(self, words: Iterable[str]) -> "Language":
        """Also finds the words, which the lexicon has, by what their rarer letters look like."""
        script, shares, respellings = self.script, self.lexicon.share, {}
        unusual = [word.lower() for word in words if not word.isascii()]
        plain = {c: script.composed(script.folded(c)) == c for c in set("".join(unusual))}
        for word in (word for word in unusual if not all(map(plain.__getitem__, word))):
            read = script.composed(script.folded(word))
            other = self.entry(read)
            # The web has coeur beside cœur, but laska is a word as well as łaska.
            is_ligature = len(read) > len(word) and shares[other] < shares[self.entry(word)]
            if other == NONE or is_ligature or script.spelling(read) == script.spelling(word):
                respellings[read] = word
        new = [read for read in respellings if self.entry(read) == NONE]
        entries = [self.entry(respellings[read]) for read in new]
        share, case = shares[entries] * _LOOK_ALIKE_SHARE, self.lexicon.case[entries]
        lexicon = self.lexicon.extended(packed(new, script), share, case) if new else self.lexicon
        return replace(self, lexicon=lexicon, respellings={**self.respellings, **respellings})
