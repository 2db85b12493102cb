"""The beam search for one word through a graph of letters."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.readers.graph.letter_graph import FROM, ROW, SKIP, TO, LetterGraph, reaches
from pend.readers.graph.prefixes import (
    LABEL,
    LENGTH,
    PARENT,
    PRIOR,
    Tables,
    WordTrie,
    as_word,
    empty_prefix,
    known_child,
    listed_child,
    make_child,
    per_letter,
    tables_of,
)
from pend.readers.lattice.search import Guess
from pend.readers.lattice.tuning import Tuning
from pend.readers.lattice.types import NEVER
from pend.text.language import Language
from pend.text.lexicon import ENTRY, NONE, Links
from pend.text.script import Script

_MOST_PREFIXES = 200_000
_OPEN = np.zeros((0, 4), np.int32)
_WIDER = 8


class Spellings(NamedTuple):
    """The ways to write the names of a graph's columns. The first is that of SKIP."""

    columns: Indices
    surcharges: Floats
    starts: Indices
    labels: Indices
    """Those of way `i` are `labels[starts[i] : starts[i + 1]]`."""
    codes: Indices
    """The code point of each of the `labels`."""


@lru_cache(maxsize=16)
def spellings_of(
    names: tuple[str, ...], script: Script, other_case: float, allowed: str | None = None
) -> Spellings:
    """Each name as it is and in its other case, as far as the characters are `allowed`."""
    ways = [(SKIP, 0.0, "")] + [
        (column, surcharge, script.spelling(text))
        for column, name in enumerate(names)
        for text, surcharge in {name.swapcase(): other_case, name: 0.0}.items()
        if name and len(text) == len(name) and script.can_spell(text)
        if allowed is None or set(text).issubset(allowed)
    ]
    columns, surcharges, spelt = zip(*ways, strict=True)
    return Spellings(
        np.array(columns, np.int64),
        np.array(surcharges),
        np.cumsum([0, *map(len, spelt)], dtype=np.int64),
        np.array([script.number[label] for label in "".join(spelt)], np.int64),
        np.array([ord(label) for label in "".join(spelt)], np.int64),
    )


def search(
    graph: LetterGraph,
    spellings: Spellings,
    script: Script,
    language: Language,
    tuning: Tuning,
    count: int,
    listed: WordTrie | None = None,
) -> list[Guess]:
    """The best `count` readings of the graph as one word, best first. There may be none."""
    tables, nodes = tables_of(script, language, tuning), listed.nodes if listed else _OPEN
    # A list has no frequencies to tell its prefixes apart by, so more of them are kept.
    width, margin = max(tuning.beam * (2 if listed else 1), count), tuning.margin
    for slack in (margin, -NEVER / 2):
        moves, gains = _moves(*graph[1:], spellings.columns, spellings.surcharges, slack)
        labels, scores, entries = _beam(moves, gains, spellings, tables, nodes, width, slack, count)
        if len(scores):
            break
        width *= _WIDER
    if listed:
        found = zip(entries.tolist(), scores.tolist(), strict=True)
        return [Guess(listed.words[entry], score, NONE) for entry, score in found]
    spelt = "".join([script.labels[label] for label in labels.tolist()]).split("\0")
    return list(map(Guess, spelt, scores.tolist(), entries.tolist()))


@kernel
def _moves(
    arcs: Indices,
    weights: Floats,
    scores: Singles,
    columns: Indices,
    surcharges: Floats,
    slack: float,
) -> tuple[Indices, Floats]:
    """Each arc with each spelling, if the best path through it is within `slack` of the best.

    They are rows of FROM, TO and the spelling's number. The last leads nowhere, from the end.
    """
    tops, gains = np.empty(len(scores)), np.empty(len(arcs))
    for row in range(len(scores)):
        tops[row] = -np.inf
        for way in range(len(columns)):
            tops[row] = max(tops[row], scores[row, columns[way]] + surcharges[way])
    for a in range(len(arcs)):
        gains[a] = weights[a] + tops[arcs[a, ROW]]
    before, after = reaches(arcs, gains, False)
    room = 1
    for a in range(len(arcs)):
        through = before[arcs[a, FROM]] + gains[a] + after[arcs[a, TO]]
        room += len(columns) * (through > after[0] - slack)
    moves, own, count = np.empty((room, 3), np.int64), np.empty(room), 0
    for a in range(len(arcs)):
        around = before[arcs[a, FROM]] + after[arcs[a, TO]]
        if before[arcs[a, FROM]] + gains[a] + after[arcs[a, TO]] > after[0] - slack:
            for way in range(len(columns)):
                gain = weights[a] + scores[arcs[a, ROW], columns[way]] + surcharges[way]
                if around + gain > after[0] - slack and gain > NEVER / 2 and count + 1 < room:
                    moves[count, 0], moves[count, 1] = arcs[a, FROM], arcs[a, TO]
                    moves[count, 2], own[count], count = way, gain, count + 1
    moves[count, 0] = moves[count, 1] = len(after) - 1
    return moves[: count + 1], own[:count]


