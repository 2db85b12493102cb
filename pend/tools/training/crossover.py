"""New cursive words from two real ones that share a letter.

The network reads a letter at about the same stroke wherever a writer writes it. Changing from one
word to the other at that stroke leaves every join between letters as the writer made it.
"""

from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.tools.training.glyphs import Glyph, glyph

_PLAIN = frozenset("abcdeghlmnopqrsuvwy")  # letters with no dot or bar to lose
_TRIES = 12
_HEADING_ROWS = 5


def cross(first: Glyph, words: list[Glyph], random: Random) -> Glyph:
    """The beginning of `first` and the end of another word, or `first` if none fits."""
    places = [i for i, letter in enumerate(first.text) if letter in _PLAIN] if first.anchors else []
    for _ in range(_TRIES if places else 0):
        i, second = random.choice(places), random.choice(words)
        j = second.text.find(first.text[i])
        if j < 0 or not 2 <= i + len(second.text) - j <= 13:
            continue
        here, there = _at(first, i), _at(second, j)
        if abs(here[0][1] - there[0][1]) < 0.3 and here[1] @ there[1] > 0.75:
            return _join(first, i, second, j)
    return first


def _at(word: Glyph, letter: int) -> tuple[Floats, Floats]:
    """Where the pen is when a letter is read, and which way it is going."""
    trace, row = word.anchors[letter]
    points = word.traces[trace]
    heading = points[min(row + _HEADING_ROWS, len(points) - 1), :2] - points[row, :2]
    return points[row], heading / (np.hypot(*heading) + 1e-9)


def _join(first: Glyph, i: int, second: Glyph, j: int) -> Glyph:
    (a, row_a), (b, row_b) = first.anchors[i], second.anchors[j]
    seam, other = first.traces[a][row_a], second.traces[b][row_b]
    shift = seam - other
    joined = np.concatenate([first.traces[a][:row_a], second.traces[b][row_b:] + shift])
    # Dots and bars made after the seam go with the side that they stand over.
    kept = [t for t in first.traces[a + 1 :] if t[:, 0].mean() < seam[0] - 0.15]
    later = [
        k
        for k in range(b + 1, len(second.traces))
        if second.traces[k][:, 0].mean() > other[0] - 0.15
    ]
    rest = [second.traces[k] + shift for k in later]
    traces = [*first.traces[:a], joined, *kept, *rest]
    # Anchors on the joined trace and those before it stay, so that the word can be crossed again.
    anchors = [*first.anchors[:i]]
    for trace, row in second.anchors[j:]:
        place = next((k for k, each in enumerate(later) if each == trace), None)
        if trace == b:
            anchors.append((a, row - row_b + row_a))
        elif place is not None:
            anchors.append((a + 1 + len(kept) + place, row))
    text = first.text[:i] + second.text[j:]
    sound = len(anchors) == len(text) and all(
        trace < len(traces) and 0 <= row < len(traces[trace]) for trace, row in anchors
    )
    return glyph(text, traces, anchors if sound else ())
