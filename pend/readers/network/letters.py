"""Cuts a writer's own letters out of taught words, to synthesise other words with."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from pend.motor.features import Y_MIDDLE
from pend.motor.letters import Curve, Letter, evenly
from pend.motor.normalize import upright
from pend.motor.strokes import PEN_UP
from pend.readers.network.marking import AllographSpan, Seen, stroke_lines

_MARKED = "itj"


def own_letters(words: Iterable[tuple[Seen, Sequence[AllographSpan]]]) -> dict[str, list[Letter]]:
    found = defaultdict(list)
    for seen, spans in words:
        matrix = upright(seen.perception.movement.pose)
        lines = [(line - seen.smooth.points[0]) @ matrix for line in stroke_lines(seen)]
        owned = {s for span in spans for s in range(span.first, span.last + 1)}
        trace = seen.perception.movement.strokes.trace
        loose = _traces(lines, trace, [s for s in range(len(lines)) if s not in owned])
        for span in spans:
            if len(span.name) == 1:
                found[span.name].append(_letter(seen, lines, span, loose))
    return dict(found)


def _letter(seen: Seen, lines: list[Curve], span: AllographSpan, loose: list[Curve]) -> Letter:
    _, strokes, features = seen.perception.movement
    name, first, last = span
    body = _traces(lines, strokes.trace, range(first, last + 1))
    midline = strokes.knots[first, :, 1].mean() - np.sinh(features[first, Y_MIDDLE])
    middle = np.concatenate(body)[:, 0].mean()
    late = [
        curve
        for curve in loose * (name in _MARKED)
        if abs(curve[:, 0].mean() - middle) < 0.9 and curve[:, 1].mean() < midline
    ]

    def placed(curves: list[Curve]) -> tuple[Curve, ...]:
        return tuple(evenly((curve - (middle, midline + 0.5)) * (1, -1)) for curve in curves)

    trace = [PEN_UP, *strokes.trace.tolist(), PEN_UP]
    joined = trace[first] != PEN_UP, trace[last + 2] != PEN_UP
    return Letter(placed(body), placed(late[:1]), *joined)


def _traces(lines: list[Curve], trace: np.ndarray, strokes: Iterable[int]) -> list[Curve]:
    runs = groupby(strokes, key=lambda s: trace[s])
    return [np.concatenate([lines[s] for s in run]) for key, run in runs if key != PEN_UP]
