"""Synthetic handwriting, joined from single letters.

After Rao, "Script recognition" (1994): a letter is a prefix, a core and a suffix. Its first and
last shape vectors lie where the line is straightest, and a Bezier splice from one letter's suffix
to the next one's prefix joins the cores. Times follow the two-thirds power law.
"""

import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from pend.core.ink import Ink, Trace
from pend.motor.letters import STEP, Curve, Letter, bezier, designed, evenly

OwnLetters = Mapping[str, Sequence[Letter]]
"""A writer's own shapes for each character."""

X_HEIGHT_MM = 4.0
_SAMPLE_MS = 8.0
_WORD_PAUSE_MS = 220.0
# In x-heights.
_LETTER_GAP, _WORD_GAP, _LINE_PITCH = 0.3, 1.7, 4.5


def write(text: str, seed: int = 0, hand: OwnLetters | None = None) -> Ink:
    """`text` as timed ink in millimetres, in the synthetic hand or with the letters of `hand`.

    Each seed gives another slant, size and unsteadiness. The first baseline is at y = 12.
    """
    random = np.random.default_rng(seed)
    slant = random.uniform(0.08, 0.26) if hand is None else random.normal(0, 0.06)
    size = X_HEIGHT_MM * random.uniform(0.92, 1.08)
    traces: list[Trace] = []
    for row, line in enumerate(unicodedata.normalize("NFC", text).split("\n")):
        left = 1.0
        for word in line.split():
            curves = _unsteady(_joined(_choose(word, hand or {}, random), random), random)
            extent = np.concatenate(curves)[:, 0]
            pause = _WORD_PAUSE_MS
            for curve in curves:
                x = (curve[:, 0] + slant * curve[:, 1] + left - extent.min()) * size
                y = (row * _LINE_PITCH - curve[:, 1]) * size + 3 * X_HEIGHT_MM
                trace = _performed(np.column_stack([x, y]), size)
                if traces:
                    flight = np.hypot(*(trace[0, :2] - traces[-1][-1, :2])) / size
                    trace[:, 2] += round(traces[-1][-1, 2] + pause + 60 + 45 * flight**0.5)
                traces.append(trace)
                pause = 0.0
            left += np.ptp(extent) + _WORD_GAP * random.uniform(0.9, 1.15)
    return Ink(traces, text=text, writer="synthetic")


def _choose(word: str, hand: OwnLetters, random: np.random.Generator) -> list[Letter]:
    """Of a writer's samples, prefers those that join where their neighbours do."""
    letters: list[Letter] = []
    for place, character in enumerate(word, 1):
        if not (samples := hand.get(character)):
            letters.append(designed(character))
            continue
        joined, goes_on = bool(letters) and letters[-1].leaves, place < len(word)
        fit = [2 * (s.enters == joined) + (s.leaves == goes_on) * 0.7 for s in samples]
        letters.append(samples[int(np.argmax(fit + random.random(len(samples))))])
    return letters


def _joined(letters: list[Letter], random: np.random.Generator) -> list[Curve]:
    """The traces of one word."""
    curves: list[Curve] = []
    late: list[Curve] = []
    right, open_end = 0.0, False
    for letter in letters:
        scale = random.normal(1, 0.035, 2)
        first, *rest = (curve * scale for curve in letter.traces)
        joins = open_end and letter.enters
        if joins:
            shift = curves[-1][-1, 0] - first[0, 0] - 0.12
        else:
            first = first[letter.lead :]
            body = np.concatenate([first, *rest, *letter.late])
            shift = right + _LETTER_GAP - _upright(body)[:, 0].min()
        place = np.array([shift + random.normal(0, 0.025), random.normal(0, 0.02)])
        curves.append(_splice(curves.pop(), first + place) if joins else first + place)
        curves += [curve + place for curve in rest]
        late += [curve * scale + place for curve in letter.late]
        right = _upright(np.concatenate(curves))[:, 0].max() - 0.12 * letter.leaves
        open_end = letter.leaves
        if not (letter.enters or letter.leaves):
            # Writers dot their i's before they go on to a comma or a digit.
            own = len(letter.traces)
            curves[-own:-own], late = late, []
    return curves + late


