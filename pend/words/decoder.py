"""The word decoder: chooses the breaks and the words of a lattice together."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pend.allographs.alphabet import BLANK, NAMES, SPACE, composed
from pend.allographs.network import Lattice
from pend.events import Alternative
from pend.motor.strokes import Strokes
from pend.motor.track import Floats, Indices
from pend.words import contour
from pend.words.breaks import Span, spans
from pend.words.closed import WordList
from pend.words.context import case_bonus, last_word
from pend.words.language import Language
from pend.words.lexicon import NONE
from pend.words.restrict import Alphabet
from pend.words.search import Guess, search
from pend.words.tuning import Tuning

_SPARE = 5  # guesses beyond those asked for, since the words around may reorder them


class Found(NamedTuple):
    """A word in strokes `first` to `end`."""

    first: int
    end: int
    alternatives: tuple[Alternative, ...]
    literal: str


class _Choices(NamedTuple):
    span: Span
    texts: list[str]
    scores: Floats
    entries: Indices


@dataclass(frozen=True, eq=False)
class Decoder:
    language: Language
    top: int = 5
    literal: bool = False
    word_list: WordList | None = None
    alphabet: Alphabet | None = None
    tuning: Tuning = field(default_factory=Tuning)

    def decode(
        self, lattice: Lattice, strokes: Strokes, context: str = "", one_word: bool = False
    ) -> list[Found]:
        """At least one word; together they cover all the strokes."""
        if self.alphabet:
            lattice = self.alphabet.narrow(lattice)
        whole = [Span(0, len(lattice), 0.0)]
        bias = 0.0 if self.literal else self.tuning.per_break
        choices = [
            self._choices(lattice, strokes, span)
            for span in (whole if one_word else spans(lattice, bias))
        ]
        before = last_word(context)
        entry = self.language.lexicon.entry(before.lstrip("\"'([")) if before else NONE
        start = _Choices(Span(-1, -1, 0.0), [before], np.zeros(1), np.array([entry]))
        path, chances = self._best_path([start, *choices], len(lattice))
        return [self._found(lattice, choices, chances[1:], i - 1, pick) for i, pick in path]

    def _choices(self, lattice: Lattice, strokes: Strokes, span: Span) -> _Choices:
        own, count = lattice[span.first : span.end], self.top + _SPARE
        if self.word_list:
            guesses = self.word_list.search(own, count)
        else:
            tuning = (
                replace(self.tuning, weight=0.0, per_letter=0.0) if self.literal else self.tuning
            )
            guesses = search(own, self.language, tuning, count)
        by_text: dict[str, Guess] = {}
        for guess in guesses:
            text = guess.names if self.word_list else self._written(guess.names)
            if text and (self.word_list or not self.alphabet or self.alphabet.allows(text)):
                by_text.setdefault(text, guess)
        if not by_text:
            text, score = self._least_bad(own)
            by_text[text] = Guess(text, score, NONE)
        scores = np.array([guess.score for guess in by_text.values()]) + span.score
        if len(by_text) > 1 and not self.literal:
            part = slice(span.first, span.end)
            reach = contour.reach(strokes.knots[part], strokes.trace[part])
            scores -= [self.tuning.contour * contour.mismatch(text, *reach) for text in by_text]
        return _Choices(span, list(by_text), scores, np.array([g.entry for g in by_text.values()]))

    def _written(self, names: str) -> str:
        text = composed(names)
        if self.language.respellings and not self.literal and not self.alphabet:
            core = text.strip("\"'()[],.;:!?")
            if right := self.language.respellings.get(core.lower()):
                cased = right.upper() if core.isupper() else right.capitalize()
                return text.replace(core, right if core.islower() else cased)
        return text

    def _least_bad(self, lattice: Lattice) -> tuple[str, float]:
        """One character for ink in which the network sees none."""
        gain = (lattice - lattice[:, BLANK, None]).max(axis=0)
        for name in np.argsort(-gain, kind="stable").tolist():
            text = composed(NAMES[name])
            if name > SPACE and text and (not self.alphabet or self.alphabet.allows(text)):
                return text, float(lattice[:, BLANK].sum() + gain[name])
        return self.alphabet.first if self.alphabet else ".", float(lattice[:, BLANK].sum())

    def _link(self, before: _Choices, after: _Choices) -> Floats:
        if self.literal or self.word_list:
            return np.zeros((len(before.texts), len(after.texts)))
        entries = before.entries.copy()
        entries[[not text[-1:].isalpha() for text in before.texts]] = NONE
        bigrams = self.language.bigrams.between(entries, after.entries)
        cases = case_bonus(before.texts, after.texts)
        return self.tuning.bigrams * bigrams + self.tuning.case * cases

    def _best_path(
        self, choices: list[_Choices], frames: int
    ) -> tuple[list[tuple[int, int]], list[Floats]]:
        """The best (choices, pick) for each word, and every pick's probability over all paths."""
        heat = self.tuning.temperature
        ending: dict[int, list[int]] = defaultdict(list, {-1: [0]})
        best, forward = [choices[0].scores], [choices[0].scores]
        links: list[list[tuple[int, Floats]]] = [[]]
        for j, after in enumerate(choices[1:], 1):
            links.append([(i, self._link(choices[i], after)) for i in ending[after.span.first - 1]])
            top = total = np.full(len(after.texts), -np.inf)
            for i, link in links[j]:
                top = np.maximum(top, (best[i][:, None] + link).max(axis=0))
                total = np.logaddexp(total, np.logaddexp.reduce(forward[i][:, None] + link / heat))
            best.append(top + after.scores)
            forward.append(total + after.scores / heat)
            ending[after.span.end].append(j)

        backward = [
            np.full(len(c.texts), 0.0 if c.span.end == frames else -np.inf) for c in choices
        ]
        for j in reversed(range(len(choices))):
            for i, link in links[j]:
                onward = (link + choices[j].scores) / heat + backward[j]
                backward[i] = np.logaddexp(backward[i], np.logaddexp.reduce(onward, axis=1))
        chances = [np.exp(f + b - backward[0]) for f, b in zip(forward, backward, strict=True)]

        path = []
        ways = [(j, best[j]) for j in ending[frames]]
        while True:
            j, scores = max(ways, key=lambda way: way[1].max())
            if j == 0:
                return path[::-1], chances
            path.append((j, int(scores.argmax())))
            ways = [(i, best[i] + link[:, path[-1][1]]) for i, link in links[j]]

    def _found(
        self, lattice: Lattice, choices: list[_Choices], chances: list[Floats], i: int, pick: int
    ) -> Found:
        span, texts = choices[i].span, choices[i].texts
        chance = dict.fromkeys(texts, 0.0)
        for other, theirs in zip(choices, chances, strict=True):
            # Breaks that differ only in who gets a dot give the same word.
            if abs(other.span.first - span.first) + abs(other.span.end - span.end) <= 3:
                for text, each in zip(other.texts, theirs.tolist(), strict=True):
                    if text in chance:
                        chance[text] += each
        first = min(chance.pop(texts[pick]), 1.0)
        others = sorted(chance.items(), key=lambda item: -item[1])[: self.top - 1]
        ranked = [(texts[pick], first), *((text, min(each, first)) for text, each in others)]
        alternatives = tuple(
            Alternative(text, round(each * self.tuning.sureness, 4)) for text, each in ranked
        )
        names = lattice[span.first : span.end].argmax(axis=1).tolist()
        greedy = composed("".join(NAMES[name] for name, _ in groupby(names) if name > SPACE))
        literal = texts[pick] if self.literal else greedy or texts[pick]
        return Found(span.first, span.end, alternatives, literal)