@kernel
def _beam(
    moves: Indices,
    gains: Floats,
    spellings: Spellings,
    tables: Tables,
    nodes: Links,
    width: int,
    margin: float,
    wanted: int,
) -> tuple[Indices, Floats, Indices]:
    """The labels of the best readings, each followed by 0; their scores; their entries.

    With the `nodes` of a closed list, a prefix is one of those, and no labels are given.
    """
    closed, last = len(nodes) > 0, moves[-1, 0]
    links, priors = empty_prefix(1 if closed else _MOST_PREFIXES)
    # At each state, best first. A total is the score of the ink so far and the prefix's prior.
    beams, totals = np.zeros((last + 1, width + 1), np.int64), np.zeros((last + 1, width + 1))
    sizes = np.zeros(last + 1, np.int64)
    sizes[0] = made = 1
    for m in range(len(gains)):
        state, to, way = moves[m, 0], moves[m, 1], moves[m, 2]
        first, end = spellings.starts[way], spellings.starts[way + 1]
        most = 0.0 if closed else max(per_letter(tables), 0.0) * (end - first)
        for b in range(sizes[state]):
            prefix, total = beams[state, b], totals[state, b] + gains[m]
            floor = totals[to, 0] - margin if sizes[to] else -np.inf
            if sizes[to] == width:
                floor = max(floor, totals[to, width - 1])
            if total + most <= floor:
                break
            total -= 0.0 if closed else priors[prefix, PRIOR]
            for i in range(first, end):
                if closed:
                    child = listed_child(nodes, prefix, spellings.codes[i])
                else:
                    child = known_child(links, prefix, spellings.labels[i])
                    if child == NONE and made < len(links):
                        make_child(links, priors, prefix, made, spellings.labels[i], tables)
                        child, made = made, made + 1
                prefix = child
                if prefix == NONE:
                    break
            if prefix == NONE or (to == last and closed and nodes[prefix, ENTRY] == NONE):
                continue
            if to == last and not closed:
                total += as_word(links, priors, prefix, tables)[0] if prefix else -np.inf
            elif not closed:
                total += priors[prefix, PRIOR]
            if total > floor:
                sizes[to] = _keep(beams[to], totals[to], sizes[to], prefix, total)

    count = min(sizes[last], wanted)
    entries, used = np.empty(count, np.int64), 0
    for b in range(0 if closed else count):
        used += links[beams[last, b], LENGTH] + 1
    labels, used = np.zeros(used, np.int64), 0
    for b in range(count):
        prefix = beams[last, b]
        if closed:
            entries[b] = nodes[prefix, ENTRY]
            continue
        entries[b], length = as_word(links, priors, prefix, tables)[1], links[prefix, LENGTH]
        while prefix:
            labels[used + links[prefix, LENGTH] - 1] = links[prefix, LABEL]
            prefix = np.int64(links[prefix, PARENT])
        used += length + 1
    return labels, totals[last, :count], entries


@kernel
def _keep(prefixes: Indices, totals: Floats, count: int, prefix: int, total: float) -> int:
    """Puts a prefix in a beam once, with its best total. The last place is room to work in."""
    place = 0
    while place < count and prefixes[place] != prefix:
        place += 1
    if place < count and totals[place] >= total:
        return count
    count = min(count + (place == count), len(prefixes) - 1)
    while place and totals[place - 1] < total:
        prefixes[place], totals[place] = prefixes[place - 1], totals[place - 1]
        place -= 1
    prefixes[place], totals[place] = prefix, total
    return count
