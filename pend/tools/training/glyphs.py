"""Real letters and words set on a common line, so that they can be spliced."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import median

import numpy as np

from pend.core.arrays import Floats
from pend.motor.movement import smooth
from pend.motor.normalize import Normalization, WriterState, measure
from pend.motor.resample import RATE_HZ
from pend.motor.track import Track
from pend.tools.training.corpus import CorpusItem, fingerprint
from pend.tools.training.script import LATIN
from pend.tools.training.segment import Line

# How far below and above the baseline each character reaches, in body heights.
_ZONES = dict.fromkeys(LATIN.labels, (0.0, 1.8)) | {
    character: zone
    for characters, zone in {
        "acemnorsuvwxz:": (0.0, 1.0),
        "gpqy": (-0.9, 1.0),
        "it": (0.0, 1.6),
        "j": (-0.9, 1.6),
        "f": (-0.3, 1.8),
        "()[]{}|/\\$": (-0.25, 1.9),
        "@&": (-0.05, 1.6),
        "+<>": (0.1, 1.25),
        "*": (0.6, 1.7),
        "=": (0.35, 0.95),
        ";": (-0.35, 1.0),
        ".": (0.0, 0.15),
        ",": (-0.4, 0.2),
        "-~": (0.55, 0.75),
        "_": (-0.15, -0.05),
        "'\"`^°": (1.3, 1.85),
        "œæ": (0.0, 1.0),
        "ø": (-0.2, 1.2),
        "µ": (-0.8, 1.0),
        "þß§¶": (-0.5, 1.8),
        "¿¡": (-0.6, 1.2),
        "«»→←": (0.15, 1.0),
        "×÷": (0.3, 1.3),
        "±¢": (0.0, 1.5),
        "„": (-0.4, 0.2),
    }.items()
    for character in characters
}
# The least and greatest extent of the characters whose height does not show their size.
_SMALL = {".": (0.0, 0.2), ",": (0.3, 0.75), "-": (0.45, 1.2), "_": (0.9, 1.8), "~": (0.8, 1.4)}
_SMALL |= {"'": (0.25, 0.7), "`": (0.3, 0.6), '"': (0.35, 0.8), "^": (0.5, 0.9), "=": (0.7, 1.3)}


@dataclass(frozen=True)
class Glyph:
    """Ink with its baseline at y = 0, its left edge at x = 0 and a body height of 1."""

    text: str
    traces: list[Floats]
    """Rows of x, y and ms, in reading order."""
    width: float
    anchors: Sequence[tuple[int, int]] = ()
    """For each letter, the trace and row at which it is read; empty when that is not known."""


@dataclass
class Writer:
    letters: dict[str, list[Glyph]] = field(default_factory=dict)
    words: list[Glyph] = field(default_factory=list)
    slant: float = 0.0
    size: dict[str, float] = field(default_factory=dict)
    """By kind of piece, what the normaliser makes of this writer's lower case, in its units."""


def glyph(text: str, traces: list[Floats], anchors: Sequence[tuple[int, int]] = ()) -> Glyph:
    """Moves the traces to begin at x = 0."""
    xs = np.concatenate([trace[:, 0] for trace in traces])
    shift = np.array([xs.min(), 0.0, 0.0])
    return Glyph(text, [trace - shift for trace in traces], float(xs.max() - shift[0]), anchors)


def collect(pieces: Sequence[CorpusItem], lines: Sequence[list[Line]]) -> dict[str, Writer]:
    found: dict[tuple[str, str], list[tuple[Glyph, Normalization, float, float]]] = defaultdict(
        list
    )
    seen: set[bytes | None] = set()  # much of the text is there a second time, as words
    for piece, runs in zip(pieces, lines, strict=True):
        track = smooth(piece.track)
        if piece.kind == "letter" and len(piece.text) == 1:
            normalization = Normalization(0.0, 1.0, 0.0, np.empty(0))
            found[piece.writer, "letter"].append(_level(piece.text, track, (), normalization))
        traces, raw = (track.traces(), piece.track.traces()) if runs else ([], [])
        for word in (word for run in runs for word in run):
            mark = fingerprint(max((raw[i] for i in word.traces), key=len))
            if mark is None or mark not in seen:
                seen.add(mark)
                own = Track.of([traces[i] for i in word.traces])
                anchors = [(word.traces.index(trace), row) for trace, row in word.anchors]
                found[piece.writer, "word"].append(
                    _level(word.text, own, anchors, measure(own, WriterState()))
                )

    writers: dict[str, Writer] = defaultdict(Writer)
    for (name, kind), items in found.items():
        bodies = [
            (bottom - top) / (zone_of(each.text)[1] - zone_of(each.text)[0])
            for each, _, top, bottom in items
            if each.text.isalnum() and bottom > top
        ]
        if not bodies:
            continue
        writer, body = writers[name], median(bodies)
        writer.size[kind] = 1.15 * body
        if kind == "word":
            sizes = [
                normalization.size for each, normalization, _, _ in items if each.text[1:].islower()
            ]
            writer.size[kind] = median(sizes or [1.15 * body])
            writer.slant = median(normalization.slant for _, normalization, _, _ in items)
        for each, _, top, bottom in items:
            placed = _on_baseline(each, top, bottom, body)
            if len(each.text) == 1:
                writer.letters.setdefault(each.text, []).append(placed)
            else:
                writer.words.append(placed)
    return dict(writers)


def sized_by_zone(piece: CorpusItem) -> Glyph:
    """A lone character that was drawn at no particular size."""
    upright = Normalization(0.0, 1.0, 0.0, np.empty(0))
    level, _, top, bottom = _level(piece.text, smooth(piece.track), (), upright)
    low, high = zone_of(piece.text)
    body = max((bottom - top) / (high - low), level.width / 2.2, 1e-9)
    return _on_baseline(level, top, bottom, body)


def zone_of(text: str) -> tuple[float, float]:
    return min(_ZONES[c][0] for c in text), max(_ZONES[c][1] for c in text)


def _level(
    text: str, track: Track, anchors: Sequence[tuple[int, int]], normalization: Normalization
) -> tuple[Glyph, Normalization, float, float]:
    """The ink turned level but not yet scaled, with its pose, top and bottom."""
    cos, sin = math.cos(normalization.angle), math.sin(normalization.angle)
    points = np.empty((len(track.points), 3))
    points[:, :2] = track.points @ np.array([[cos, -sin], [sin, cos]])
    points[:, 2] = np.arange(len(points)) * 1000 / RATE_HZ
    level = glyph(text, Track(points, track.starts).traces(), anchors)
    return level, normalization, float(points[:, 1].min()), float(points[:, 1].max())


def _on_baseline(level: Glyph, top: float, bottom: float, body: float) -> Glyph:
    low, high = zone_of(level.text)
    height = max(bottom - top, 1e-3 * body)
    if level.text in _SMALL:
        extent = max(height, level.width)
        least, most = _SMALL[level.text]
        unit = extent / min(max(extent / body, least), most)
        baseline = (top + bottom) / 2 + unit * (low + high) / 2
    else:
        # Part way to this ink's own size: a writer's size drifts, but so do the proportions.
        own = max(height / (high - low), body / 4)
        unit = min(max(body * (own / body) ** 0.55, own / 1.3), own * 1.3)
        baseline = top + unit if low < 0 and high == 1.0 else bottom + low * unit
    traces = [(trace - [0, baseline, 0]) / [unit, unit, 1] for trace in level.traces]
    return replace(level, traces=traces, width=level.width / unit)
