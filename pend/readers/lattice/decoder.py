"""The word decoder: chooses the breaks and the words of a lattice together."""

from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from pend.core.errors import PendError
from pend.core.events import Alternative
from pend.motor.strokes import Strokes
from pend.readers.lattice import contour
from pend.readers.lattice.breaks import WordSpan, spans
from pend.readers.lattice.closed import WordList
from pend.readers.lattice.restrict import Alphabet
from pend.readers.lattice.search import Guess, search
from pend.readers.lattice.tuning import Tuning
from pend.readers.lattice.types import Lattice
from pend.readers.protocol import ReaderOptions
from pend.text.context import kind_and_role, last_word
from pend.text.language import Language
from pend.text.lexicon import NONE
from pend.text.path import best_path
from pend.text.script import BLANK, SPACE, Script

_SPARE = 3  # guesses beyond those asked for, since the words around may reorder them
_MOST_LETTER_STROKES = 14
_AROUND = "\"'()[],.;:!?"


class Found(NamedTuple):
    """A word in strokes `first` to `end`."""

    first: int
    end: int
    alternatives: tuple[Alternative, ...]
    literal: str


class _Candidate(NamedTuple):
    text: str
    first: int
    end: int
    score: float
    entry: int

    def row(self) -> tuple[int, ...]:
        """As `best_path` takes it."""
        last_entry = self.entry if self.text[-1:].isalpha() else NONE
        return self.first, self.end, self.entry, last_entry, *kind_and_role(self.text)


@dataclass(frozen=True, eq=False)
class WordDecoder:
    script: Script
    """Its labels are the lattice's columns."""
    language: Language
    top: int = 5
    literal: bool = False
    word_list: WordList | None = None
    alphabet: Alphabet | None = None
    tuning: Tuning = field(default_factory=Tuning)

    @classmethod
    def of(cls, script: Script, language: Language, options: ReaderOptions) -> "WordDecoder":
        alphabet = None if options.alphabet is None else Alphabet(options.alphabet, script)
        word_list = None
        if options.lexicon is not None and not options.literal:
            allowed = (word for word in options.lexicon if not alphabet or alphabet.allows(word))
            if not (word_list := WordList(allowed, script)).words:
                raise PendError("the lexicon has no word that pend can read; list one word a line")
        return cls(script, language, options.top, options.literal, word_list, alphabet)

    def decode(
        self, lattice: Lattice, strokes: Strokes, context: str = "", one_word: bool = False
    ) -> list[Found]:
        """At least one word; together they cover all the strokes."""
        if self.alphabet:
            lattice = self.alphabet.narrow(lattice)
        whole = [WordSpan(0, len(lattice), 0.0)]
        bias = 0.0 if self.literal else self.tuning.per_break
        before = last_word(context)
        entry = self.language.entry(before.lstrip("\"'([")) if before else NONE
        candidates = [_Candidate(before, -1, -1, 0.0, entry)]
        for span in whole if one_word else spans(lattice, bias):
            alone = not before and span.end - span.first == len(lattice)
            candidates += self._candidates(lattice, strokes, span, alone)
        linked = not (self.literal or self.word_list)
        path, chances = best_path(
            np.array([each.row() for each in candidates]),
            np.array([each.score for each in candidates]),
            self.language.bigrams,
            linked * self.tuning.bigrams,
            linked * self.tuning.case * np.array(self.language.orthography.cases),
            self.tuning.temperature,
        )
        rated = list(zip(candidates, chances.tolist(), strict=True))[1:]
        labels = lattice.argmax(axis=1).tolist()
        return [self._found(candidates[i], rated, labels) for i in path.tolist()]

    def _guesses(self, lattice: Lattice, alone: bool) -> list[Guess]:
        count, tuning = self.top + _SPARE, self.tuning
        if self.word_list:
            return self.word_list.search(lattice, count)
        if self.literal:
            return search(lattice, self.script, self.language, tuning.literal, count)
        guesses = search(lattice, self.script, self.language, tuning, count)
        if alone and len(lattice) <= _MOST_LETTER_STROKES:
            # With nothing around it, one character is as likely as another: `u` no less than `a`.
            prior = tuning.weight * tuning.alone + tuning.per_letter
            shapes = search(lattice, self.script, self.language, tuning.literal, count)
            guesses += [g._replace(score=g.score + prior) for g in shapes if _is_one(g.labels)]
            guesses.sort(key=attrgetter("score"), reverse=True)
        return guesses

    def _candidates(
        self, lattice: Lattice, strokes: Strokes, span: WordSpan, alone: bool
    ) -> list[_Candidate]:
        first, end, score = span
        own, tuning = lattice[first:end], self.tuning
        by_text: dict[str, Guess] = {}
        for guess in self._guesses(own, alone):
            text = guess.labels if self.word_list else self._written(guess.labels)
            if text and (self.word_list or not self.alphabet or self.alphabet.allows(text)):
                by_text.setdefault(text, guess)
        if not by_text:
            text, least = self._least_bad(own)
            return [_Candidate(text, first, end, score + least, NONE)]
        above, below = contour.reach(strokes.knots[first:end], strokes.trace[first:end])
        weight = 0.0 if self.literal else tuning.contour
        cased = () if self.literal else self.language.own_cased
        candidates = []
        for text, guess in by_text.items():
            total = score + guess.score - weight * contour.mismatch(text, above, below, self.script)
            if cased and text.strip(_AROUND) in cased:
                total += tuning.own_case
            candidates.append(_Candidate(text, first, end, total, guess.entry))
        return candidates

    def _written(self, labels: str) -> str:
        text = self.script.composed(labels)
        if self.language.respellings and not self.literal and not self.alphabet:
            core = text.strip(_AROUND)
            if right := self.language.respellings.get(core.lower()):
                cased = right.upper() if core.isupper() else right.capitalize()
                return text.replace(core, right if core.islower() else cased)
        return text

    def _least_bad(self, lattice: Lattice) -> tuple[str, float]:
        """One character for ink in which the network sees none."""
        gain = (lattice - lattice[:, BLANK, None]).max(axis=0)
        for label in np.argsort(-gain, kind="stable").tolist():
            text = self.script.composed(self.script.labels[label])
            if label > SPACE and text and (not self.alphabet or self.alphabet.allows(text)):
                return text, float(lattice[:, BLANK].sum() + gain[label])
        return self.alphabet.first if self.alphabet else ".", float(lattice[:, BLANK].sum())

    def _found(
        self, word: _Candidate, rated: list[tuple[_Candidate, float]], labels: list[int]
    ) -> Found:
        _, first, end, _, _ = word
        # Breaks that differ only in who gets a dot give the same word.
        near = [each for each in rated if abs(each[0].first - first) + abs(each[0].end - end) <= 3]
        chance = {other.text: 0.0 for other, _ in near if other.first == first and other.end == end}
        for other, each in near:
            if other.text in chance:
                chance[other.text] += each
        most = min(chance.pop(word.text), 1.0)
        others = sorted(chance.items(), key=itemgetter(1), reverse=True)[: self.top - 1]
        alternatives = tuple(
            Alternative(text, round(min(each, most) * self.tuning.sureness, 4))
            for text, each in [(word.text, most), *others]
        )
        read = [
            self.script.labels[label] for label, _ in groupby(labels[first:end]) if label > SPACE
        ]
        literal = word.text if self.literal else self.script.composed("".join(read)) or word.text
        return Found(first, end, alternatives, literal)


def _is_one(labels: str) -> bool:
    return len(labels) == 1 and labels.isalnum()
