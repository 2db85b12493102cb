"""Examples that teach the network a character which only the writer's lessons have."""

from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.core.errors import PendError
from pend.motor.normalize import upright
from pend.motor.strokes import PEN_UP
from pend.motor.synthesis import X_HEIGHT_MM, write
from pend.motor.track import Track
from pend.readers.network.marking import MarkedLesson, stroke_lines
from pend.readers.network.size import FEWEST_LETTERS
from pend.text.script import Script

_BASELINE = 3.0  # where synthetic ink stands, in x-heights
_WITHOUT = 0.3  # the share of examples that show what the character is not
_STRINGS = 80
_KINDS = (str.isdigit, str.isdigit, str.islower, str.islower, str.islower, str.isupper, str.isascii)


def in_company(
    taught: Sequence[MarkedLesson], characters: str, script: Script, random: Random
) -> Iterator[tuple[Track, str]]:
    """Each character between synthetic letters and digits, at size 1."""
    samples = list(_samples(taught, characters))
    company = list(_company(script, random))
    while samples:
        count = random.choice((0, 1, 1, 2, 2)) if company else 0
        parts = random.choices(company, k=count) if count else []
        if not parts or random.random() > _WITHOUT:
            traces, text, sized = random.choice(samples)
            scale = 1.0 if sized else random.uniform(1.1, 2.0)
            lift = np.array([0, random.gauss(0, 0.15), 0])
            part = [trace * (scale, scale, 1) + lift for trace in traces], text
            parts.insert(random.randint(0, len(parts)), part)
        line, label, left = [], "", 0.0
        for traces, text in parts:
            spaced = bool(label) and random.random() < 0.2
            left += random.uniform(1.3, 2.0) if spaced else random.uniform(0.15, 0.5)
            start = min(trace[:, 0].min() for trace in traces)
            line += [trace + np.array([left - start, 0, 0]) for trace in traces]
            label, left = label + " " * spaced + text, max(trace[:, 0].max() for trace in line)
        yield Track.of(line), label


def _samples(
    taught: Sequence[MarkedLesson], characters: str
) -> Iterator[tuple[list[Floats], str, bool]]:
    """Each on the baseline, and whether its size is known. If it is not, it is 1 high or wide."""
    for text, analysed, spans in taught:
        movement, lines = analysed.activations.movement, stroke_lines(analysed)
        matrix, owners = upright(movement.normalization), movement.strokes.trace
        for name, first, last in (span for span in spans if span.name in characters):
            traces = []
            for trace in sorted(set(owners[first : last + 1].tolist()) - {PEN_UP}):
                own = [lines[s] for s in range(first, last + 1) if owners[s] == trace]
                traces.append(np.concatenate(own) @ matrix)
            points, sized = np.concatenate(traces), len(text) >= FEWEST_LETTERS
            foot, unit = points[:, 1].max(), 1.0 if sized else np.ptp(points, axis=0).max() + 1e-9
            if sized:  # it may hang or float
                feet = [(line @ matrix)[:, 1].max() for line in lines]
                foot = np.percentile(feet, 65)
            timed = [
                np.column_stack([(t - (0, foot)) / unit, 8 * np.arange(len(t))]) for t in traces
            ]
            yield timed, name, sized


def _company(script: Script, random: Random) -> Iterator[tuple[list[Floats], str]]:
    pools = [[c for c in script.characters if c.isascii() and test(c)] for test in _KINDS]
    for _ in range(_STRINGS if any(pools) and not script.right_to_left else 0):
        pool = random.choice([pool for pool in pools if pool])
        text = "".join(random.choices(pool, k=random.randint(1, 3)))
        try:
            ink = write(text, random.getrandbits(31))
        except PendError:  # the synthetic hand lacks some signs
            continue
        unit = np.array([X_HEIGHT_MM, X_HEIGHT_MM, 1.0])
        yield [trace[:, :3] / unit - (0, _BASELINE, 0) for trace in ink.traces], text
