"""The figure's panels. Each draws one stage into a box; a letter has one colour in all."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from pend.apps.explain.drawing import HUES, Box, bar, course_of, dot, element, lines, text
from pend.core.arrays import Floats, Singles
from pend.motor.features import LIFTED, LOOP, rebuild
from pend.motor.resample import RATE_HZ
from pend.readers.explanation import Explanation, LetterExplanation, RatedSpan
from pend.readers.kohonen.map import positions

_DOTTED = {"stroke_dasharray": "1 4"}
_LARGEST_UNIT = 60.0  # pixels for the writing's size, so that a comma stays small
_FLIGHT_ROWS = 8  # how much of the speed curve a pen-up takes
_LEAST_LOOP = 0.2
_ROW = 24


def ink(explanation: Explanation, box: Box) -> Iterator[str]:
    place = box.fit(
        np.concatenate(explanation.lines), _LARGEST_UNIT / explanation.normalization.size
    )
    strokes = [place(line) for line in explanation.lines]
    yield from _strokes(explanation, strokes, explanation.lifted)
    for stroke in strokes[1:]:
        yield dot(stroke[0], 2, "fill-paper line-plain")


def speed(explanation: Explanation, box: Box) -> Iterator[str]:
    speeds = [
        np.zeros(_FLIGHT_ROWS) if lifted else _speeds(line) / explanation.normalization.size
        for line, lifted in zip(explanation.lines, explanation.lifted, strict=True)
    ]
    for number in range(len(speeds) - 1):
        if not any(explanation.lifted[number : number + 2]):
            speeds[number][-1] = speeds[number + 1][0]
    starts = np.cumsum([0, *(len(each) - 1 for each in speeds)])
    fastest = max(float(each.max()) for each in speeds) or 1.0
    for number, (start, each) in enumerate(zip(starts, speeds, strict=False)):
        x = box.left + (start + np.arange(len(each))) * box.width / starts[-1]
        curve = np.column_stack([x, box.bottom - each / fastest * box.height])
        if explanation.lifted[number]:
            yield lines([curve], "faint", **_DOTTED)
            continue
        colour = _colour(explanation, number)
        under = np.vstack([(x[0], box.bottom), curve, (x[-1], box.bottom)])
        yield element("path", d=course_of(under), look=f"fill-{colour}", opacity=0.16)
        yield lines([curve], colour, 1.6)
        yield dot(curve[0], 2, "fill-paper line-plain")


def from_features(explanation: Explanation, box: Box) -> Iterator[str]:
    return _rebuilt(explanation, explanation.features, box)


def from_prototypes(explanation: Explanation, box: Box) -> Iterator[str]:
    return _rebuilt(explanation, explanation.prototypes[explanation.cells], box)


def path_over_map(explanation: Explanation, box: Box) -> Iterator[str]:
    grid = positions()
    centres = box.fit(np.vstack([grid - 0.6, grid + 0.6]))(grid)
    pitch = float(centres[1, 0] - centres[0, 0])
    turns = np.pi / 6 + np.arange(6) * np.pi / 3
    hexagon = 0.54 * pitch * np.column_stack([np.cos(turns), np.sin(turns)])
    yield element("path", d="".join(course_of(c + hexagon) for c in centres), look="fill-wash")

    shapes = rebuild(explanation.prototypes)
    shapes -= (shapes.min(axis=1, keepdims=True) + shapes.max(axis=1, keepdims=True)) / 2
    reach = np.abs(shapes).max(axis=(1, 2), keepdims=True)
    shapes = shapes * 0.36 * pitch / (reach + 0.1) + centres[:, None]
    lifted = explanation.prototypes[:, LIFTED] > 1
    yield lines(shapes[~lifted], "faint", 0.8, opacity=0.7)
    yield lines(shapes[lifted], "faint", 0.8, opacity=0.7, stroke_dasharray="0.5 2.5")

    visited = centres[explanation.cells]
    for number, step in enumerate(pairwise(visited), 1):
        yield lines([np.array(step)], _colour(explanation, number), 1.3, opacity=0.6)
    for number, centre in enumerate(visited):
        yield dot(centre, 3.5, f"fill-{_colour(explanation, number)} line-paper")
    named: Counter[int] = Counter()
    for (name, first, _), _ in explanation.letters:
        cell = int(explanation.cells[first])
        # Letters that begin on one cell stand in a row, towards the middle of the map.
        x, y = visited[first]
        x += named[cell] * (15 if x < centres[:, 0].mean() else -15)
        named[cell] += 1
        yield dot(np.array([x, y]), 9, f"fill-{_colour(explanation, first)} line-paper")
        yield text(name, x, y + 4, "paper", text_anchor="middle", font_weight=700, font_size=12)


def lattice(explanation: Explanation, box: Box) -> Iterator[str]:
    """As in the paper, a hypothesis takes the first row that has room for it."""
    count = len(explanation.lines)
    step = box.width / count
    for number, lifted in enumerate(explanation.lifted):
        tick = Box(box.left + (number + 0.1) * step, box.top, 0.8 * step, 4)
        yield bar(tick, "edge" if lifted else _colour(explanation, number))
    taken = np.zeros((int((box.height - 10) // _ROW), count), bool)

    def drawn(hypothesis: RatedSpan, row: int, colour: str) -> str:
        (name, first, last), chance = hypothesis
        taken[row, first : last + 1] = True
        width = (last + 0.9 - first) * step
        at = Box(box.left + (first + 0.05) * step, box.top + 10 + row * _ROW, width, _ROW - 3)
        label = f"{name} {percent(chance)}" if width > 58 else name
        parts = bar(at, colour, opacity=0.1 + 0.3 * chance)
        parts += text(label, at.left + width / 2, at.top + 15, text_anchor="middle")
        return element("g", parts, look="hypothesis")

    for letter in explanation.letters:
        yield drawn(letter, 0, _colour(explanation, letter.span.first))
    for rival in explanation.rivals:
        free = np.flatnonzero(~taken[1:, rival.span.first : rival.span.last + 1].any(axis=1))
        if len(free):
            yield drawn(rival, int(free[0]) + 1, "faint")


def ranked_words(explanation: Explanation | LetterExplanation, box: Box) -> Iterator[str]:
    width = (box.width + 8) / len(explanation.subjects) - 8
    room = int((width - 44) / 8)
    for column, subject in enumerate(explanation.subjects):
        left = box.left + column * (width + 8)
        readings = subject.alternatives[: int(box.height // _ROW) - 1]
        for rank, (word, chance) in enumerate(readings):
            top = box.top + rank * _ROW
            yield bar(Box(left, top, width, _ROW - 3), "wash")
            yield bar(Box(left, top, width * chance, _ROW - 3), "hue0", opacity=0.25)
            yield text(shortened(word, room), left + 6, top + 15, font_weight=400 if rank else 700)
            yield text(percent(chance), left + width - 5, top + 15, "faint", text_anchor="end")
        literal = f"“{shortened(subject.literal, room)}”"
        note = f"{literal} with no lexicon" if len(literal) + 10 < room else literal
        yield text(note, left + 6, box.top + len(readings) * _ROW + 15, "faint")


def shortened(words: str, most: int) -> str:
    return words if len(words) <= most else words[: most - 1] + "…"


def _rebuilt(explanation: Explanation, table: Singles, box: Box) -> Iterator[str]:
    knots = rebuild(table)
    strokes = box.fit(knots.reshape(-1, 2), _LARGEST_UNIT)(knots)
    yield from _strokes(explanation, list(strokes), (table[:, LIFTED] > 1).tolist())
    for number in np.flatnonzero(table[:, LOOP] > _LEAST_LOOP):
        yield dot(strokes[number, -1], 5, "line-plain")


def _strokes(
    explanation: Explanation, strokes: list[Floats], lifted: Sequence[bool]
) -> Iterator[str]:
    for number, stroke in enumerate(strokes):
        if lifted[number]:
            yield lines([stroke], "faint", **_DOTTED)
        else:
            yield lines([stroke], _colour(explanation, number), 2.4)


def _colour(explanation: Explanation, stroke: int) -> str:
    letter = explanation.letter_of(stroke)
    return "faint" if letter is None else f"hue{letter % HUES}"


def _speeds(line: Floats) -> Floats:
    """At each point, and at two at least."""
    steps = np.linalg.norm(np.diff(line, axis=0), axis=1) * RATE_HZ
    return np.append(steps, steps[-1]) if len(steps) else np.zeros(2)


def percent(chance: float) -> str:
    return f"{chance:.0%}" if chance >= 0.005 else "<1%"
