"""Fits the fuzzy thresholds of the letters' grammar to the `train` writers.

`python -m pend.tools.training.thresholds DATA CACHE [FILE]` rewrites the numbers of each condition
of a shape that reads `low ~ blur < measure`, `measure < high ~ blur`, or both. The rules stay.
It makes the labels of single letters and of words likelier than any other sequence of letters.
"""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.ink import Ink
from pend.core.jit import kernel
from pend.readers.grammar.outline import ATTRIBUTES, Outline
from pend.readers.grammar.reader import (
    NO_RULES,
    PER_HEIGHT,
    PER_LETTER,
    RULES,
    SHARPNESS,
    UNREAD,
    letter_of,
)
from pend.readers.graph.line import WordInk
from pend.shapes.conditions import condition
from pend.shapes.program import Code, Program, evaluate, postfix
from pend.text.logs import log_sum
from pend.tools.training.corpus import load_corpus

LOW, HIGH = range(2)
_LIMIT = r"(-?[\d.]+) ~ ([\d.]+)"
_LINE = re.compile(rf"\s+(?:{_LIMIT} < )?([^<>~#]+?)(?: < {_LIMIT})?\s*(#.*)?")
_LETTERS, _WORDS = 7000, 2500
_TOE = 0.08  # below this grade a threshold goes on falling, so that it can still be moved
_BATCH = 64
_FIRST, _END, _SHAPE = range(3)


@dataclass
class Threshold:
    line: int
    shape: str
    measure: str
    limits: Floats
    """LOW and HIGH by (threshold, blur); NaN for a side that is open."""
    comment: str

    def text(self) -> str:
        sides = []
        for at, blur in self.limits.tolist():
            digits = 0 if blur >= 10 else 2
            sides.append(f"{round(at, digits) + 0:g} ~ {max(round(blur, digits), 0.01):g}")
        low, high = (~np.isnan(self.limits[:, 0])).tolist()
        line = f"    {f'{sides[LOW]} < ' * low}{self.measure}{f' < {sides[HIGH]}' * high}"
        return f"{line:<75} {self.comment}".rstrip()


class Parses(NamedTuple):
    """Every way in which the parts of a shape occur in the examples."""

    starts: Indices
    """Those of example `i` are from `starts[i]` to `starts[i + 1]`, by rising first stroke."""
    spans: Indices
    """The first and end stroke downward, and the shape."""
    scores: Floats
    """By the conditions that are not fitted."""
    values: Singles
    """Of the measures of the shape's thresholds."""
    stroke_starts: Indices
    losses: Floats
    """For leaving each stroke unread."""
    label_starts: Indices
    labels: Indices


def thresholds_in(lines: Sequence[str]) -> list[Threshold]:
    found, shape = [], None
    for number, line in enumerate(lines):
        if line[:1].strip() and line[0] != "#":
            shape = line.split()[1] if line.startswith("shape ") else None
        elif shape and (match := _LINE.fullmatch(line)) and (match[1] or match[4]):
            limits = np.array([float(match[i] or "nan") for i in (1, 2, 4, 5)]).reshape(2, 2)
            found.append(Threshold(number, shape, match[3], limits, match[6] or ""))
    return found


