"""Independent opinions on the orientation, size and slant of some ink.

Each function returns one row an estimator: its value, and its confidence, which grows with the
evidence that this ink gave it. `normalize` chooses among them.
"""

import math

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel

ESTIMATORS = 3


@kernel
def orientation(points: Floats, starts: Indices) -> Floats:
    """Radians of the line through all the ink, through the letters' feet, and their heads."""
    opinions = np.zeros((ESTIMATORS, 2))
    slope, along, across = _axis(points, starts)
    runs = _runs(points, starts, math.atan(slope) if along > 3 * across else 0.0, along, across)
    # A few runs say nothing: a lone `/` is not a sloping line.
    evidence = min(max(len(runs) - 3, 0) / 8, 1.0)
    opinions[0, 0] = math.atan(slope)
    opinions[0, 1] = evidence * min(max((along / across) ** 2 - 2, 0.0), 400.0)
    for row in range(1, ESTIMATORS):
        fitted, support = _edge_slope(runs, 3.0 - 2 * row, across)
        opinions[row, 0] = math.atan(fitted) + (math.atan(slope) if along > 3 * across else 0.0)
        opinions[row, 1] = evidence * min(support, 400.0)
    return opinions


@kernel
def size(points: Floats, starts: Indices, angle: float) -> Floats:
    """Logarithms of about the body height: by the ink's spread, its runs, and its band."""
    opinions = np.zeros((ESTIMATORS, 2))
    along, across = _spread(points, starts, angle)
    runs = _runs(points, starts, angle, along, across)
    count = len(runs)
    heights, feet, heads = np.empty(count), np.empty(count), np.empty(count)
    for i in range(count):
        feet[i], heads[i] = max(runs[i, 1], runs[i, 3]), min(runs[i, 1], runs[i, 3])
        heights[i] = feet[i] - heads[i]
    # A dash has no height, so its length stands in.
    least = max(1.2 * along / (count + 1), across, 1e-150)
    opinions[0, 0] = math.log(max(2.0 * across, least))
    opinions[0, 1] = count + 1.0
    if count:
        opinions[1, 0] = math.log(max(1.2 * _middle(heights), least))
        opinions[2, 0] = math.log(max(1.2 * (_middle(feet) - _middle(heads)), least))
        opinions[1, 1] = opinions[2, 1] = count
    return opinions


@kernel
def slant(points: Floats, starts: Indices, angle: float, unit: float) -> Floats:
    """Leftward shift per unit of descent: of all downward movement, down runs, and long stems."""
    opinions = np.zeros((ESTIMATORS, 2))
    cos, sin = math.cos(angle) / unit, math.sin(angle) / unit
    for k in range(len(starts) - 1):
        for i in range(starts[k] + 1, starts[k + 1]):
            dx, dy = points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]
            du, dv = cos * dx + sin * dy, cos * dy - sin * dx
            if dv > 0.6 * abs(du):
                opinions[0, 0] -= du
                opinions[0, 1] += dv
    runs = _runs(points, starts, angle, 0.0, unit / 2)
    for i in range(len(runs)):
        du, dv = (runs[i, 2] - runs[i, 0]) / unit, (runs[i, 3] - runs[i, 1]) / unit
        for row in range(1, ESTIMATORS):
            weight = dv * (dv - 0.6 * row)
            if dv > 0.6 * abs(du) and weight > 0.0:
                opinions[row, 0] -= weight * du / dv
                opinions[row, 1] += weight
    for row in range(ESTIMATORS):
        if opinions[row, 1] > 0.0:
            opinions[row, 0] /= opinions[row, 1]
        # One stem alone may be a slash.
        opinions[row, 1] *= min(max(len(runs) - 1, 0) / 6, 1.0)
    return opinions


@kernel
def _moments(points: Floats, starts: Indices) -> tuple[float, float, float]:
    """The variance of x, the covariance, and the variance of y, by length of ink."""
    mass = x = y = xx = xy = yy = 0.0
    reach = 0.0
    for i in range(len(points)):
        reach = max(reach, abs(points[i, 0] - points[0, 0]), abs(points[i, 1] - points[0, 1]))
    for k in range(len(starts) - 1):
        for i in range(starts[k], starts[k + 1]):
            step = 1e-4 * reach  # dots have no length, and may be all there is
            if i > starts[k]:
                dx, dy = points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]
                step = math.sqrt(dx * dx + dy * dy)
            u, v = points[i, 0] - points[0, 0], points[i, 1] - points[0, 1]
            mass, x, y = mass + step, x + step * u, y + step * v
            xx, xy, yy = xx + step * u * u, xy + step * u * v, yy + step * v * v
    if mass == 0.0:
        return 1.0, 0.0, 1.0
    x, y, floor = x / mass, y / mass, 1e-8 * reach * reach
    return max(xx / mass - x * x, floor), xy / mass - x * y, max(yy / mass - y * y, floor)


