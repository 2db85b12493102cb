"""The motor stages joined, for recognition and training alike."""

from typing import NamedTuple

from pend.core.arrays import Floats, Singles
from pend.motor.features import features
from pend.motor.lowpass import lowpass
from pend.motor.normalize import Normalization, WriterState, measure, normalize
from pend.motor.resample import resample
from pend.motor.strokes import Strokes, cut
from pend.motor.track import Track


class Movement(NamedTuple):
    pose: Normalization
    strokes: Strokes
    features: Singles


def smooth(track: Track, taps: Floats) -> Track:
    """The stages that look at one trace at a time, so that no trace goes through them twice."""
    return lowpass(resample(track), taps)


def analyse(track: Track, hand: WriterState, fixed: int = 0) -> Movement:
    """The strokes of smooth traces on one line; the first `fixed` traces keep their places."""
    pose = measure(track, hand)
    strokes = cut(normalize(track, pose), fixed)
    return Movement(pose, strokes, features(strokes, hand.size is not None))
