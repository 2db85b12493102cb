"""The runs of strokes that might each be a word."""

from typing import NamedTuple

import numpy as np

from pend.readers.lattice.types import NEVER, Lattice
from pend.text.script import BLANK, SPACE

_DOUBT = 4.0  # how much worse than the network's own breaks a run may be and still be tried
_MOST_SKIPPED = 5
# The runs that are tried have so many times the strokes of the lattice, and a few more, at most.
_MOST_COVER, _SPARE_STROKES = 7, 60


class WordSpan(NamedTuple):
    first: int
    end: int
    """The pen-up stroke after it, or the length of the lattice."""
    score: float
    """The log-probability of the break after it."""


def spans(lattice: Lattice, bias: float) -> list[WordSpan]:
    """By rising `end`. `bias` is added to the log-probability of every break."""
    odds = lattice[:, SPACE] - lattice[:, BLANK] + bias
    ends = [-1, *np.flatnonzero(odds > -_DOUBT).tolist(), len(lattice)]
    leaning = [0.0, *odds[ends[1:-1]].tolist(), 0.0]
    found = []
    for j in range(1, len(ends)):
        score = float(lattice[ends[j], SPACE]) + bias if j + 1 < len(ends) else 0.0
        regret = max(-leaning[j], 0.0)
        for i in reversed(range(j)):
            whole = regret + max(-leaning[i], 0.0)
            if whole == 0.0 or (whole < _DOUBT and j - i <= _MOST_SKIPPED):
                found.append((whole, WordSpan(ends[i] + 1, ends[j], score)))
            regret += max(leaning[i], 0.0)
            if regret >= _DOUBT:
                break
    # A run has no less regret than those that join it to the rest, so a limit leaves none alone.
    room = _MOST_COVER * len(lattice) + _SPARE_STROKES
    for regret, span in sorted(found):
        if (room := room - (span.end - span.first)) < 0 < regret:
            return [span for each, span in found if each < regret]
    return [span for _, span in found]


def loosened(lattice: Lattice, least: float) -> Lattice:
    """With at least this chance both for and against a space, wherever there can be one."""
    loose, lifted = lattice.copy(), lattice[:, SPACE] > NEVER / 2
    space = np.exp(lattice[lifted, SPACE]).clip(least, 1 - least)
    loose[lifted, SPACE], loose[lifted, BLANK] = np.log(space), np.log1p(-space)
    return loose


def every_span(lattice: Lattice, most_words: int) -> list[WordSpan]:
    """Those of `spans`, and runs of up to `most_words` of them, for names of several words."""
    single = spans(lattice, 0.0)
    found, latest = set(single), single
    for _ in range(most_words - 1):
        latest = list(
            {b._replace(first=a.first) for a in latest for b in single if b.first == a.end + 1}
            - found
        )
        found.update(latest)
    return sorted(found, key=lambda span: (span.end, -span.first))
