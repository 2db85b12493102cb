"""Tells whether a trace goes on with the line, goes back to finish a letter, or begins anew.

Most tablets show no ink, so a new line may lie anywhere, also on top of the last one. Distances are
in units of the writing's size, about the height of an x.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pend.engine import overwriting
from pend.engine.line_geometry import WIDEST_LETTER, Extent, LineGeometry, around, offset_of
from pend.motor.movement import SmoothedTrace
from pend.motor.normalize import WriterState

_BACK_AFTER_PAUSE = 1.5  # whoever pauses and returns to the margin need go back only one letter
_AT_MARGIN, _NEAR_MARGIN = 0.5, 1.5
_FAR = 4.0  # more than an ascender and a descender together
_MOST_STRAYS = 16  # traces that may wait for a verdict
# Less ink than two letters may be a quote, a ring for a dot or the stem of a p.
_WORD_WIDTH, _WORD_TRAVEL = 2.0, 4.0
_LONG_WORD_TRAVEL = 8.0  # above the line it takes more, since accents and insertions stand there
_BEHIND_FRONT = 1.2  # more than the letter just written
_FIRST_LETTER_TRACES = 4  # as in an E


class Verdict(NamedTuple):
    same_line: Sequence[SmoothedTrace]
    new_line: Sequence[SmoothedTrace] = ()


Judge = Callable[[LineGeometry, Sequence[SmoothedTrace], bool], Verdict | None]


def judge(
    line: LineGeometry, fresh: Sequence[SmoothedTrace], final: bool = False
) -> Verdict | None:
    """Divides the `fresh` traces, or returns None while it takes more of them to tell.

    With `final`, no more will come.
    """
    old, new = line.extents, line.measure(fresh)
    final = final or len(fresh) >= _MOST_STRAYS
    if not old:
        return Verdict(fresh)
    on_top = overwriting.find(old, new, [trace.pause_ms for trace in fresh])
    if on_top.start is not None:
        return _divided(fresh, new, on_top.start)
    verdict = _by_position(old, new, fresh, final)
    undecided = on_top.is_possible and not final and not (verdict and verdict.new_line)
    return None if undecided else verdict


def _by_position(
    old: Sequence[Extent], new: Sequence[Extent], fresh: Sequence[SmoothedTrace], final: bool
) -> Verdict | None:
    if all(extent.is_mark for extent in old) or _completes_first_letter(new[-1], old):
        return Verdict(fresh)  # so far there is only part of a letter, which gives no size
    margin, front = min(e.left for e in old), max(e.right for e in old)
    restarted = fresh[0].pause_ms > overwriting.PAUSE_MS and new[0].left < margin + _AT_MARGIN
    reach = _BACK_AFTER_PAUSE if restarted and not new[0].is_mark else WIDEST_LETTER
    went_back = new[-1].left < front - reach and new[-1].x < front - reach / 3
    offsets = [offset_of(extent, old) for extent in new]
    letters = [i for i, extent in enumerate(new) if not extent.is_mark]
    rewriting = restarted and bool(letters) and len(new) > 1
    if not offsets[-1] and not went_back and not rewriting:
        return Verdict(fresh)

    begin = None
    if on_one_side := [i for i in letters if offsets[i] * offsets[letters[-1]] > 0]:
        run = around([new[i] for i in on_one_side])
        offset = min((offsets[i] for i in on_one_side), key=abs)
        is_word = run.width > _WORD_WIDTH and run.travel > _WORD_TRAVEL
        at_margin = run.left < margin + _NEAR_MARGIN and (is_word or final)
        returned_below = offset > 0 and (run.x < front - _BEHIND_FRONT or at_margin)
        if abs(offset) > _FAR or returned_below:
            begin = on_one_side[0]
        elif is_word and run.left > front - _BACK_AFTER_PAUSE:
            return Verdict(fresh)  # the line itself has drifted
        elif is_word and (offset > 0 or run.travel > _LONG_WORD_TRAVEL):
            begin = on_one_side[0]
    if letters and begin is None and not offsets[letters[-1]]:
        overwritten = _is_new_writing([new[i] for i in letters]) or (final and restarted)
        begin = letters[0] if overwritten else None
    if begin is not None:
        return _divided(fresh, new, begin)
    if final:
        # A mark well below the line is the bullet or the dash that opens the next one.
        bullets = (i for i, extent in enumerate(new) if offsets[i] > 0 and extent.is_mark)
        begin = next(bullets, len(new))
    return None if begin is None else Verdict(fresh[:begin], fresh[begin:])


def _divided(fresh: Sequence[SmoothedTrace], new: Sequence[Extent], begin: int) -> Verdict:
    """Before the trace `begin`, or before the marks that open its word."""
    while begin and _opens_word(new[begin - 1], new[begin]):
        if fresh[begin].pause_ms > max(fresh[begin - 1].pause_ms, overwriting.DELIBERATE_MS):
            break  # the mark finished the word before
        begin -= 1
    return Verdict(fresh[:begin], fresh[begin:])


def split(
    traces: Sequence[SmoothedTrace], state: WriterState, judge: Judge = judge
) -> list[list[SmoothedTrace]]:
    """The lines of a whole piece."""
    lines: list[list[SmoothedTrace]] = [[]]
    line = LineGeometry()
    fresh: list[SmoothedTrace] = []
    for trace in traces:
        fresh.append(trace)
        if verdict := judge(line, fresh, trace is traces[-1]):
            lines[-1] += verdict.same_line
            if verdict.new_line:
                lines.append(list(verdict.new_line))
                line = LineGeometry()
            line, fresh = line.extended(verdict.new_line or verdict.same_line, state), []
    return lines


def _is_new_writing(letters: Sequence[Extent]) -> bool:
    """Whether ink on top of the line is more than a patch on one letter."""
    first, last = letters[0], letters[-1]
    cursive = first.width > _WORD_WIDTH and first.height > 0.7  # nearly as tall as an x
    advancing = len(letters) > 1 and first.x < last.x < first.right + 3.0  # within a word gap
    return cursive or advancing


def _completes_first_letter(new: Extent, old: Sequence[Extent]) -> bool:
    """As the stem of a T does with its cap. The size is not known yet, so these are ratios."""
    if len(old) > _FIRST_LETTER_TRACES:
        return False
    first = around(old)
    height = max(new.height, first.height)
    gap = max(new.top - first.bottom, first.top - new.bottom)
    dwarfs = len(old) <= 2 and new.height > max(3.0, first.width)
    one_letter_at_most = first.width < 1.8 * height and first.travel < 2.0 * height
    upright = new.height > max(first.height, new.width / 1.6)
    is_stem = upright and new.travel > first.travel / 1.3
    touches = (one_letter_at_most and gap < 0.25 * height) or (is_stem and gap < 0.45 * height)
    return dwarfs or (new.right > first.left and touches)


def _opens_word(before: Extent, after: Extent) -> bool:
    """Whether a trace is the opening of the word that the next one goes on with."""
    level = after.top - 0.7 < before.y < after.bottom + 0.3  # a cap or a quote stands high
    adjacent = after.left - 2.5 < before.right and before.left < after.right
    return level and adjacent
