"""The motor stages joined, for recognition and training alike."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Singles
from pend.core.ink import MS, Ink, Trace
from pend.motor.features import features
from pend.motor.lowpass import lowpass
from pend.motor.normalize import Normalization, WriterState, measure, normalize
from pend.motor.resample import resample, swings
from pend.motor.strokes import SHARP, Strokes, cut
from pend.motor.traces import Lifted, TraceSplitter
from pend.motor.track import Track


@dataclass(frozen=True, eq=False)
class SmoothedTrace:
    """A finished trace: its raw samples, and its points after the low-pass."""

    number: int
    samples: Trace
    smooth: Floats
    pause_ms: float = 0.0
    """How long the pen was up before it."""

    @cached_property
    def swings(self) -> float:
        return swings(self.smooth, 0, len(self.smooth))

    @classmethod
    def of(cls, samples: Trace, number: int, pause_ms: float = 0.0) -> "SmoothedTrace":
        track = Track(np.ascontiguousarray(samples[:, : MS + 1]), np.array([0, len(samples)]))
        return cls(number, samples, smooth(track).points, pause_ms)


class Movement(NamedTuple):
    normalization: Normalization
    strokes: Strokes
    features: Singles


def smooth(track: Track) -> Track:
    """The stages that look at one trace at a time, so that no trace goes through them twice."""
    return lowpass(resample(track))


def analyse(track: Track, state: WriterState, fixed: int = 0, sharp: float = SHARP) -> Movement:
    """The strokes of smooth traces on one line; the first `fixed` traces keep their places."""
    normalization = measure(track, state)
    strokes = cut(normalize(track, normalization), fixed, sharp)
    return Movement(normalization, strokes, features(strokes, state.size is not None))


def smoothed_traces(ink: Ink) -> tuple[SmoothedTrace, ...]:
    """A whole piece, as the pipeline would hand it over."""
    steps = [step for step in TraceSplitter().feed(ink.samples()) if isinstance(step, Lifted)]
    return tuple(SmoothedTrace.of(step.trace, i) for i, step in enumerate(steps))
