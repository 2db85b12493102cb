"""Real subwords taken apart into bodies and dots, so that other words can be made of them.

A subword is a run of joined letters. Many letters differ only in their dots, so the body of one
subword serves for all that have its skeleton.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats
from pend.motor.movement import smooth
from pend.motor.normalize import WriterState, measure, upright
from pend.motor.resample import RATE_HZ
from pend.motor.track import Track
from pend.tools.training.corpus import CorpusItem
from pend.tools.training.segment import AlignedWord, Line

_ENDS_SUBWORD = "اآأإدذرزژوؤةء"
_SUBWORD = re.compile(
    f"ء|[^{_ENDS_SUBWORD}\u200c]*[{_ENDS_SUBWORD[:-1]}]|[^{_ENDS_SUBWORD}\u200c]+"
)
_ALIKE = ("بپتث", "حجچخ", "دذ", "رزژ", "سش", "صض", "طظ", "عغ", "اآأإ", "وؤ", "هة", "یيئ")
_ALIKE_INSIDE = ("بپتثنیئ", "فق")
_LETTERS = frozenset("".join(_ALIKE) + "فقکگلمن")
_DOTTED = frozenset("بپتثجچخذزژشضظغفقنئآأإؤةي")
_BARS = {"ک": 1, "گ": 2, "ط": 1, "ظ": 1}
_FEWEST_WORDS = 4  # in a line, to tell its size
_DOT_SIZE = 1.3


class Body(NamedTuple):
    """At size 1, with the line's middle at y = 0."""

    writer: str
    path: Floats
    anchors: list[int]
    """For each letter, the row of the path at which it is read."""
    bars: list[Floats]
    """Those of ک and گ, and the stem of ط."""

    def place_of(self, letter: int) -> Floats:
        """What a letter's dots are measured from. The last one is often read only at its dots."""
        place: Floats = self.path[-1 if letter == len(self.anchors) - 1 else self.anchors[letter]]
        return place * (1, 1, 0)


@dataclass
class Subwords:
    bodies: dict[str, list[Body]] = field(default_factory=lambda: defaultdict(list))
    """By skeleton."""
    dots: dict[tuple[str, bool], list[list[Floats]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """By letter and whether it ends its subword, as measured from `Body.place_of`."""


def subwords_of(word: str) -> list[re.Match[str]]:
    return list(_SUBWORD.finditer(word))


def skeleton(subword: str) -> str:
    def bare(letter: str, inside: bool) -> str:
        groups = (*_ALIKE_INSIDE, *_ALIKE) if inside else _ALIKE
        return next((group[0] for group in groups if letter in group), letter)

    return "".join(bare(letter, i + 1 < len(subword)) for i, letter in enumerate(subword))


def has_dots(subword: str, letter: int) -> bool:
    return subword[letter] in _DOTTED or (subword[letter] == "ی" and letter + 1 < len(subword))


def collect(pieces: Sequence[CorpusItem], lines: Sequence[list[Line]]) -> Subwords:
    store = Subwords()
    for piece, runs in zip(pieces, lines, strict=True):
        for run in (run for run in runs if len(run) >= _FEWEST_WORDS):
            traces = _levelled(smooth(piece.track).traces(), run)
            for word in (
                word for word in run if _LETTERS.issuperset(word.text.replace("\u200c", ""))
            ):
                for text, body, dots in _taken_apart(word, traces, piece.writer):
                    store.bodies[skeleton(text)].append(body)
                    dotted = [i for i in range(len(text)) if has_dots(text, i)]
                    if len(dotted) == 1 and dots:
                        place, ends = body.place_of(dotted[0]), dotted[0] == len(text) - 1
                        store.dots[text[dotted[0]], ends].append([dot - place for dot in dots])
    return store


def _levelled(traces: Sequence[Floats], run: Line) -> dict[int, Floats]:
    numbers = [number for word in run for number in word.traces]
    track = Track.of([traces[number] for number in numbers])
    found = measure(track, WriterState())
    points = track.points @ upright(found._replace(slant=0.5 * found.slant))
    times = np.arange(len(points)) * 1000 / RATE_HZ
    levelled = dict(
        zip(numbers, Track(np.column_stack([points, times]), track.starts).traces(), strict=True)
    )
    placed: dict[int, Floats] = {}
    for place, word in enumerate(run):  # lines bend, so the middle is that of the words around
        near = np.concatenate(
            [levelled[n] for each in run[max(place - 1, 0) : place + 2] for n in each.traces]
        )
        middle = np.array([0, np.median(near[:, 1]), 0])
        placed |= {n: levelled[n] - middle for n in word.traces}
    return placed


def _taken_apart(
    word: AlignedWord, traces: dict[int, Floats], writer: str
) -> Iterator[tuple[str, Body, list[Floats]]]:
    """Only subwords that were written in one trace, with just the marks that their letters have."""
    parts = subwords_of(word.text)
    sizes = {n: np.ptp(traces[n][:, :2], axis=0).max() for n in word.traces}
    mains = []
    for part in parts:
        read_on = [trace for trace, _ in word.anchors[part.start() : part.end()]]
        before = word.traces[max(word.traces.index(read_on[0]) - 1, 0)]
        lone = len(read_on) == 1 and has_dots(part[0], 0) and before not in mains
        mains.append(max([*read_on, before] if lone else read_on, key=sizes.__getitem__))
    if len(set(mains)) < len(parts):
        return
    marks: dict[int, list[Floats]] = defaultdict(list)
    for number in (n for n in word.traces if n not in mains):
        x = traces[number][:, 0].mean()
        apart = [max(traces[m][:, 0].min() - x, x - traces[m][:, 0].max()) for m in mains]
        marks[mains[int(np.argmin(apart))]].append(traces[number])
    for part, main in zip(parts, mains, strict=True):
        text, path = part[0], traces[main]
        anchors = word.anchors[part.start() : part.end()]
        rows = [row if trace == main else len(path) - 1 for trace, row in anchors]
        by_size = sorted(marks[main], key=lambda mark: -np.ptp(mark[:, :2], axis=0).max())
        count = sum(_BARS.get(letter, 0) for letter in text)
        bars, dots = by_size[:count], by_size[count:]
        dotted = sum(has_dots(text, i) for i in range(len(text)))
        joined = all(trace == main for trace, _ in anchors[:-1])
        small = all(
            np.ptp(dot[:, :2], axis=0).max() < _DOT_SIZE * (1 + ("آ" in text)) for dot in dots
        )
        if (
            joined
            and small
            and len(bars) == count
            and dotted <= len(dots) <= 3 * dotted
            and sizes[main] > 0.3
        ):
            yield (
                text,
                Body(writer, path, rows, bars),
                [m for m in marks[main] if any(m is d for d in dots)],
            )
