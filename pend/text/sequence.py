"""Chooses among candidate words by what stands before each: bigrams, case, sentences, language."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.text.context import NO_CASES, OPENING, joinable, kind_and_role, last_word
from pend.text.language import Language
from pend.text.lexicon import NONE
from pend.text.path import Ways, best_path, links_of

_FAINT = 2e-3  # what follows so unlikely a candidate is not worth the sentence model's time
_UNSCORED = -1.0
_OFF_TOPIC = 0.1  # the share of words that owe nothing to those before, as in a list
_WORDS_BEFORE = 4
_UNKNOWN_SHARE = 1e-8


class Candidate(NamedTuple):
    """A word in the frames from `first` to before `end`. Another may begin at `end + 1`."""

    text: str
    first: int
    end: int
    score: float
    entry: int = NONE
    """The lexicon's number for its last run of letters."""
    member: int = 0
    """Which of the language's `members` it is in."""


class ContextWeights(NamedTuple):
    bigrams: float = 0.0
    sentences: float = 0.0
    case: float = 0.0
    switch: float = 0.0
    temperature: float = 1.0
    odd_break: float = 0.0


def choose(
    candidates: Sequence[Candidate], context: str, language: Language, weights: ContextWeights
) -> tuple[list[int], list[float]]:
    """The candidates of the best reading, and the chance of each. They come by rising `end`."""
    before = last_word(context)
    every = [Candidate(before, -1, -1, 0.0), *candidates]
    table = np.array(
        [(c.first, c.end, c.entry, c.member, *_traits(c.text)) for c in every]
    ).T.copy()
    firsts, ends, entries, members, kinds, roles, open_ended, is_long = table
    links = links_of(firsts, ends)
    one, other = links.T
    scores = np.array([each.score for each in every])[other]
    has_context = bool(before) or bool(one.any())
    # The text before the first candidates belongs to whichever language these are in.
    same = (members[one] == members[other]) | (one == 0)
    # Two parts of one word gain nothing by following each other, as they would not if joined.
    odd = np.zeros(len(links), np.bool_)
    if weights.odd_break and has_context:
        in_prose = np.array([each.orthography.cases is not NO_CASES for each in language.members])
        joins_next, joins_last = np.array([joinable(each.text) for each in every]).T
        odd = (joins_next[one] & joins_last[other] > 0) & in_prose[
            np.where(one, members[one], members[other])
        ]
        scores += weights.odd_break * odd
    rows = roles[one]
    if has_context and not before:
        rows[(one == 0) & (ends[other] < ends[-1])] = OPENING
    for number, member in enumerate(language.members):
        own = same & (members[other] == number)
        cases = member.orthography.case_table[rows, kinds[other]]
        if not has_context:  # a character by itself is as likely in one case as in the other
            cases *= is_long[other]
        scores += weights.case * cases * (members[other] == number)
        if weights.bigrams and has_context:
            entries[0] = member.entry(before.lstrip("\"'([«„¿¡")) if before else NONE
            leading = np.where(own & ~odd & (open_ended[one] > 0), entries[one], NONE)
            scores += weights.bigrams * member.bigrams.scores(leading, entries[other])
    if language.others:
        opening = _opening(context, language, weights.switch)
        scores += np.where(one == 0, opening[members[other]], weights.switch * ~same)
    ways = best_path(links, scores, ends, weights.temperature)
    if weights.sentences and has_context and any(each.sentences for each in language.members):
        texts, context = [each.text for each in every], context if before else ""
        for number, member in enumerate(language.members):
            own = same & ~odd & (members[other] == number)
            scores[own] += weights.sentences * _in_sentence(
                member, context, texts, ways, links[own]
            )
        ways = best_path(links, scores, ends, weights.temperature)
    return (ways.best - 1).tolist(), ways.chances[1:].tolist()


def _in_sentence(
    language: Language, context: str, texts: list[str], ways: Ways, links: Indices
) -> Floats:
    """Each candidate is taken to follow the words that lead best to it without this model."""
    if language.sentences is None:
        return np.zeros(len(links))
    wanted, came_from = np.zeros(len(texts), np.bool_), ways.came_from.tolist()
    for i in np.flatnonzero(ways.chances > _FAINT).tolist():
        while not wanted[i]:
            wanted[i], i = True, came_from[i]
    scores = language.sentences.scores(context, texts, np.where(wanted, ways.came_from, -1), links)
    mixed = np.log(_OFF_TOPIC + (1 - _OFF_TOPIC) * np.exp(np.minimum(scores, 12)))
    return np.where(wanted[links[:, 0]], mixed, _UNSCORED)


def _opening(context: str, language: Language, switch: float) -> Floats:
    """The score of going on in each language, by how well it knows the last words."""
    scores = np.full(len(language.members), switch / 3)
    scores[0] = 0.0
    for word in context.split()[-_WORDS_BEFORE:]:
        entries = [(each, each.entry(word.strip("\"'()[],.;:!?"))) for each in language.members]
        shares = [_UNKNOWN_SHARE if e == NONE else each.lexicon.share[e] for each, e in entries]
        scores += 0.5 * np.log(shares)
        scores = np.maximum(scores - scores.max(), switch)
    return scores


@lru_cache(maxsize=2048)
def _traits(text: str) -> tuple[int, int, bool, bool]:
    return *kind_and_role(text), text[-1:].isalpha(), len(text) > 1
