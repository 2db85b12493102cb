"""Draws ink as a pen on paper would, so that recovery can be fitted and measured against truth."""

from typing import NamedTuple

import numpy as np

from pend.core.ink import Ink
from pend.scan.arcs import Floats, Mask
from pend.scan.order import recover_traces
from pend.scan.order_model import LATIN

STEP = 0.8
"""Pixels between the points of a drawn path."""

_WIDEST = 6000


class Drawing(NamedTuple):
    mask: Mask
    paths: list[Floats]
    """Where the pen really went, in pixels."""
    scale: float
    origin: Floats


def recovered(ink: Ink, rng: np.random.Generator, script: str = LATIN) -> Ink:
    """One line of ink as it comes back from a scan: same place, size and label, but no times."""
    drawing = draw(ink, rng)
    traces = recover_traces(drawing.mask, script)
    for trace in traces:
        trace[:, :2] = trace[:, :2] / drawing.scale + drawing.origin
    return Ink(traces, ink.text, ink.writer, ink.extra)


def draw(ink: Ink, rng: np.random.Generator) -> Drawing:
    """One line of ink, at a random size, by a random pen that swells and now and then skips."""
    lines = [trace[:, :2] for trace in ink.traces if len(trace)]
    every = np.concatenate(lines)
    extent = float(np.ptp(every, axis=0).max()) or 1.0
    size = rng.uniform(10, 14)
    spread = spread_of(np.concatenate([evenly(line, extent / 200) for line in lines]))
    scale = min(size / max(spread, extent / 500), _WIDEST / extent)
    pen = max(2.0, size * np.exp(rng.uniform(np.log(0.14), np.log(0.48))))
    margin = int(pen) + 3
    origin = every.min(axis=0) - margin / scale
    paths = [evenly((line - origin) * scale, STEP) for line in lines]

    points = np.concatenate(paths)
    knots = np.arange(0, len(points) + 20, 20)
    swell = np.interp(np.arange(len(points)), knots, rng.normal(size=len(knots)))
    radius = (pen / 2 * (1 + rng.uniform(0, 0.2) * swell)).clip(0.8, pen * 0.8)
    if rng.random() < 0.25:
        for start in rng.integers(len(points), size=rng.poisson(len(points) / 400)):
            radius[start : start + int(pen * rng.uniform(1.5, 3))] = 0
    return Drawing(_stamped(points, radius, margin), paths, scale, origin)


def evenly(line: Floats, step: float) -> Floats:
    """The line with its points `step` apart, or a little less."""
    reached = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    wanted = np.linspace(0, reached[-1], int(np.ceil(reached[-1] / step)) + 1)
    return np.column_stack([np.interp(wanted, reached, axis) for axis in line.T])


def spread_of(points: Floats) -> float:
    x, y = (points - points.mean(axis=0)).T
    if x.std() > 4 * y.std():
        y = y - x * (x @ y) / (x @ x)
    return float(y.std())


def _stamped(points: Floats, radius: Floats, margin: int) -> Mask:
    width, height = points.max(axis=0).astype(int) + margin + 1
    mask = np.zeros((height, width), bool)
    reach = np.arange(-int(radius.max() + 0.5), int(radius.max() + 0.5) + 1)
    centres = np.rint(points).astype(np.intp)
    right, down = ((reach + (centres - points)[:, [axis]]) ** 2 for axis in (0, 1))
    inside = down[:, :, None] + right[:, None, :] < radius[:, None, None] ** 2
    places = (centres @ [1, width])[:, None, None] + (reach[:, None] * width + reach)
    mask.ravel()[places[inside]] = True
    return mask
