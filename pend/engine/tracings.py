"""Chooses, word by word, among the readings of several tracings of one picture.

Where a hairline breaks or a loop closes, the pen's way is recovered wrongly, and the word is read
with little confidence. Another tracing seldom goes wrong in the same place.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pend.core.events import Word
from pend.core.ink import MS, Trace

_SURE = 0.95


class TracedLine(NamedTuple):
    traces: Sequence[Trace]
    """Upright."""
    words: list[Word]
    """Their traces count in the line."""


def is_doubtful(words: Sequence[Word]) -> bool:
    return any(word.confidence < _SURE for word in words)


def by_line(traces: Sequence[Trace], lines: Sequence[Sequence[Trace]]) -> list[list[Trace]]:
    """Shares out another tracing among the lines of the first, without what those left out."""
    from scipy.spatial import cKDTree  # a daemon has no use for it

    points = [np.concatenate(line)[:, :MS] for line in lines]
    owners = np.repeat(np.arange(len(lines)), list(map(len, points)))
    every = np.concatenate(points)
    reach, tree = 5 * np.median(np.hypot(*np.diff(every, axis=0).T)), cKDTree(every)
    shared: list[list[Trace]] = [[] for _ in lines]
    for trace in traces:
        distances, nearest = tree.query(trace[:, :MS])
        if np.median(distances) <= reach:
            shared[np.bincount(owners[nearest]).argmax()].append(trace)
    return shared


def surest_words(first: TracedLine, others: Sequence[TracedLine]) -> list[Word]:
    """Whichever tracing a word was read in, its traces are those of the first."""
    lines = [first, *others]
    chosen: list[Word] = []
    for rivals in sorted((g for g in _places(lines) if g[0]), key=lambda g: g[0][0]):
        readings = [[line.words[n] for n in own] for line, own in zip(lines, rivals, strict=True)]
        best = int(np.argmax([_sureness(words) for words in readings]))
        moved = best and _moved(TracedLine(lines[best].traces, readings[best]), first, readings[0])
        chosen += moved or readings[0]
    return chosen


def _places(lines: Sequence[TracedLine]) -> Iterator[list[list[int]]]:
    """For each run of words whose middle halves overlap, their numbers in each line."""
    halves = []
    for number, line in enumerate(lines):
        for n, word in enumerate(line.words):
            left, right = _span(line, word.traces)
            halves.append((left + (right - left) / 4, right - (right - left) / 4, number, n))
    run: list[list[int]] = [[] for _ in lines]
    reached = -np.inf
    for left, right, number, n in sorted(halves):
        if left > reached:
            yield [sorted(own) for own in run]
            run = [[] for _ in lines]
        run[number].append(n)
        reached = max(reached, right)
    yield [sorted(own) for own in run]


def _span(line: TracedLine, traces: Sequence[int]) -> tuple[float, float]:
    x = np.concatenate([line.traces[k][:, 0] for k in traces])
    return float(x.min()), float(x.max())


def _sureness(words: Sequence[Word]) -> float:
    return float(np.prod([word.confidence for word in words]) ** (1 / len(words))) if words else 0


def _moved(other: TracedLine, first: TracedLine, replaced: Sequence[Word]) -> list[Word]:
    """The other's words on the traces of those that they replace; none if one would have no ink."""
    traces = np.array(sorted(k for word in replaced for k in word.traces))
    left, right = np.array([_span(other, word.traces) for word in other.words]).T
    middles = np.array([[first.traces[k][:, 0].mean()] for k in traces])
    owners = np.maximum(left - middles, middles - right).argmin(axis=1)
    words = [
        replace(word, traces=tuple(traces[owners == n].tolist()))
        for n, word in enumerate(other.words)
    ]
    return words if all(word.traces for word in words) else []
