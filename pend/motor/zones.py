"""Where a stroke stands among the writing lines, and how wide a gap is beside the others.

Case, punctuation and spaces differ in little else. These features bypass the map, which is
about shape.
"""

import math

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.jit import kernel
from pend.motor.strokes import KNOTS, PEN_UP

(
    TO_BASELINE, TO_X_LINE, BODY, SUPPORT, TRACE_TOP, TRACE_BOTTOM, TO_HIGHEST,
    TO_HEADS_AFTER, TO_HEADS_BEFORE, TO_FEET_BEFORE, TO_FEET_AFTER,
    CLEARANCE, BODY_GAP, LETTER_GAP, TO_USUAL_GAP, TO_WIDEST_GAP,
) = range(16)  # fmt: skip
ZONE_FEATURES = 16

_LEFT, _TOP, _RIGHT, _BOTTOM, _MIDDLE, _RISE = range(6)
_NEIGHBOURS = 40  # strokes on each side
_REACH = 4.0  # a stroke this far along the line counts a quarter
_ON_LINE = 0.25  # a foot or a head further than this from a line is that of a stem
_GAP_STROKES = 10  # on each side of a gap


@kernel
def fill_zones(knots: Floats, trace: Indices, table: Singles, first: int) -> None:
    """Fills ZONE_FEATURES columns of `table`, from column `first` on."""
    count = len(knots)
    boxes = np.empty((count, 6))
    for s in range(count):
        left = right = knots[s, 0, 0]
        top = bottom = knots[s, 0, 1]
        for k in range(1, KNOTS):
            left, right = min(left, knots[s, k, 0]), max(right, knots[s, k, 0])
            top, bottom = min(top, knots[s, k, 1]), max(bottom, knots[s, k, 1])
        boxes[s, _LEFT], boxes[s, _TOP], boxes[s, _RIGHT], boxes[s, _BOTTOM] = (
            left,
            top,
            right,
            bottom,
        )
        boxes[s, _MIDDLE] = (left + right) / 2
        # Bars and dots show no line, and the long stems show it less well than the body does.
        height = (bottom - top) * (trace[s] != PEN_UP)
        boxes[s, _RISE] = min(max(height - 0.2, 0.0) / 0.4, 1.0) / max(height, 1.0) + 1e-3 * (
            height > 0
        )
    lines, weights = np.empty((count, 2)), np.empty(count)
    for s in range(count):
        _lines(boxes, trace, s, weights, lines, table[s, first:])
    _traces(boxes, trace, lines, table, first)
    _gaps(knots, boxes, trace, lines, table, first)


@kernel
def _lines(
    boxes: Floats, trace: Indices, s: int, weights: Floats, lines: Floats, row: Singles
) -> None:
    """Finds the baseline and the x-line at a stroke, and compares it with the ink beside it."""
    low, high = max(s - _NEIGHBOURS, 0), min(s + _NEIGHBOURS + 1, len(boxes))
    top, bottom = boxes[s, _TOP], boxes[s, _BOTTOM]
    # Each sum starts with a little of the stroke itself, for where there is no other ink.
    before = after = 0.05
    heads_before = heads_after = feet_before = feet_after = highest = 0.0
    mass, head, foot = 1e-4, 1e-4 * top, 1e-4 * bottom
    for other in range(low, high):
        away = boxes[other, _MIDDLE] - boxes[s, _MIDDLE]
        weights[other] = weight = boxes[other, _RISE] / (1 + (away / _REACH) ** 2) ** 2
        mass += weight
        head, foot = head + weight * boxes[other, _TOP], foot + weight * boxes[other, _BOTTOM]
        above, below = top - boxes[other, _TOP], bottom - boxes[other, _BOTTOM]
        if trace[other] != PEN_UP and abs(away) < 1.5 * _REACH:
            highest = max(highest, above)
        aside = weight * min(abs(away), 1.0) ** 2
        if away > 0:
            after, heads_after = after + aside, heads_after + aside * above
            feet_after += aside * below
        else:
            before, heads_before = before + aside, heads_before + aside * above
            feet_before += aside * below
    head, foot = head / mass, foot / mass
    for _ in range(3):
        heads = feet = 1e-6
        rise = fall = 0.0
        for other in range(low, high):
            up, down = boxes[other, _TOP] - head, boxes[other, _BOTTOM] - foot
            on_head = weights[other] / (1 + (up / _ON_LINE) ** 2)
            on_foot = weights[other] / (1 + (down / _ON_LINE) ** 2)
            heads, rise, feet, fall = (
                heads + on_head,
                rise + on_head * up,
                feet + on_foot,
                fall + on_foot * down,
            )
        head, foot = head + rise / heads, foot + fall / feet
    lines[s, 0], lines[s, 1] = head, foot
    if trace[s] != PEN_UP:
        row[TO_BASELINE], row[TO_X_LINE] = (
            math.asinh(2 * (bottom - foot)),
            math.asinh(2 * (top - head)),
        )
        row[TO_HIGHEST] = 0.7 * math.asinh(2 * highest)
        row[TO_HEADS_AFTER] = 0.7 * math.asinh(2 * heads_after / after)
        row[TO_HEADS_BEFORE] = 0.7 * math.asinh(2 * heads_before / before)
        row[TO_FEET_BEFORE] = 0.7 * math.asinh(2 * feet_before / before)
        row[TO_FEET_AFTER] = 0.7 * math.asinh(2 * feet_after / after)
    row[BODY] = math.log(min(max(foot - head, 0.2), 3.0))
    row[SUPPORT] = 0.4 * math.log(1 + mass)