@kernel
def _axis(points: Floats, starts: Indices) -> tuple[float, float, float]:
    """The slope of the regression line, and the ink's spread along and across it."""
    xx, xy, yy = _moments(points, starts)
    slope = min(max(xy / xx, -0.7), 0.7)
    across = max(yy - 2 * slope * xy + slope * slope * xx, 1e-8 * xx)
    return slope, math.sqrt(xx), math.sqrt(across)


@kernel
def _spread(points: Floats, starts: Indices, angle: float) -> tuple[float, float]:
    xx, xy, yy = _moments(points, starts)
    cos, sin = math.cos(angle), math.sin(angle)
    across = max(cos * cos * yy - 2 * cos * sin * xy + sin * sin * xx, 1e-8 * (xx + yy))
    return math.sqrt(max(xx + yy - across, 0.0)), math.sqrt(across)


@kernel
def _runs(points: Floats, starts: Indices, angle: float, along: float, across: float) -> Floats:
    """The clear movements up or down, as x and y of both ends after turning by `angle`."""
    runs = np.empty((len(points), 4))
    count = 0
    clear = max(0.5 * across, 0.04 * min(along, 60 * across), 0.004 * along)
    cos, sin = math.cos(angle), math.sin(angle)
    for k in range(len(starts) - 1):
        heading = 0.0
        from_u = from_v = to_u = to_v = 0.0
        for i in range(starts[k], starts[k + 1] + 1):
            u, v = to_u, to_v - 2 * heading * clear  # lifting the pen ends the last run
            if i < starts[k + 1]:
                x, y = points[i, 0] - points[0, 0], points[i, 1] - points[0, 1]
                u, v = cos * x + sin * y, cos * y - sin * x
            if i == starts[k]:
                from_u, from_v, to_u, to_v = u, v, u, v
            elif heading == 0.0:
                if abs(v - from_v) > clear:
                    heading, to_u, to_v = math.copysign(1.0, v - from_v), u, v
            elif (v - to_v) * heading > 0.0:
                to_u, to_v = u, v
            elif (to_v - v) * heading > clear:
                runs[count, 0], runs[count, 1] = from_u, from_v
                runs[count, 2], runs[count, 3] = to_u, to_v
                count += 1
                heading, from_u, from_v, to_u, to_v = -heading, to_u, to_v, u, v
    return runs[:count]


@kernel
def _edge_slope(runs: Floats, side: float, across: float) -> tuple[float, float]:
    """The line through the runs' lower ends (`side` 1) or upper ends (-1), and its support.

    Ends far from the line, which are descenders and ascenders, count less on each pass.
    """
    slope = level = support = 0.0
    for attempt in range(4):
        mass = x = y = xx = xy = 0.0
        for i in range(len(runs)):
            end = 2 if (runs[i, 3] - runs[i, 1]) * side > 0 else 0
            u, v = runs[i, end] / across, runs[i, end + 1] / across
            weight = 1 / (1 + (2.5 * (v - level - slope * u)) ** 2) if attempt else 1.0
            mass, x, y = mass + weight, x + weight * u, y + weight * v
            xx, xy = xx + weight * u * u, xy + weight * u * v
        if mass == 0.0:
            break
        spread = max(xx / mass - (x / mass) ** 2, 0.0)
        slope = (xy / mass - x * y / mass**2) / (spread + 0.5) if attempt else 0.0
        level = (y - slope * x) / mass
        support = max(spread - 2, 0.0) * mass / len(runs)
    return slope, support


@kernel
def _middle(values: Floats) -> float:
    """A mean that outliers barely move, and that never jumps as a median does."""
    centre = spread = 0.0
    for value in values:
        centre += value / len(values)
    for value in values:
        spread += abs(value - centre) / len(values)
    for _ in range(3):
        mass = total = 0.0
        for value in values:
            weight = 1 / (1 + ((value - centre) / spread) ** 2) if spread > 0.0 else 1.0
            mass, total = mass + weight, total + weight * value
        centre = total / mass
    return centre
