"""Synthetic gestures, with a hand's variation: for tests and measurement."""

import numpy as np
from numpy.typing import NDArray

from pend.core.events import Box
from pend.core.ink import Trace
from pend.shapes.geometry import Points

NAMES = ("scratch-out", "backspace", "newline", "space", "tab", "undo")
WAYS = ("to and fro", "up and down", "line")

Floats = NDArray[np.float64]


def draw(
    name: str,
    rng: np.random.Generator,
    size: float = 100.0,
    at: tuple[float, float] = (0.0, 0.0),
    ms: float = 0.0,
) -> Trace:
    """A gesture `size` wide that begins at `ms`. `at` is the top left corner of its box."""
    path = _by_hand(_corners(name, rng), rng)
    path -= complex(path.real.min(), path.imag.min())
    path = path * size / path.real.max() + complex(*at)
    times = ms + 10.0 * np.arange(len(path))
    return np.column_stack([path.real, path.imag, times, np.full(len(path), 0.6)])


def cross_out(way: str, rng: np.random.Generator, box: Box, ms: float = 0.0) -> Trace:
    """A scribble or a line over the writing in `box`, in one of the `WAYS`."""
    left, top, right, bottom = box
    width, height = right - left, bottom - top
    if way == "line":
        ends = np.array([-0.05, 1.05])[:: rng.choice([1, -1])]
        corners = ends + 1j * rng.normal(0.5, 0.08, 2)
    elif way == "to and fro":
        swings, across = _zigzag(int(rng.integers(4, 10)), rng)
        corners = swings + 1j * across
    else:
        swings, across = _zigzag(max(int(width / height * rng.uniform(2.5, 6)), 6), rng)
        corners = across + 1j * swings
        corners += rng.uniform(0, 0.4) * (0.5 - swings) * height / width  # slant
    path = _by_hand(corners.real + 1j * corners.imag * height / width, rng, tilt=1.0)
    path = path * width + complex(left, top)
    times = ms + 10.0 * np.arange(len(path))
    return np.column_stack([path.real, path.imag, times, np.full(len(path), 0.6)])


def _zigzag(count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Where the pen turns: from side to side, and from 0 to 1 meanwhile."""
    sides = (np.arange(count + 1) + rng.integers(2)) % 2 + rng.normal(0, 0.06, count + 1)
    return sides, np.linspace(0, 1, count + 1)


def _corners(name: str, rng: np.random.Generator) -> Points:
    between = rng.uniform
    if name == "scratch-out":
        sides, down = _zigzag(int(rng.integers(4, 11)), rng)
        return np.asarray(sides + 1j * down * between(0.1, 0.55), complex)
    ways: dict[str, list[complex]] = {
        "backspace": [-1],
        "newline": [1j * between(0.3, 1.0), -1],
        "space": [1j * between(0.2, 0.45), 1],
        "tab": [-1j * between(0.2, 0.45), 1],
        "undo": [-1, between(0.75, 1.15)],
        "redo": [1, -between(0.75, 1.15)],
    }
    steps = np.array(ways[name])
    askew = np.exp(1j * np.radians(rng.normal(0, 5, len(steps))))
    return np.cumsum([0j, *(steps * askew)])


def _by_hand(corners: Points, rng: np.random.Generator, tilt: float = 4.0) -> Points:
    """Bowed lines that slow into rounded corners, with tremor, a tilt and at times a hook."""
    moves = []
    for start, step in zip(corners, np.diff(corners), strict=False):
        time = np.linspace(0, 1, int(rng.uniform(12, 22) * (1 + abs(step))))
        done = time**3 * (10 - 15 * time + 6 * time**2)  # the movement of least jerk
        moves.append(start + step * (done + 1j * rng.normal(0, 0.025) * np.sin(np.pi * done)))
    path = np.concatenate(moves)
    if rng.random() < 0.4:
        flick = rng.uniform(0.02, 0.07) * np.exp(2j * np.pi * rng.random())
        path = np.append(path, path[-1] + flick * np.linspace(0, 1, 5))
    blur = int(rng.integers(1, 9))
    path = np.convolve(np.pad(path, blur, mode="edge"), np.ones(blur) / blur, mode="valid")
    tremor = rng.normal(0, 0.003, (len(path), 2)) @ [1, 1j]
    return np.asarray((path + tremor) * np.exp(1j * np.radians(rng.normal(0, tilt))), complex)
