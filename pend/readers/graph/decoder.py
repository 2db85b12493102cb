"""Chooses the breaks and the words of a line together, given a graph for any run of its traces."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import Self

from pend.core.errors import PendError
from pend.core.events import Alternative
from pend.readers.graph.letter_graph import LetterGraph, best_route
from pend.readers.graph.line import UprightLine, WordInk
from pend.readers.graph.prefixes import WordTrie
from pend.readers.graph.search import search, spellings_of
from pend.readers.lattice.search import Guess
from pend.readers.lattice.tuning import Tuning
from pend.readers.lattice.types import NEVER
from pend.readers.protocol import ReaderOptions, Segment, WordResult, followed_by
from pend.text.context import last_word
from pend.text.language import Language
from pend.text.lexicon import NONE
from pend.text.script import Script
from pend.text.sequence import Candidate, ContextWeights, choose

_SPARE = 3  # guesses beyond those asked for, since the words around may reorder them
_MOST_ALONE = 4  # ink that is read as more letters than this is not one
_AROUND = "\"'()[],.;:!?«»„¿¡*_-"

Check = Callable[[str], float]
"""What else a word's ink has to say about a spelling, as a log-likelihood."""


@dataclass(frozen=True, eq=False)
class GraphDecoder:
    script: Script
    language: Language
    options: ReaderOptions
    tuning: Tuning
    listed: WordTrie | None = None

    @classmethod
    def of(
        cls, language: Language, options: ReaderOptions, tuning: Tuning, more: Iterable[str] = ()
    ) -> Self:
        """`more` are names that the script may have no labels for."""
        script = language.script.extended(language.script.missing("".join(more)))
        allowed, listed = options.alphabet, None
        if allowed is not None and not any(map(script.can_spell, allowed.replace(" ", ""))):
            raise PendError(
                "the alphabet has no character that pend can read; "
                f"give some of those that {language.name!r} is written in"
            )
        if options.lexicon is not None and not options.literal:
            words = (w for w in options.lexicon if allowed is None or set(w).issubset(allowed))
            if not (listed := WordTrie(words, script)).words:
                raise PendError("the lexicon has no word that pend can read; list one word a line")
        return cls(script, language, options, tuning, listed)

    def with_words(self, words: Sequence[str]) -> Self:
        return replace(self, language=self.language.with_own(words))

    def with_names(self, names: Sequence[str]) -> Self:
        if self.script.can_spell("".join(names)):
            return self
        return self.of(self.language, self.options, self.tuning, names)

    def decode(
        self, segment: Segment, analyse: Callable[[WordInk], tuple[LetterGraph, Check | None]]
    ) -> list[WordResult]:
        line, tuning = UprightLine.of(segment), self.tuning
        language, context = self.language.in_mode(segment.mode), segment.context
        by_language = not (self.options.literal or self.listed)
        runs = {(0, 1): (0.0, list(range(len(segment.traces))))}
        if not segment.one_word:
            found = line.words(tuning.per_break + language.orthography.spacing)
            runs = {(first, end): (score, places) for (first, end, score), places in found}
        candidates: list[Candidate] = []
        graphs: dict[tuple[int, int], LetterGraph] = {}
        for span, (score, places) in runs.items():
            graphs[span], check = analyse(line.word(places))
            alone = len(places) == len(segment.traces) and not last_word(context)
            for number, member in enumerate(language.members if by_language else [language]):
                guesses = self._guesses(graphs[span], member, alone and segment.mode == "text")
                for text, own, entry in guesses:
                    own += check(text) if check and not self.options.literal else 0.0
                    candidates.append(Candidate(text, *span, score + own, entry, number))
        weights = ContextWeights(temperature=tuning.temperature)
        if by_language:
            weights = ContextWeights(
                tuning.bigrams, tuning.sentences, tuning.case, tuning.switch, tuning.temperature
            )
        path, chances = choose(candidates, context, language, weights)
        words = []
        for word in (candidates[i] for i in path):
            span, graph = (word.first, word.end), graphs[word.first, word.end]
            traces = tuple(segment.traces[place] for place in sorted(runs[span][1]))
            literal = "".join(graph.names[step.column] for step in best_route(graph).steps)
            literal = word.text if self.options.literal else literal or word.text
            ranked = self._ranked(word, zip(candidates, chances, strict=True))
            words.append(WordResult.of(traces, ranked, literal, context, language))
            context = followed_by(context, [words[-1].word])
        return words

    def sequences(self, graph: LetterGraph, count: int) -> list[str]:
        """The best sequences of letters, by the ink alone."""
        guesses = self._search(graph, self.language, self.tuning.literal, count)
        return [self.script.composed(guess.labels) for guess in guesses]

    def _guesses(self, graph: LetterGraph, language: Language, alone: bool) -> list[Guess]:
        """At least one. Their labels are text."""
        count, tuning = self.options.top + _SPARE, self.tuning
        if self.listed:
            shortest = Guess(self._shortest, NEVER / 2, NONE)
            return self._search(graph, language, tuning, count, self.listed) or [shortest]
        literal = self.options.literal
        guesses = self._search(graph, language, tuning.literal if literal else tuning, count)
        if alone and not literal and len(best_route(graph).steps) <= _MOST_ALONE:
            # With nothing around it, one character is as likely as another.
            for guess in self._search(graph, language, tuning.literal, count, self._characters):
                prior = tuning.alone if guess.labels.isalpha() else tuning.alone_sign
                prior -= guess.labels.isupper()
                score = guess.score + tuning.weight * prior + tuning.per_letter
                guesses.append(guess._replace(score=score))
        by_text: dict[str, Guess] = {}
        for guess in sorted(guesses, key=attrgetter("score"), reverse=True):
            text = self.script.composed(guess.labels)
            core = text.strip(_AROUND).lower()
            if text and (literal or not any(core in each.slurs for each in self.language.members)):
                by_text.setdefault(text, guess._replace(labels=text))
        return list(by_text.values()) or [Guess(self._fallback(language), NEVER / 2, NONE)]

    def _search(
        self,
        graph: LetterGraph,
        language: Language,
        tuning: Tuning,
        count: int,
        listed: WordTrie | None = None,
    ) -> list[Guess]:
        allowed = self._allowed(language)
        spellings = spellings_of(graph.names, self.script, tuning.other_case, allowed)
        return search(graph, spellings, self.script, language, tuning, count, listed)

    def _allowed(self, language: Language) -> str | None:
        signs = language.orthography.digits_and
        if self.options.alphabet is None and signs:
            return "".join(filter(str.isdecimal, self.script.characters)) + signs
        return self.options.alphabet

    def _fallback(self, language: Language) -> str:
        """For ink in which no letter is found."""
        allowed = self._allowed(language) or "."
        return next(filter(str.strip, allowed))

    @cached_property
    def _characters(self) -> WordTrie:
        script = self.script
        return WordTrie(set(script.characters).difference(script.marks), script)

    @cached_property
    def _shortest(self) -> str:
        return min(self.listed.words, key=len) if self.listed else ""

    def _ranked(
        self, word: Candidate, rated: Iterable[tuple[Candidate, float]]
    ) -> tuple[Alternative, ...]:
        chance: dict[str, float] = {}
        for other, each in rated:
            if (other.first, other.end) == (word.first, word.end):
                chance[other.text] = chance.get(other.text, 0.0) + each
        # Nothing was read, and the word only stands for the ink.
        sureness = self.tuning.sureness * (word.score > NEVER / 4)
        most = min(chance.pop(word.text), 1.0)
        others = sorted(chance.items(), key=itemgetter(1), reverse=True)[: self.options.top - 1]
        return tuple(
            Alternative(text, round(min(each, most) * sureness, 4))
            for text, each in [(word.text, most), *others]
        )