class Fit:
    def __init__(self, text: str, examples: Sequence[tuple[Outline, str]]) -> None:
        """Each shape must have one rule, with its labelled parts before any that may be absent."""
        self._lines = text.splitlines()
        self.thresholds = thresholds_in(self._lines)
        fitted = {each.line for each in self.thresholds}
        bare = ["" if number in fitted else line for number, line in enumerate(self._lines)]
        grammar = NO_RULES.extended("\n".join(bare), "the grammar")
        self.shapes, program = grammar.shapes, Program(grammar)
        owners = [self.shapes.index(each.shape) for each in self.thresholds]
        self.firsts = np.searchsorted(owners, np.arange(len(self.shapes) + 1))
        self._letters = np.array([ord(letter_of(shape)) for shape in self.shapes])
        trees = [condition(f"{each.measure} < 0", ATTRIBUTES).tree for each in self.thresholds]
        measures = Code.of(
            [
                postfix(tree, grammar.rules[each.shape][0].parts, ATTRIBUTES)[:-2]
                for tree, each in zip(trees, self.thresholds, strict=True)
            ]
        )
        numbers = np.array([program.names.index(shape) for shape in self.shapes])
        sizes, rows = np.array([len(parts) for parts in program.parts]), []
        for outline, label in examples:
            pieces, terminals = outline.pieces()
            weights, chart = outline.weights(), program.parse(pieces, terminals)
            strokes = np.append(0, (weights > 0).cumsum())
            found = _found(*chart, numbers, sizes, strokes, measures, self.firsts, pieces)
            rows.append((*found, PER_HEIGHT * weights[weights > 0], np.array([*map(ord, label)])))
        spans, scores, values, losses, labels = map(np.concatenate, zip(*rows, strict=True))
        starts = [np.cumsum([0, *(len(row[i]) for row in rows)]) for i in (0, 3, 4)]
        self.parses = Parses(starts[0], spans, scores, values, starts[1], losses, starts[2], labels)

    def gradient(self, batch: Indices, limits: Floats) -> tuple[float, Floats]:
        """The loss, and for each side its slopes by threshold (in blurs) and by log blur."""
        return _gradient(self.parses, batch, limits, self.firsts, self._letters)

    def run(self, epochs: int, rate: float = 0.03) -> float:
        """Returns the loss for each example in the last epoch."""
        random, count = np.random.default_rng(0), len(self.parses.starts) - 1
        limits = np.array([each.limits for each in self.thresholds])
        mean, square, loss = np.zeros(limits.shape), np.zeros(limits.shape), 0.0
        batches = max(count // _BATCH, 1)
        for epoch in range(epochs):
            loss = 0.0
            for i, batch in enumerate(np.array_split(random.permutation(count), batches)):
                own, slopes = self.gradient(batch, limits)
                loss += own / count
                mean += 0.1 * (slopes - mean)
                square += 0.02 * (slopes**2 - square)
                step = rate * (1 - (epoch + i / batches) / epochs) * mean / (np.sqrt(square) + 0.02)
                limits[..., 0] -= step[..., 0] * limits[..., 1]
                limits[..., 1] *= np.exp(-step[..., 1])
        for each, fitted in zip(self.thresholds, limits, strict=True):
            each.limits = fitted
        return loss

    def text(self) -> str:
        lines: list[str | None] = list(self._lines)
        for each in self.thresholds:
            lines[each.line] = None if np.isnan(each.limits).all() else each.text()
        return "".join(f"{line}\n" for line in lines if line is not None)


def examples(data: Path, cache: Path) -> list[tuple[Outline, str]]:
    """Letters in equal numbers, and words."""
    random = Random(0)
    pieces = [p for p in load_corpus(data, cache) if re.fullmatch("[a-z]{1,9}", p.text)]
    random.shuffle(pieces)
    chosen = [p for p in pieces if p.kind == "word" and len(p.text) > 2][:_WORDS]
    for letter in sorted({p.text for p in pieces if len(p.text) == 1}):
        chosen += [p for p in pieces if p.text == letter][: _LETTERS // 26]
    inks = [Ink([np.insert(t, 3, 1.0, axis=1) for t in p.track.traces()], p.text) for p in chosen]
    return [(Outline.of(w), ink.text or "") for ink in inks if (w := WordInk.of(ink)).traces]


@kernel
def _found(
    grades: Floats,
    ways: Indices,
    numbers: Indices,
    sizes: Indices,
    strokes: Indices,
    measures: Code,
    firsts: Indices,
    pieces: Floats,
) -> tuple[Indices, Floats, Singles]:
    room, most = np.count_nonzero(grades), 1
    for shape in range(len(numbers)):
        most = max(most, firsts[shape + 1] - firsts[shape])
    spans, scores = np.empty((room, 3), np.int64), np.empty(room)
    values, stack, count = np.zeros((room, most), np.float32), np.empty(100), 0
    for first in range(grades.shape[1]):
        for length in range(grades.shape[2]):
            for shape in range(len(numbers)):
                grade = grades[numbers[shape], first, length]
                if grade > 0.02 and strokes[first + length + 1] > strokes[first]:
                    borders = ways[numbers[shape], first, length].copy()
                    size, borders[0] = sizes[borders[0]], first
                    for t in range(firsts[shape], firsts[shape + 1]):
                        value = evaluate(measures, t, pieces, borders, size, stack)
                        values[count, t - firsts[shape]] = value
                    spans[count, _FIRST], spans[count, _SHAPE] = strokes[first], shape
                    spans[count, _END] = strokes[first + length + 1]
                    scores[count], count = SHARPNESS * np.log(grade) + PER_LETTER, count + 1
    return spans[:count].copy(), scores[:count].copy(), values[:count].copy()


@kernel
def _log_grade(value: float, limits: Floats, side: int) -> tuple[float, float, float]:
    """With its slopes by the threshold, in blurs, and by the logarithm of the blur."""
    sign = 1.0 if side == LOW else -1.0
    ramp = sign * (value - limits[side, 0]) / (2 * limits[side, 1])
    if not ramp < 0.5:
        return 0.0, 0.0, 0.0
    grade = max(0.5 + ramp, _TOE)
    return np.log(grade) + (0.5 + ramp - grade) / _TOE, -sign / (2 * grade), -ramp / grade


@kernel
def _shares(
    spans: Indices, scores: Floats, losses: Floats, letters: Indices, label: Indices, free: bool
) -> tuple[float, Floats]:
    """Over all sequences of letters, or those that spell the label: the sum, and each's share."""
    strokes, places, step = len(losses), 1 if free else len(label) + 1, 0 if free else 1
    sums = np.full((2, strokes + 1, places), -1e30)
    sums[0, 0, 0] = sums[1, strokes, places - 1] = 0.0
    edges = np.searchsorted(spans[:, _FIRST], np.arange(strokes + 1))
    shares = np.zeros(len(spans))
    for way in range(2):
        for turn in range(strokes):
            s = strokes - 1 - turn if way else turn
            for k in range(places):
                # The first two leave a stroke unread, and read it as a letter that no rule takes.
                for p in range(edges[s] - 2, edges[s + 1]):
                    end, onward, score = s + 1, k + step, UNREAD - losses[s]
                    if p == edges[s] - 2:
                        onward, score = k, -losses[s]
                    elif p >= edges[s]:
                        end, score = spans[p, _END], scores[p]
                        if score < -20 or not (
                            free or (k < len(label) and letters[spans[p, _SHAPE]] == label[k])
                        ):
                            continue
                    if onward >= places:
                        continue
                    if way:
                        sums[1, s, k] = log_sum(sums[1, s, k], score + sums[1, end, onward])
                        if p >= edges[s]:
                            through = sums[0, s, k] + score + sums[1, end, onward]
                            shares[p] += np.exp(through - sums[0, strokes, places - 1])
                    else:
                        sums[0, end, onward] = log_sum(sums[0, end, onward], sums[0, s, k] + score)
    return sums[0, strokes, places - 1], shares


@kernel
def _gradient(
    parses: Parses, batch: Indices, limits: Floats, firsts: Indices, letters: Indices
) -> tuple[float, Floats]:
    loss, slopes = 0.0, np.zeros((len(limits), 2, 2))
    for example in batch:
        a, b = parses.starts[example], parses.starts[example + 1]
        spans, values, scores = parses.spans[a:b], parses.values[a:b], parses.scores[a:b].copy()
        for p in range(len(spans)):
            first = firsts[spans[p, _SHAPE]]
            for t in range(first, firsts[spans[p, _SHAPE] + 1]):
                for side in range(2 if scores[p] > -20 else 0):
                    scores[p] += SHARPNESS * _log_grade(values[p, t - first], limits[t], side)[0]
        losses = parses.losses[parses.stroke_starts[example] : parses.stroke_starts[example + 1]]
        label = parses.labels[parses.label_starts[example] : parses.label_starts[example + 1]]
        own, right = _shares(spans, scores, losses, letters, label, False)
        if own < -1e20:
            continue
        every, likely = _shares(spans, scores, losses, letters, label, True)
        loss += every - own
        for p in range(len(spans)):
            first, error = firsts[spans[p, _SHAPE]], SHARPNESS * (likely[p] - right[p])
            for t in range(first, firsts[spans[p, _SHAPE] + 1] if scores[p] > -20 else first):
                for side in range(2):
                    grade, by_place, by_blur = _log_grade(values[p, t - first], limits[t], side)
                    if grade < 0.0:
                        slopes[t, side, 0] += error * by_place
                        slopes[t, side, 1] += error * by_blur
    return loss, slopes


def main(data: Path, cache: Path, file: Path = RULES) -> None:
    fit = Fit(file.read_text("utf-8"), examples(data, cache))
    print(f"loss {fit.run(epochs=8):.3f} for each example")
    file.write_text(fit.text(), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
