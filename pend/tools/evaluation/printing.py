"""Printed words composed from one writer's real letters, and written out of order."""

import string
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle
from random import Random
from statistics import median

import numpy as np

from pend.core.ink import MS, Ink, Trace, X, Y
from pend.formats.traces import bounds

Hand = dict[str, list[Ink]]
"""One writer's samples of each letter."""

_SHORT, _HANGING = "acemnorsuvwxz", "gpqy"
_GAPS = 0.1, 0.4  # in heights of the short letters
_PAUSE_MS = 150.0


def hands_of(letters: Iterable[Ink]) -> list[Hand]:
    """Of the writers who wrote all 26 letters."""
    hands: dict[str | None, Hand] = defaultdict(lambda: defaultdict(list))
    for ink in letters:
        hands[ink.writer][ink.text or ""].append(ink)
    return [hand for hand in hands.values() if hand.keys() >= set(string.ascii_lowercase)]


def composed(hands: Sequence[Hand], words: Iterable[str], order: str) -> Iterator[Ink]:
    """`order` is `written`, `shuffled`, or `patched`: one letter is put in last."""
    random = Random(0)
    for word, hand in zip(words, cycle(hands)):
        letters, other = _set(word, hand, random), Random(word)
        if order == "patched":
            letters.append(letters.pop(other.randrange(len(word) - 1)))
        traces = [trace for letter in letters for trace in letter]
        if order == "shuffled":
            other.shuffle(traces)
        yield Ink(_one_after_another(traces), word, hand["a"][0].writer)


def _set(word: str, hand: Hand, random: Random) -> list[list[Trace]]:
    """Each letter keeps the size that it was written in, and is set on the line."""
    boxes = [bounds(ink.traces) for letter in _SHORT for ink in hand[letter][:5]]
    body, right, letters = median(box[3] - box[1] for box in boxes), 0.0, []
    for letter in word:
        traces = random.choice(hand[letter]).traces
        left, top, far, bottom = bounds(traces)
        shift = np.zeros(4)
        shift[X] = right - left
        shift[Y] = -body - top if letter in _HANGING else -bottom
        if letter == "j":
            shift[Y] = -1.6 * body - top
        letters.append([trace + shift for trace in traces])
        right += far - left + body * random.uniform(*_GAPS)
    return letters


def _one_after_another(traces: Sequence[Trace]) -> list[Trace]:
    timed, clock = [trace.copy() for trace in traces], 0.0
    for trace in timed:
        trace[:, MS] += clock - trace[0, MS]
        clock = trace[-1, MS] + _PAUSE_MS
    return timed
