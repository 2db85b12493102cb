"""Traced calligraphy, in which each letter is a stroke of its own, made to resemble writing."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pend.core.arrays import Floats
from pend.core.ink import MS, Ink, mirrored
from pend.formats.files import read_ink
from pend.motor.track import Track
from pend.tools.training.arabic.corpus import ARABIC
from pend.tools.training.corpus import CorpusItem

_MARKS = (".", "ء", "\u0605")
_JOINED_WITHIN = 14.0  # of a piece that is 200 high
_NO_JOIN_AFTER = "ادرو"


def load_calliar(data: Path) -> tuple[list[CorpusItem], list[Floats]]:
    """The pieces, and their hamzas at a height of 1 around the origin."""
    pieces = list(map(mirrored, read_ink(data / "scripts/calliar-plain/train.jsonl.xz")))
    readable = [
        ink for ink in pieces if ink.text and ARABIC.can_spell(ink.text) and len(ink.text) < 25
    ]
    items = [
        CorpusItem("word", "calliar", " ".join((i.text or "").split()), _as_written(i))
        for i in readable
    ]
    return items, [hamza for ink in pieces for hamza in _hamzas(ink)]


def _as_written(ink: Ink) -> Track:
    """Letters that touch are joined, and marks wait for the end of their subword."""
    traces: list[Floats] = []
    waiting: list[Floats] = []
    joins = False
    for shape, trace in zip(ink.extra["shapes"], ink.traces, strict=False):
        points = trace[:, : MS + 1]
        if shape in _MARKS:
            waiting.append(points)
        elif joins and np.hypot(*(points[0] - traces[-1][-1])[:2]) < _JOINED_WITHIN:
            traces[-1] = np.concatenate([traces[-1], points])
        else:
            traces, waiting = [*traces, *waiting, points], []
        joins = shape not in _NO_JOIN_AFTER if shape not in _MARKS else joins
    return Track.of([*traces, *waiting])


def _hamzas(ink: Ink) -> Iterator[Floats]:
    for shape, trace in zip(ink.extra["shapes"], ink.traces, strict=False):
        width, height = np.ptp(trace[:, :2], axis=0)
        if shape == "ء" and len(trace) > 5 and 0.5 * height < width < 2 * height:
            points = (trace[:, :2] - trace[:, :2].mean(axis=0)) / height
            yield np.column_stack([points, np.linspace(0, 250, len(points))])
