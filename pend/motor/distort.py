"""Makes one writer's ink look like another's, written on another tablet."""

import math
from random import Random

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel
from pend.motor.track import Track


def distort(track: Track, size: float, random: Random) -> tuple[Track, float, float]:
    """Ink of about `size`, reshaped and re-recorded; also the angle and slant it was given."""
    angle = random.gauss(0, 0.04 if random.random() < 0.75 else 0.17)
    slant = random.gauss(0, 0.14 if random.random() < 0.75 else 0.3)
    width = math.exp(random.gauss(0, 0.17))
    cos, sin = math.cos(angle), math.sin(angle)
    matrix = np.array([[width, 0], [-slant, 1]]) @ np.array([[cos, sin], [-sin, cos]])
    points = _reshape(track.points, track.starts, size, matrix, random.getrandbits(31))
    return Track(*_record(points, track.starts, size)), angle, slant


@kernel
def _reshape(points: Floats, starts: Indices, size: float, matrix: Floats, seed: int) -> Floats:
    """Bends the ink with slow waves, and moves each trace a little, as a hand does."""
    np.random.seed(seed)
    vigour = 0.4 + np.random.random()
    phase = [6.3 * np.random.random() for _ in range(6)]
    pace = [0.6 + 0.8 * np.random.random() for _ in range(6)]
    middle = 0.0
    for i in range(len(points)):
        middle += points[i, 1] / len(points)
    tall, deep = 0.1 * np.random.randn(), 0.1 * np.random.randn()
    moved = np.empty((len(points), 3))
    for k in range(len(starts) - 1):
        dx, dy = 0.04 * vigour * np.random.randn(), 0.04 * vigour * np.random.randn()
        for i in range(starts[k], starts[k + 1]):
            x, y = points[i, 0] / size, (points[i, 1] - middle) / size
            u = x + dx + vigour * 0.13 * _wave(1.3 * pace[0] * x + phase[0])
            u += vigour * 0.11 * y * _wave(pace[1] * x + phase[1])
            u += vigour * 0.05 * _wave(2.5 * pace[5] * y + x + phase[5])
            v = y * (1 + vigour * 0.13 * _wave(pace[2] * x + phase[2])) + dy
            v += 2 * (tall * min(y + 0.5, 0.0) + deep * max(y - 0.5, 0.0))
            v += vigour * 0.07 * _wave(1.8 * pace[3] * x + phase[3])
            v += vigour * 0.25 * _wave(0.25 * pace[4] * x + phase[4])
            moved[i, 0] = size * (u * matrix[0, 0] + v * matrix[1, 0])
            moved[i, 1] = size * (u * matrix[0, 1] + v * matrix[1, 1])
            moved[i, 2] = points[i, 2]
    return moved


@kernel
def _wave(radians: float) -> float:
    """Near enough to a sine, and much quicker."""
    turn = radians / math.pi - 2 * math.floor(radians / (2 * math.pi) + 0.5)
    return 4 * turn * (1 - abs(turn))


@kernel
def _record(points: Floats, starts: Indices, size: float) -> tuple[Floats, Indices]:
    """Adds what pens and tablets do: speeds and rates, lag, tremor, hooks, skips and drags."""
    tempo = math.exp(0.35 * np.random.randn()) if np.random.random() < 0.85 else math.nan
    every = 1 + (np.random.random() < 0.15) + (np.random.random() < 0.04)
    lag = 0.7 * np.random.random() if np.random.random() < 0.2 else 0.0
    tremor = 0.07 * size * np.random.random() ** 4
    hooks = 0.6 * np.random.random() if np.random.random() < 0.25 else 0.0
    skips = 0.015 * np.random.random() if np.random.random() < 0.12 else 0.0
    drags = 0.6 * np.random.random() if np.random.random() < 0.15 else 0.0

    out = np.empty((2 * len(points) + 8 * len(starts), 3))
    edges = np.zeros(len(points) + len(starts), np.int64)
    count = traces = 0
    for k in range(len(starts) - 1):
        first, last = starts[k], starts[k + 1] - 1
        before, after = max(first - 1, 0), min(last + 1, len(points) - 1)
        if np.random.random() < hooks:
            count = _hook(points, first, before, size, -16.0, out, count)
        stride = every if last - first > 16 else 1
        x, y = points[first, 0], points[first, 1]
        for i in range(first, last + 1):
            behind = lag if last - first > 16 and i < last else 0.0
            x = behind * x + (1 - behind) * points[i, 0]
            y = behind * y + (1 - behind) * points[i, 1]
            if (i - first) % stride and i != last:
                continue
            if first + 4 < i < last - 4 and np.random.random() < skips:
                traces += 1
                edges[traces] = count
            out[count, 0] = x + tremor * (np.random.random() - 0.5)
            out[count, 1] = y + tremor * (np.random.random() - 0.5)
            out[count, 2] = points[i, 2]
            count += 1
        step_x, step_y = points[after, 0] - points[last, 0], points[after, 1] - points[last, 1]
        near = after > last and abs(step_x) < 0.45 * size and abs(step_y) < 1.1 * size
        if near and np.random.random() < drags:
            continue  # the pen never quite left the tablet
        if np.random.random() < hooks:
            count = _hook(points, last, after, size, 16.0, out, count)
        traces += 1
        edges[traces] = count
    for i in range(count):
        out[i, 2] *= tempo
    return out[:count], edges[: traces + 1]


@kernel
def _hook(
    points: Floats, end: int, toward: int, size: float, ms: float, out: Floats, count: int
) -> int:
    """A flick at one end of a trace, in about the direction of the pen's path through the air."""
    heading = math.atan2(points[toward, 1] - points[end, 1], points[toward, 0] - points[end, 0])
    heading += 0.6 * np.random.randn()
    length = size * 0.3 * np.random.random()
    out[count, 0] = points[end, 0] + length * math.cos(heading)
    out[count, 1] = points[end, 1] + length * math.sin(heading)
    out[count, 2] = points[end, 2] + ms
    return count + 1