@kernel
def _traces(boxes: Floats, trace: Indices, lines: Floats, table: Singles, first: int) -> None:
    """How far the stroke's own letter reaches: the part of its trace that lies within a width."""
    for s in range(len(boxes)):
        if trace[s] != PEN_UP:
            top, bottom = boxes[s, _TOP], boxes[s, _BOTTOM]
            for other in range(max(s - 4, 0), min(s + 5, len(boxes))):
                if (
                    trace[other] == trace[s]
                    and abs(boxes[other, _MIDDLE] - boxes[s, _MIDDLE]) < 0.9
                ):
                    top, bottom = min(top, boxes[other, _TOP]), max(bottom, boxes[other, _BOTTOM])
            table[s, first + TRACE_TOP] = 0.7 * math.asinh(2 * (top - lines[s, 0]))
            table[s, first + TRACE_BOTTOM] = 0.7 * math.asinh(2 * (bottom - lines[s, 1]))


@kernel
def _gaps(
    knots: Floats, boxes: Floats, trace: Indices, lines: Floats, table: Singles, first: int
) -> None:
    """Bounding boxes overlap across a space wherever a bar or a tail reaches over it."""
    count = len(knots)
    clearances = np.zeros(count)
    for s in range(count):
        if trace[s] != PEN_UP:
            continue
        low, high = max(s - _GAP_STROKES, 0), min(s + _GAP_STROKES + 1, count)
        nearest = 36.0
        for one in range(low, s):
            for other in range(s + 1, high):
                apart = boxes[other, _LEFT] - boxes[one, _RIGHT]
                if trace[one] != PEN_UP and trace[other] != PEN_UP and apart * abs(apart) < nearest:
                    for i in range(KNOTS):
                        for j in range(KNOTS):
                            dx = knots[other, j, 0] - knots[one, i, 0]
                            dy = knots[other, j, 1] - knots[one, i, 1]
                            nearest = min(nearest, dx * dx + 0.5 * dy * dy)
        clearances[s] = math.sqrt(nearest)
        body_end = letter_end = -math.inf
        body_start = letter_start = math.inf
        for other in range(low, high):
            for k in range(KNOTS * (trace[other] != PEN_UP)):
                x, y = knots[other, k, 0], knots[other, k, 1]
                if lines[s, 0] - 0.1 < y < lines[s, 1] + 0.1:
                    body_end = max(body_end, x) if other < s else body_end
                    body_start = min(body_start, x) if other > s else body_start
                if boxes[other, _RISE] > 0.3:
                    letter_end = max(letter_end, x) if other < s else letter_end
                    letter_start = min(letter_start, x) if other > s else letter_start
        table[s, first + CLEARANCE] = math.asinh(2 * clearances[s])
        for column, gap in (
            (BODY_GAP, body_start - body_end),
            (LETTER_GAP, letter_start - letter_end),
        ):
            table[s, first + column] = (
                math.asinh(2 * min(max(gap, -1.0), 6.0)) if gap < math.inf else 0.0
            )
    for s in range(count):
        if trace[s] == PEN_UP:
            mass, total, widest = 0.5, 0.2, 0.4  # as if there were a usual gap between letters
            for other in range(max(s - 2 * _NEIGHBOURS, 0), min(s + 2 * _NEIGHBOURS + 1, count)):
                if other != s and trace[other] == PEN_UP:
                    weight = min(clearances[other] / 0.25, 1.0)
                    mass, total = mass + weight, total + weight * min(clearances[other], 2.0)
                    widest = max(widest, clearances[other])
            table[s, first + TO_USUAL_GAP] = math.log((clearances[s] + 0.2) / (total / mass + 0.2))
            table[s, first + TO_WIDEST_GAP] = math.log((clearances[s] + 0.2) / (widest + 0.2))
