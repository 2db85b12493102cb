"""The beam search for one word through the lattice.

The language's probability of a spelling is a sum over two ways to come by it: through the lexicon,
and letter by letter from the n-grams. So a known word is preferred, and no spelling is ruled out.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.readers.lattice.tuning import PAIRED, Tuning
from pend.readers.lattice.types import NEVER, Lattice
from pend.text.forms import EDGE, RUN, symbol_of
from pend.text.language import Language
from pend.text.lexicon import CHILD, CODE, ENTRY, NONE, SIBLING, Bytes, Links
from pend.text.logs import log_sum
from pend.text.ngrams import LetterModel, next_letter
from pend.text.orthography import BEGIN, CAPITAL, INITIAL, LOWER, MIXED, UPPER, Orthography
from pend.text.script import BLANK, SPACE, Script, is_letter

_IMPOSSIBLE = -1e30
# What the search knows of a label: its lower-case code point, its symbol among the forms,
# whether it is a lower-case or a capital letter, and the label of its other case or else BLANK.
_LOWERED, _SYMBOL, _IS_LOWER, _IS_UPPER, _SWAPPED = range(5)
_APOSTROPHE = ord("'")
_MOST_PREFIXES = 100_000  # only a scribble comes near
_NARROWEST = 3
_USUAL_PAIR_COST = 2.6
_SHORTEST_PART = 3  # of a compound

# The case of a run of letters after one more lower-case or capital letter.
_AFTER_LOWER = np.array([LOWER, LOWER, CAPITAL, CAPITAL, MIXED, MIXED])
_AFTER_UPPER = np.array([INITIAL, MIXED, UPPER, MIXED, UPPER, MIXED])
_MIXED_AGAIN = 3.0  # for each further capital in a word of mixed case
_UNKNOWN = -1  # the row of the case costs for a word that the lexicon lacks
_WEIGHT, _NOT_IN_LEXICON, _SPELLING, _UNKNOWN_LETTER, _COMPOUNDING, _CLEAR, _OTHER_CASE = range(7)

# A prefix is a row of each of two tables. It follows up to two paths through the lexicon, since
# "haus" may go on as "haustier" or have ended, before "tür".
_PARENT, _LABEL, _CHILD, _SIBLING, _LENGTH, _FRAME = range(6)
_HISTORY, _FORM, _CASE, _WORD, _RUN_LENGTH, _NODE = range(6, 12)
_SPELT, _BONUS, _PRIOR, _ENDS_BLANK, _ENDS_LABEL, _NEXT_BLANK, _NEXT_LABEL, _BEFORE_WORD = range(8)
_PATHS = 2


class Guess(NamedTuple):
    labels: str
    score: float
    entry: int
    """The lexicon's number for its last word, or NONE."""


def search(
    lattice: Lattice,
    script: Script,
    language: Language,
    tuning: Tuning,
    count: int,
    effort: float = 1.0,
) -> list[Guess]:
    """The best `count` readings of the lattice as one word, best first.

    With an `effort` under 1 the beam is so much narrower, and there may be fewer.
    """
    constants = _constants(script, language.forms.signs, language.orthography, tuning)
    tables = (*language.lexicon, language.letters, language.forms.table, *constants)
    width = max(round(effort * max(tuning.beam, count)), _NARROWEST)
    labels, scores, entries = _search(lattice, tables, width, tuning.margin, count)
    spelt = "".join([script.labels[label] for label in labels.tolist()]).split("\0")
    return list(map(Guess, spelt, scores.tolist(), entries.tolist()))


@lru_cache(maxsize=16)
def _constants(
    script: Script, signs: str, orthography: Orthography, tuning: Tuning
) -> tuple[Floats, Indices, Floats, Floats]:
    unknown = min(tuning.unknown + orthography.unknown, -0.5)
    weights = (tuning.weight, unknown, tuning.spelling, tuning.per_unknown_letter)
    traits = [
        (
            ord(label.lower()[0]),
            symbol_of(label, signs),
            label.islower() and len(label.upper()) == 1,  # ß has no capital, and so no case
            label.isupper(),
            script.number.get(label.swapcase(), BLANK) if label.swapcase() != label else BLANK,
        )
        for label in script.labels
    ]
    more = (orthography.compounding, tuning.clear, tuning.other_case)
    return (
        np.array([*weights, *more]),
        np.array(traits),
        np.array(orthography.case_costs, np.float64),
        _bonuses(script, tuning),
    )


