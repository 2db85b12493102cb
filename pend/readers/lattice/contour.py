"""Checks a spelling against the ink's outline: are its ascenders and descenders there?"""

from pend.core.arrays import Floats, Indices
from pend.core.jit import kernel
from pend.motor.strokes import PEN_UP
from pend.text.script import Script

_CLEAR = 0.55  # how far past the body, in body heights, a stem begins to count


def mismatch(word: str, above: float, below: float, script: Script) -> float:
    """From 0 to 2: how clearly the ink's `reach` contradicts a lower-case word."""
    letters = set(word)
    shows_body = letters.intersection(script.flat_top).intersection(script.flat_bottom)
    if len(word) < 3 or not word.islower() or not shows_body:
        return 0.0
    wrong = 0.0
    for reach, stems, flat in (
        (above, script.ascending, script.flat_top),
        (below, script.descending, script.flat_bottom),
    ):
        if letters.issubset(flat) if reach > _CLEAR else not letters.isdisjoint(stems):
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