def _upright(points: Curve) -> Curve:
    """Without the descenders, which may hang under a neighbour."""
    above = points[points[:, 1] > -0.2]
    return above if len(above) else points


def _splice(before: Curve, after: Curve) -> Curve:
    """Replaces the suffix of `before` and the prefix of `after` by one transition."""
    suffix, out = _shape_vector(before[::-1])
    prefix, into = _shape_vector(after)
    # After a high exit (o, r, w) the pen does not go down to the baseline to come up again.
    while (
        prefix + 6 < len(after)
        and after[prefix, 1] < before[-1 - suffix, 1]
        and after[prefix + 5, 1] - after[prefix + 4, 1] > 0.3 * STEP
        and after[prefix + 5, 0] > after[prefix + 4, 0]
    ):
        prefix += 1
        into = _direction(after[prefix + 1] - after[prefix - 1])
    start, end = before[-1 - suffix], after[prefix]
    reach = np.hypot(*(end - start)) / 3
    transition = bezier(start, start - out * reach, end - into * reach, end)
    return np.concatenate([before[: -1 - suffix], transition, after[prefix + 1 :]])


def _shape_vector(curve: Curve) -> tuple[int, Curve]:
    """Where the opening of a curve is straightest, and its direction there."""
    opening = curve[: min(16, len(curve) // 2 + 1)]
    if len(opening) < 12:
        return 0, _direction(opening[-1] - opening[0])
    place = 8 + int(np.argmin(_turning(opening)[8:-1]))
    return place, _direction(opening[place + 1] - opening[place - 1])


def _direction(vector: Curve) -> Curve:
    return vector / max(float(np.hypot(*vector)), 1e-9)


def _turning(curve: Curve) -> NDArray[np.float64]:
    """The angle turned at each point. To start or to stop counts as a right angle."""
    steps = np.diff(curve, axis=0)
    turns = np.abs(np.diff(np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))))
    return np.concatenate([[np.pi / 2], turns, [np.pi / 2]])


def _unsteady(curves: list[Curve], random: np.random.Generator) -> list[Curve]:
    """Bends the word by a few slow waves, so that no two letters come out alike."""
    waves = random.normal(0, 1.1, (2, 6))
    phases = random.uniform(0, 2 * np.pi, 6)
    sway = random.normal(0, 0.018, (6, 2))
    return [curve + np.sin(curve @ waves + phases) @ sway for curve in curves]


def _performed(curve: Curve, size: float) -> Trace:
    """The samples of a pen that draws `curve` from time 0."""
    points = evenly(curve / size)
    curvature = _blurred(_turning(points), 1.5) / STEP
    ms = np.cumsum(STEP * 52 * (curvature + 0.35) ** (1 / 3) + 0.22 * curvature)
    ms -= ms[0]
    clock = np.arange(0, ms[-1] + 2 * _SAMPLE_MS, _SAMPLE_MS)
    x, y = (_blurred(np.interp(clock, ms, axis), 0.8) * size for axis in points.T)
    # A pen presses harder on the way down, and lands and leaves lightly.
    downward = np.tanh(_blurred(np.gradient(y), 2.0) / (0.08 * size))
    landed = np.minimum(1, 0.55 + np.minimum(clock, clock[-1] - clock) / 110)
    return np.column_stack([x, y, clock, (0.55 + 0.2 * downward) * landed]).round(3)


def _blurred(values: NDArray[np.float64], width: float) -> NDArray[np.float64]:
    reach = int(3 * width) + 1
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.convolve(np.pad(values, reach, mode="edge"), bell / bell.sum(), mode="valid")
