"""Letter shapes to write with: the type, and the alphabet of the synthetic hand."""

import unicodedata
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pend.core.errors import PendError

Curve = NDArray[np.float64]
"""Closely spaced points x, y in x-heights, with y upward from the baseline."""

STEP = 0.025
"""The spacing of a curve's points."""


@dataclass(frozen=True, eq=False)
class Letter:
    traces: tuple[Curve, ...]
    late: tuple[Curve, ...] = ()
    """Dots and bars, which wait for the end of the word."""
    enters: bool = False
    leaves: bool = False
    """Whether a join may come in, and go on."""
    lead: int = 0
    """How many of the first points are written only as part of a join."""


@cache
def designed(character: str) -> Letter:
    """The synthetic hand's shape for a character."""
    base, *accents = list(unicodedata.normalize("NFD", character))
    lines = _alphabet()
    if any(part not in lines for part in (base, *accents)):
        raise PendError(f"the synthetic hand has no shape for {character!r}; leave it out")
    letter = _parse(lines[base])
    for accent in accents:
        body = np.concatenate(letter.traces)[letter.lead :]
        top = body[:, 1].max()
        middle = body[body[:, 1] > top / 2, 0].mean()
        place = (middle, 0.0 if accent == "\N{COMBINING CEDILLA}" else top)
        kept = () if base in "ij" else letter.late
        letter = replace(letter, late=(*kept, *(c + place for c in _parse(lines[accent]).traces)))
    return letter


def evenly(points: Curve) -> Curve:
    """The same line with its points `STEP` apart."""
    along = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    stops = np.linspace(0, along[-1], max(2, round(along[-1] / STEP) + 1))
    return np.column_stack([np.interp(stops, along, axis) for axis in points.T])


@cache
def _alphabet() -> dict[str, str]:
    text = files("pend.motor").joinpath("alphabet.txt").read_text(encoding="utf-8")
    rows = (line.split(" ", 1) for line in text.splitlines() if not line.startswith("#"))
    return {chr(int(name[2:], 16)) if len(name) > 1 else name: shape for name, shape in rows}


def _parse(line: str) -> Letter:
    body, _, late = (part.strip() for part in line.partition("+"))
    traces = [_curve(part) for part in body.strip("~").replace("/", "").split("|")]
    lead = 0
    if "/" in body:
        start = _point(body.split("/")[1].split()[0])
        passed = np.flatnonzero(np.hypot(*(traces[0] - start).T) < STEP)
        lead = int(passed[0])
    marks = tuple(_curve(part) for part in late.split("|") if part)
    return Letter(tuple(traces), marks, body.startswith("~"), body.endswith("~"), lead)


def _point(word: str) -> list[float]:
    return [float(number) for number in word.rstrip("!").split(",")]


def _curve(text: str) -> Curve:
    runs: list[list[list[float]]] = [[]]
    for word in text.split():
        runs[-1].append(_point(word))
        if word.endswith("!"):
            runs.append([_point(word)])
    return evenly(np.concatenate([_spline(np.array(run)) for run in runs]))


def _spline(points: Curve) -> Curve:
    """A natural cubic spline. Centripetal knots keep tight turns from overshooting."""
    chords = np.diff(points, axis=0)
    spans = np.hypot(*chords.T) ** 0.5
    system, pull = np.zeros((len(points), len(points))), np.zeros_like(points)
    for i, (chord, span) in enumerate(zip(chords, spans, strict=True)):
        system[i : i + 2, i : i + 2] += np.array([[2, 1], [1, 2]]) / span
        pull[i : i + 2] += 3 * chord / span**2
    slopes = np.linalg.solve(system, pull)
    return np.concatenate(
        [
            bezier(a, a + slopes[i] * spans[i] / 3, b - slopes[i + 1] * spans[i] / 3, b)
            for i, (a, b) in enumerate(pairwise(points))
        ]
    )


def bezier(start: Curve, out: Curve, into: Curve, end: Curve) -> Curve:
    """The cubic curve of four control points."""
    t = np.linspace(0, 1, 24)[:, None]
    u = 1 - t
    return np.asarray(u**3 * start + 3 * u * u * t * out + 3 * u * t * t * into + t**3 * end)
