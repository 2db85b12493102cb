"""What varies between writers and devices besides shape: order, direction, aim, and the device."""

import math
from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.motor.track import Track

_FRAME_MS = 16.7  # fingers, mice and browsers report at the screen's rate


def varied(track: Track, size: float, random: Random) -> Track:
    """Rows of x, y and ms, of about `size`, as someone else would have put them down."""
    changes = (
        (0.2, _reordered), (0.2, _reversed), (0.25, _marks_astray), (0.12, _unseen),
        (0.1, _by_finger), (0.06, _by_mouse),
    )  # fmt: skip
    chosen = [change for share, change in changes if random.random() < share]
    if not chosen:
        return track
    traces = track.traces()
    for change in chosen:
        traces = change(traces, size, random)
    return Track.of(traces)


def _reordered(traces: list[Floats], size: float, random: Random) -> list[Floats]:
    """The traces of one letter, which stand over each other, in another order."""
    traces = list(traces)
    spans = [(trace[:, 0].min(), trace[:, 0].max()) for trace in traces]
    for i in range(len(traces) - 1):
        (a, b), (c, d) = spans[i : i + 2]
        narrow = max(b, d) - min(a, c) < 2 * size
        if narrow and min(b, d) - max(a, c) > -0.05 * size and random.random() < 0.3:
            traces[i : i + 2], spans[i : i + 2] = traces[i : i + 2][::-1], spans[i : i + 2][::-1]
    return traces


def _reversed(traces: list[Floats], size: float, random: Random) -> list[Floats]:
    """Left-handers draw bars from the right; some draw stems upward, and rings clockwise."""
    bars, others = random.random(), 0.12 * random.random()
    turned = []
    for trace in traces:
        width, height = np.ptp(trace[:, :2], axis=0)
        is_bar = height < 0.4 * width and height < 0.5 * size
        if width < 1.6 * size and random.random() < (bars if is_bar else others):
            trace = np.column_stack([trace[::-1, :2], trace[:, 2]])
        turned.append(trace)
    return turned


def _marks_astray(traces: list[Floats], size: float, random: Random) -> list[Floats]:
    """Dots and accents above the letters miss, come last, and are one sample or a scribble."""
    middle = np.concatenate(traces)[:, 1].mean()
    aim, late, bare = 0.3 * size * random.random(), random.random() < 0.4, random.random()
    body: list[Floats] = []
    marks: list[Floats] = []
    for trace in traces:
        small = np.ptp(trace[:, :2], axis=0).max() < 0.45 * size
        if not small or trace[:, 1].max() > middle - 0.7 * size or len(traces) == 1:
            body.append(trace)
            continue
        trace = trace + np.array([random.gauss(0.4 * aim, aim), random.gauss(0, 0.6 * aim), 0])
        if np.ptp(trace[:, :2], axis=0).max() < 0.2 * size and bare < 0.5:
            trace = trace[:1] if bare < 0.35 else _ring(trace[0], size * random.uniform(0.05, 0.18))
        (marks if late else body).append(trace)
    return body + marks


def _ring(centre: Floats, radius: float) -> Floats:
    turn = np.linspace(0, -7, 12)
    return centre + np.column_stack([radius * np.cos(turn), radius * np.sin(turn), -20 * turn])


def _unseen(traces: list[Floats], size: float, random: Random) -> list[Floats]:
    """Whoever sees no ink lands each trace a little off, and goes on from there."""
    aim, off = size * random.uniform(0.06, 0.24), np.zeros(3)
    moved = []
    for trace in traces:
        off = 0.6 * off + [random.gauss(0, 0.7 * aim), random.gauss(0, aim), 0]
        moved.append(trace + off)
    return moved


def _by_finger(traces: list[Floats], size: float, random: Random) -> list[Floats]:
    """A finger rounds corners and closes small loops, and its samples are far apart."""
    blur, pace = size * random.uniform(0.04, 0.13), size * random.uniform(0.08, 0.35)
    written = []
    for trace in traces:
        points = _evenly(trace, blur)
        for _ in range(3 if len(points) > 4 else 0):
            points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
        written.append(_at_frames(_evenly(points, pace)))
    return written


def _by_mouse(traces: list[Floats], size: float, random: Random) -> list[Floats]:
    """A mouse is slow, wavers, and keeps to the axes: twice as many of its steps do as a pen's."""
    pixel, waver = size / random.uniform(10, 40), random.uniform(0.1, 0.5)
    noise = np.random.default_rng(random.getrandbits(32))
    written = []
    for trace in traces:
        points = _evenly(trace, size * random.uniform(0.05, 0.2))
        steps = np.diff(points, axis=0)
        headings = np.arctan2(steps[:, 1], steps[:, 0])
        headings += waver * (noise.normal(0, 0.6, len(steps)) - 0.4 * np.sin(4 * headings))
        lengths = np.hypot(*steps.T)[:, None]
        walked = np.vstack(
            [(0, 0), lengths * np.column_stack([np.cos(headings), np.sin(headings)])]
        )
        off = points[0] + walked.cumsum(axis=0) - points
        points += off - np.linspace(0, 1, len(points))[:, None] * off[-1]  # the eye corrects it
        written.append(_at_frames(np.rint(points / pixel) * pixel))
    return written


def _evenly(trace: Floats, step: float) -> Floats:
    reached = np.append(0, np.hypot(*np.diff(trace[:, :2], axis=0).T).cumsum())
    wanted = np.linspace(0, reached[-1], min(math.ceil(reached[-1] / step), 2000) + 1)
    return np.column_stack([np.interp(wanted, reached, trace[:, axis]) for axis in (0, 1)])


def _at_frames(points: Floats) -> Floats:
    return np.column_stack([points, _FRAME_MS * np.arange(len(points))])