def _bonuses(script: Script, tuning: Tuning) -> Floats:
    """For a label (columns) after another. BLANK stands for the start and the end."""
    bonuses = np.full((len(script.labels),) * 2, tuning.per_letter)
    bonuses[:, BLANK] = 0.0
    if tuning.pair_costs:
        costs = np.pad(np.array(tuning.pair_costs), (0, 1), constant_values=_USUAL_PAIR_COST)
        costs[0, 0] = _USUAL_PAIR_COST
        places = [PAIRED.find(c.lower()) if is_letter(c) else 0 for c in script.labels]
        bonuses += tuning.rare_pairs * (costs[np.ix_(places, places)] - _USUAL_PAIR_COST)
    return bonuses


_Tables = tuple[
    Links, Singles, Singles, Bytes, LetterModel, Singles, Floats, Indices, Floats, Floats
]


@kernel
def _search(
    ink: Lattice, tables: _Tables, width: int, margin: float, wanted: int
) -> tuple[Indices, Floats, Indices]:
    """The labels of the best readings, each followed by BLANK; their scores; their entries."""
    forms, weights, bonuses = tables[5], tables[6], tables[9]
    lattice = _with_other_case(ink, tables[7], weights[_OTHER_CASE], margin)
    frames, classes = lattice.shape
    tried = 12  # labels a frame
    links = np.empty(
        (min(frames * width * tried, _MOST_PREFIXES) + frames + 1, _NODE + _PATHS), np.int32
    )
    score = np.empty((len(links), _BEFORE_WORD + _PATHS))
    for column in range(links.shape[1]):
        links[0, column] = 0 if column in (_LABEL, _LENGTH, _HISTORY, _FORM, _CASE) else NONE
    score[0, _SPELT] = score[0, _BONUS] = score[0, _PRIOR] = score[0, _ENDS_BLANK] = 0.0
    score[0, _ENDS_LABEL] = _IMPOSSIBLE
    beam, totals = np.zeros(width + 1, np.int64), np.zeros(width + 1)
    likely, chances = np.zeros(tried + 1, np.int64), np.zeros(tried + 1)
    touched = np.empty(width * (tried + 1), np.int64)
    prefixes = alive = 1

    for t in range(frames):
        top, options = lattice[t, BLANK], 0
        for label in range(SPACE + 1, classes):
            top = max(top, lattice[t, label])
        for label in range(SPACE + 1, classes):
            if lattice[t, label] > top - margin:
                options = _rank(likely, chances, options, label, np.float64(lattice[t, label]))
        floor, count = totals[0] + top - margin, 0
        for b in range(alive):
            p = beam[b]
            links[p, _FRAME], touched[count], count = t, p, count + 1
            either = log_sum(score[p, _ENDS_BLANK], score[p, _ENDS_LABEL])
            score[p, _NEXT_BLANK] = either + lattice[t, BLANK]
            score[p, _NEXT_LABEL] = score[p, _ENDS_LABEL] + lattice[t, links[p, _LABEL]]
        for b in range(alive if options else 0):
            p = beam[b]
            either = totals[b] - score[p, _PRIOR]
            # A poor prefix gets only the best labels, which saves much where ink is unclear.
            for option in range(min(options, width // (b + 1) + 2)):
                if totals[b] + chances[option] < floor:
                    break
                label = likely[option]
                child = links[p, _CHILD]
                while child != NONE and links[child, _LABEL] != label:
                    child = links[child, _SIBLING]
                if child == NONE:
                    if prefixes + frames == len(links):
                        continue
                    child, prefixes = prefixes, prefixes + 1
                    _extend(links, score, p, prefixes - 1, label, tables)
                if links[child, _FRAME] != t:
                    links[child, _FRAME], touched[count], count = t, child, count + 1
                    score[child, _NEXT_BLANK] = score[child, _NEXT_LABEL] = _IMPOSSIBLE
                before = score[p, _ENDS_BLANK] if label == links[p, _LABEL] else either
                score[child, _NEXT_LABEL] = log_sum(
                    score[child, _NEXT_LABEL], before + chances[option]
                )
        alive = 0
        for i in range(count):
            p = touched[i]
            score[p, _ENDS_BLANK] = score[p, _NEXT_BLANK]
            score[p, _ENDS_LABEL] = score[p, _NEXT_LABEL]
            total = log_sum(score[p, _ENDS_BLANK], score[p, _ENDS_LABEL]) + score[p, _PRIOR]
            alive = _rank(beam, totals, alive, p, total)
        while totals[alive - 1] < totals[0] - margin:
            alive -= 1

    # What the ink alone says is always tried, however little the language likes it.
    plain, clarity = _best_labels(ink)
    p = 0
    for label in plain:
        child = links[p, _CHILD]
        while child != NONE and links[child, _LABEL] != label:
            child = links[child, _SIBLING]
        if child == NONE:
            child, prefixes = prefixes, prefixes + 1
            _extend(links, score, p, prefixes - 1, label, tables)
        p = np.int64(child)
    place = 0
    while place < alive and beam[place] != p:
        place += 1
    if place == alive:
        beam[place], totals[place], alive = p, clarity + score[p, _PRIOR], alive + 1
    clarity = max(clarity, totals[place] - score[p, _PRIOR])

    priors, best, winner = np.empty(alive), _IMPOSSIBLE, place
    for b in range(alive):
        p = beam[b]
        prior = _end_run(links, score, p, tables)[0] + forms[links[p, _FORM], EDGE]
        priors[b] = weights[_WEIGHT] * prior + score[p, _BONUS] + bonuses[links[p, _LABEL], BLANK]
        totals[b] += priors[b] - score[p, _PRIOR]
        if p and totals[b] > best:
            best, winner = totals[b], b
    # Clear ink says which letters were written, but not which case was meant.
    if links[beam[place], _CASE] != MIXED and not _same_letters(
        links, beam[winner], plain, tables[7]
    ):
        held_against = max(priors[winner] - priors[place], 0.0)
        totals[place] += weights[_CLEAR] * math.exp(2 * min(clarity, 0.0)) * held_against
    winners, scores, count = np.zeros(wanted + 1, np.int64), np.zeros(wanted + 1), 0
    for b in range(alive):
        if beam[b] and totals[b] > NEVER / 2:
            count = _rank(winners, scores, count, beam[b], totals[b])
    labels, entries = np.zeros(count * (frames + 1), np.int64), np.empty(count, np.int64)
    used = 0
    for b in range(count):
        p = winners[b]
        entries[b], length = _end_run(links, score, p, tables)[1], links[p, _LENGTH]
        while p:
            labels[used + links[p, _LENGTH] - 1] = links[p, _LABEL]
            p = np.int64(links[p, _PARENT])
        used += length + 1
    return labels[:used], scores[:count], entries


@kernel
def _with_other_case(lattice: Lattice, traits: Indices, chance: float, margin: float) -> Lattice:
    """People write R for r and t for T. Which was meant is for the language to say."""
    both = lattice.copy()
    for t in range(len(lattice)):
        for label in range(lattice.shape[1]):
            other = traits[label, _SWAPPED]
            if other != BLANK and lattice[t, label] + chance > -margin:
                both[t, other] = log_sum(np.float64(lattice[t, other]), lattice[t, label] + chance)
    return both


@kernel
def _best_labels(lattice: Lattice) -> tuple[Indices, float]:
    """The labels on the best path, and its log-probability."""
    labels, count, last, total = np.empty(len(lattice), np.int64), 0, BLANK, 0.0
    for t in range(len(lattice)):
        best = BLANK
        for label in range(SPACE + 1, lattice.shape[1]):
            if lattice[t, label] > lattice[t, best]:
                best = label
        if best != BLANK and best != last:
            labels[count], count = best, count + 1
        last, total = best, total + lattice[t, best]
    return labels[:count], total


@kernel
def _same_letters(links: Links, p: int, labels: Indices, traits: Indices) -> bool:
    if links[p, _LENGTH] != len(labels):
        return False
    for i in range(len(labels) - 1, -1, -1):
        if traits[links[p, _LABEL], _LOWERED] != traits[labels[i], _LOWERED]:
            return False
        p = links[p, _PARENT]
    return True


@kernel
def _extend(links: Links, score: Floats, p: int, new: int, label: int, tables: _Tables) -> None:
    """Makes the prefix `new` from `p` and one more label, with its prior."""
    nodes, prefix_share, share, _, letters, forms, weights, traits, case_costs, bonuses = tables
    code, symbol, symbols = traits[label, _LOWERED], traits[label, _SYMBOL], forms.shape[1]
    for column in range(links.shape[1]):
        links[new, column] = links[p, column] if _HISTORY <= column < _NODE else NONE
    links[new, _PARENT], links[new, _LABEL], links[new, _LENGTH] = p, label, links[p, _LENGTH] + 1
    links[new, _SIBLING], links[p, _CHILD] = links[p, _CHILD], new

    form, spelt, restart = links[p, _FORM], score[p, _SPELT], _IMPOSSIBLE
    surcharge = 0.0
    if symbol != RUN:
        spelt, links[new, _WORD] = _end_run(links, score, p, tables)
        spelt += forms[form, symbol]
        links[new, _FORM] = (form * symbols + symbol) % (symbols * symbols)
        links[new, _CASE] = links[p, _CASE] if code == _APOSTROPHE else BEGIN
        restart = _IMPOSSIBLE if p else 0.0  # a user's word may begin with a digit
    else:
        if form % symbols != RUN:
            restart = spelt + forms[form, RUN]
            spelt = restart + weights[_NOT_IN_LEXICON]
            links[new, _FORM] = (form * symbols + RUN) % (symbols * symbols)
            links[new, _HISTORY], links[new, _RUN_LENGTH] = letters.start, 0
        elif links[p, _RUN_LENGTH] >= _SHORTEST_PART:
            for path in range(_PATHS):
                node = links[p, _NODE + path]
                if node != NONE and nodes[node, ENTRY] != NONE:
                    ended = score[p, _BEFORE_WORD + path] + math.log(share[nodes[node, ENTRY]])
                    restart = max(restart, ended + weights[_COMPOUNDING])
        chance, links[new, _HISTORY] = next_letter(letters, np.int64(links[new, _HISTORY]), code)
        spelt += weights[_SPELLING] * chance + weights[_UNKNOWN_LETTER]
        links[new, _RUN_LENGTH] += 1
        case = links[p, _CASE]
        if traits[label, _IS_LOWER]:
            links[new, _CASE] = _AFTER_LOWER[case]
        elif traits[label, _IS_UPPER]:
            fresh = traits[links[p, _LABEL], _LOWERED] == _APOSTROPHE and case != UPPER  # l'Europe
            links[new, _CASE] = _AFTER_UPPER[BEGIN if fresh else case]
            surcharge = _MIXED_AGAIN * (case == MIXED and not fresh)
    spelt -= surcharge
    score[new, _SPELT] = spelt

    prior = spelt
    best = second = _IMPOSSIBLE
    for path in range(_PATHS + 1):
        node = links[p, _NODE + path] if path < _PATHS else (0 if restart > _IMPOSSIBLE else NONE)
        node = nodes[node, CHILD] if node != NONE else NONE
        while node != NONE and nodes[node, CODE] != code:
            node = nodes[node, SIBLING]
        if node != NONE:
            before = score[p, _BEFORE_WORD + path] if path < _PATHS else restart
            before -= surcharge
            hope = before + math.log(prefix_share[node])
            if hope > best:
                links[new, _NODE + 1] = links[new, _NODE]
                score[new, _BEFORE_WORD + 1] = score[new, _BEFORE_WORD]
                links[new, _NODE], score[new, _BEFORE_WORD], best, second = node, before, hope, best
            elif hope > second:
                links[new, _NODE + 1], score[new, _BEFORE_WORD + 1], second = node, before, hope
    prior = log_sum(prior, best) - (symbol == RUN) * case_costs[_UNKNOWN, links[new, _CASE]]
    score[new, _BONUS] = score[p, _BONUS] + bonuses[links[p, _LABEL], label]
    score[new, _PRIOR] = weights[_WEIGHT] * prior + score[new, _BONUS]


@kernel
def _end_run(links: Links, score: Floats, p: int, tables: _Tables) -> tuple[float, int]:
    """The log-probability of a prefix if its run of letters ends here, and its last word."""
    nodes, _, share, usual_case, letters, forms, weights, _, case_costs, _ = tables
    total, word, case = score[p, _SPELT], np.int64(links[p, _WORD]), links[p, _CASE]
    if links[p, _FORM] % forms.shape[1] == RUN:
        total += weights[_SPELLING] * next_letter(letters, np.int64(links[p, _HISTORY]), EDGE)[0]
        total -= case_costs[_UNKNOWN, case]
        word = np.int64(NONE)
    for path in range(_PATHS):
        node = links[p, _NODE + path]
        if node != NONE and nodes[node, ENTRY] != NONE:
            entry = np.int64(nodes[node, ENTRY])
            known = score[p, _BEFORE_WORD + path] + math.log(share[entry])
            known -= case_costs[usual_case[entry], case]
            word = entry if known > total or word == NONE else word
            total = log_sum(total, known)
    return total, int(word)


@kernel
def _rank(items: Indices, values: Floats, count: int, item: int, value: float) -> int:
    """Puts an item in a list that is best first, and whose last place is only room to work in."""
    place = count
    while place and values[place - 1] < value:
        items[place], values[place] = items[place - 1], values[place - 1]
        place -= 1
    items[place], values[place] = item, value
    return min(count + 1, len(items) - 1)
