"""The word decoder: chooses the breaks and the words of a lattice together."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from pend.core.errors import PendError
from pend.core.events import Alternative
from pend.motor.strokes import Strokes
from pend.readers.lattice import contour
from pend.readers.lattice.breaks import WordSpan, every_span, loosened, spans
from pend.readers.lattice.closed import WordList
from pend.readers.lattice.restrict import Alphabet
from pend.readers.lattice.search import Guess, search
from pend.readers.lattice.tuning import Tuning
from pend.readers.lattice.types import Lattice
from pend.readers.protocol import ReaderOptions
from pend.text.context import last_word
from pend.text.language import Language
from pend.text.modes import hinted_at
from pend.text.script import BLANK, SPACE, Script
from pend.text.sequence import Candidate, ContextWeights, choose

_SPARE = 3  # guesses beyond those asked for, since the words around may reorder them
_MOST_FORMS = 2
_MOST_LETTER_STROKES = 18
_DOUBT_A_STROKE, _FEW_STROKES = 0.22, 100  # in nats, over the best paths of all runs
_LEAST_SPACE = 0.005
_AROUND = "\"'()[],.;:!?«»„¿¡*_-،؛؟"


class Found(NamedTuple):
    """A word in strokes `first` to `end`."""

    first: int
    end: int
    alternatives: tuple[Alternative, ...]
    literal: str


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
    def of(
        cls, script: Script, language: Language, options: ReaderOptions, tuning: Tuning
    ) -> "WordDecoder":
        script = script.written_as(language.script)
        alphabet = None if options.alphabet is None else Alphabet(options.alphabet, script)
        word_list = None
        if options.lexicon is not None and not options.literal:
            allowed = (word for word in options.lexicon if not alphabet or alphabet.allows(word))
            if not (word_list := WordList(allowed, script)).words:
                raise PendError("the lexicon has no word that pend can read; list one word a line")
        return cls(script, language, options.top, options.literal, word_list, alphabet, tuning)

    def decode(
        self,
        lattice: Lattice,
        strokes: Strokes,
        context: str = "",
        one_word: bool = False,
        mode: str = "text",
    ) -> list[Found]:
        """At least one word; together they cover all the strokes."""
        tuning, language = self.tuning, self.language.in_mode(mode)
        if alphabet := self.alphabet or _numeric(self.script, language.orthography.digits_and):
            lattice = alphabet.narrow(lattice)
        by_language = not (self.literal or self.word_list)
        bias = 0.0 if self.literal else tuning.per_break + language.orthography.spacing
        labels, is_first = lattice.argmax(axis=1).tolist(), not last_word(context)
        if by_language and mode == "text":
            seen = "".join(self.script.labels[label] for label, _ in groupby(labels) if label)
            language = language.with_modes(hinted_at(f"{last_word(context)} {seen}".strip()))
        candidates: list[Candidate] = []
        runs = [WordSpan(0, len(lattice), 0.0)] if one_word else spans(lattice, bias)
        if self.word_list:  # the list knows better than the gaps where its words end
            lattice = loosened(lattice, _LEAST_SPACE)
            cost = tuning.weight * np.log(len(self.word_list.words))
            if not one_word:
                runs = every_span(lattice, self.word_list.most_words)
            runs = [span._replace(score=span.score - cost) for span in runs]
        effort = _effort(lattice, runs) if by_language and not one_word else 1.0
        for span in runs:
            alone = is_first and span.end - span.first == len(lattice) and mode == "text"
            for number, member in enumerate(language.members if by_language else [language]):
                guesses = self._guesses(lattice[span.first : span.end], member, alone, effort)
                found = self._candidates(guesses, lattice, strokes, span, member, labels)
                candidates += [each._replace(member=number) for each in found] if number else found
        weights = ContextWeights(temperature=tuning.temperature)
        if by_language:
            weights = ContextWeights(
                tuning.bigrams,
                tuning.sentences,
                tuning.case,
                tuning.switch,
                tuning.temperature,
                tuning.odd_break,
            )
        path, chances = choose(candidates, context, language, weights)
        rated = list(zip(candidates, chances, strict=True))
        return [self._found(candidates[i], rated, labels) for i in path]

    def _guesses(
        self, lattice: Lattice, language: Language, alone: bool, effort: float
    ) -> list[Guess]:
        count, tuning = self.top + _SPARE, self.tuning
        if self.word_list:
            return self.word_list.search(lattice, count)
        if self.literal:
            return search(lattice, self.script, language, tuning.literal, count)
        guesses = search(lattice, self.script, language, tuning, count, effort)
        if alone and len(lattice) <= _MOST_LETTER_STROKES:
            # With nothing around it, one character is as likely as another: `u` no less than `a`.
            for guess in search(lattice, self.script, language, tuning.literal, count):
                if len(text := self.script.composed(guess.labels)) == 1:
                    prior = tuning.weight * self._alone(text) + tuning.per_letter
                    guesses.append(guess._replace(score=guess.score + prior))
            guesses.sort(key=attrgetter("score"), reverse=True)
        return guesses

    def _alone(self, character: str) -> float:
        if character.isdecimal():
            return self.tuning.alone_digit
        plain = character.isalpha() and self.script.folded(character) == character
        return self.tuning.alone if plain else self.tuning.alone_sign

    def _candidates(
        self,
        guesses: list[Guess],
        lattice: Lattice,
        strokes: Strokes,
        span: WordSpan,
        language: Language,
        labels: list[int],
    ) -> list[Candidate]:
        first, end, score = span
        own, tuning = lattice[first:end], self.tuning
        by_text: dict[str, Guess] = {}
        for guess in guesses:
            text = guess.labels if self.word_list else self._written(guess.labels, language)
            if text and (self.word_list or self._may_offer(text, labels[first:end])):
                by_text.setdefault(text, guess)
        if not by_text:
            text, least = self._least_bad(own)
            return [Candidate(text, first, end, score + least)]
        totals = {text: score + guess.score for text, guess in by_text.items()}
        if tuning.contour and not self.literal:
            above, below = contour.reach(strokes.knots[first:end], strokes.trace[first:end])
            for text in totals:
                totals[text] -= tuning.contour * contour.mismatch(text, above, below, self.script)
        for text in totals if language.own_cased and not self.literal else ():
            totals[text] += tuning.own_case * (text.strip(_AROUND) in language.own_cased)
        return [Candidate(text, first, end, totals[text], g.entry) for text, g in by_text.items()]

    def _may_offer(self, text: str, labels: list[int]) -> bool:
        if self.alphabet and not self.alphabet.allows(text):
            return False
        core = text.strip(_AROUND).lower().removesuffix("'s")
        if not any(core in member.slurs for member in self.language.members):
            return True
        return core in self._literal(labels).lower()

    def _written(self, labels: str, language: Language) -> str:
        text = self.script.composed(labels)
        if language.respellings and not self.literal and not self.alphabet:
            core = text.strip(_AROUND)
            if right := language.respellings.get(core.lower()):
                cased = right.upper() if core.isupper() else right.capitalize()
                return text.replace(core, right if core.islower() else cased)
        return text

    def _literal(self, labels: list[int]) -> str:
        read = [self.script.labels[label] for label, _ in groupby(labels) if label > SPACE]
        return self.script.composed("".join(read))

    def _least_bad(self, lattice: Lattice) -> tuple[str, float]:
        """One character for ink in which the network sees none."""
        gain = (lattice - lattice[:, BLANK, None]).max(axis=0)
        for label in np.argsort(-gain, kind="stable").tolist():
            text = self.script.composed(self.script.labels[label])
            if label > SPACE and text and (not self.alphabet or self.alphabet.allows(text)):
                return text, float(lattice[:, BLANK].sum() + gain[label])
        return self.alphabet.first if self.alphabet else ".", float(lattice[:, BLANK].sum())

    def _found(
        self, word: Candidate, rated: list[tuple[Candidate, float]], labels: list[int]
    ) -> Found:
        first, end = word.first, word.end
        # Breaks that differ only in who gets a dot give the same word.
        near = [each for each in rated if abs(each[0].first - first) + abs(each[0].end - end) <= 3]
        chance = {other.text: 0.0 for other, _ in near if other.first == first and other.end == end}
        for other, each in near:
            if other.text in chance:
                chance[other.text] += each
        most = min(chance.pop(word.text), 1.0)
        others = _varied(word.text, chance, self.top - 1)
        alternatives = tuple(
            Alternative(text, round(min(each, most) * self.tuning.sureness, 4))
            for text, each in [(word.text, most), *others]
        )
        literal = word.text if self.literal else self._literal(labels[first:end]) or word.text
        return Found(first, end, alternatives, literal)


def _effort(lattice: Lattice, runs: list[WordSpan]) -> float:
    """Scribbles keep the whole beam busy in every run, and are not worth a wait."""
    doubt = [0.0, *np.cumsum(-lattice.max(axis=1)).tolist()]
    allowed = _DOUBT_A_STROKE * max(len(lattice), _FEW_STROKES)
    return allowed / max(sum(doubt[end] - doubt[first] for first, end, _ in runs), allowed)


def _varied(best: str, chances: dict[str, float], count: int) -> list[tuple[str, float]]:
    """The likeliest, but other words come before a third way to case or punctuate one."""
    ranked = sorted(chances.items(), key=itemgetter(1), reverse=True)
    if len(ranked) <= count:
        return ranked
    cores = [text.strip(_AROUND).lower() or text for text in (best, *dict(ranked))]
    surplus = [cores[:n].count(core) >= _MOST_FORMS for n, core in enumerate(cores)][1:]
    return [ranked[n] for n in sorted(sorted(range(len(ranked)), key=surplus.__getitem__)[:count])]


@lru_cache(maxsize=4)
def _numeric(script: Script, signs: str | None) -> Alphabet | None:
    digits = "".join(filter(str.isdecimal, script.characters))
    return Alphabet(digits + signs, script) if signs and digits else None
