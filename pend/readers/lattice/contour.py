"""Checks a spelling against the ink's outline: are its ascenders and descenders there?"""

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel
from pend.motor.strokes import PEN_UP

_BODY = frozenset("acemnorsuvwx")
_ASCENDING = frozenset("bdhkl")
_DESCENDING = frozenset("gjpqy")
_FLAT_TOP = _BODY | frozenset("gpqyz")
_FLAT_BOTTOM = _BODY | _ASCENDING | frozenset("it")
_CLEAR = 0.55  # how far past the body, in body heights, a stem begins to count


def mismatch(word: str, above: float, below: float) -> float:
    """From 0 to 2: how clearly the ink's `reach` contradicts a lower-case word."""
    if len(word) < 3 or not word.islower() or _BODY.isdisjoint(word):
        return 0.0
    wrong = 0.0
    for reach, stems, flat in ((above, _ASCENDING, _FLAT_TOP), (below, _DESCENDING, _FLAT_BOTTOM)):
        if flat.issuperset(word) if reach > _CLEAR else not stems.isdisjoint(word):
            wrong += min(abs(reach / _CLEAR - 1), 1.0)
    return wrong


@kernel
def reach(knots: Floats, trace: Indices) -> tuple[float, float]:
    """How far the ink rises above and falls below its body zone, in body heights."""
    count = head = foot = 0.0
    top, bottom = knots[0, 0, 1], knots[0, 0, 1]
    for s in range(len(trace)):
        high, low = min(knots[s, 0, 1], knots[s, -1, 1]), max(knots[s, 0, 1], knots[s, -1, 1])
        if trace[s] != PEN_UP and low - high > 0.35:
            top, bottom = min(top, high), max(bottom, low)
            # Short strokes are the body's; long ones are the stems that are being looked for.
            weight = 1 / (low - high) ** 2 if low - high > 1 else 1.0
            count, head, foot = count + weight, head + weight * high, foot + weight * low
    if count == 0.0:
        return _CLEAR, _CLEAR
    return (head - count * top) / (foot - head), (count * bottom - foot) / (foot - head)
