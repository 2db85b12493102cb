"""Tells where a line begins in writing that runs to the left. The ink comes mirrored.

In Arabic script the pen goes back after most subwords, dots stand far above and below, and a number
is written against the line's direction. So only whole letters out of place begin a line. Letters
have no common height, and distances are in units of the tall ones.
"""

from collections.abc import Sequence
from statistics import median

import numpy as np

from pend.engine import lines
from pend.engine.line_geometry import Extent, LineGeometry, around
from pend.engine.lines import Judge, Verdict
from pend.motor.movement import SmoothedTrace
from pend.text.script import Script

_RECENT, _MOST_STRAYS = 20, 16  # traces
_PAUSE_MS = 600.0
_SMALLEST_LETTER = 0.55  # a caret for three dots is smaller
_BENT = 1.25  # the path of a letter over its chord; the bar of a ک is straight
_WORD = 3.2  # of path, in one trace
_AT_FRONT = 0.5
_NEXT_LINE, _FAR = 0.75, 1.6  # from the line's middle: behind its front, and anywhere
_NEAR, _RETURN = 2.5, 3.0


def judge_for(script: Script) -> Judge:
    return judge if script.right_to_left else lines.judge


def judge(line: LineGeometry, fresh: Sequence[SmoothedTrace], final: bool) -> Verdict | None:
    """As `pend.engine.lines.judge`."""
    old, new = line.extents, line.measure(fresh)
    if all(each.travel < 1.1 * each.height or each.is_mark for each in old) and len(old) < 4:
        return Verdict(fresh)  # so far there may be only a dot or a bar, which gives no line
    heights = sorted(each.height for each in (*old[-_RECENT:], *new))
    tall = max(heights[-1 - len(heights) // 8], 1.5)
    bodies = [e for e in old if max(e.width, e.height) > _SMALLEST_LETTER * tall] or old
    front = max(each.right for each in old)
    offsets = [_offset(each, bodies) / tall for each in new]
    ahead = [each.right > front - _AT_FRONT * tall for each in new]
    if ahead[-1] and abs(offsets[-1]) < _NEXT_LINE:
        return Verdict(fresh)

    final = final or len(fresh) >= _MOST_STRAYS
    paths = [_letter_path(*each, line.size, tall) for each in zip(fresh, new, strict=True)]
    letters = [i for i, path in enumerate(paths) if path]
    below = [i for i in letters if offsets[i] > (_FAR if new[i].left > front else _NEXT_LINE)]
    above = [i for i in letters if offsets[i] < -_FAR]
    over = [i for i in letters if abs(offsets[i]) < _NEXT_LINE and _covers(new[i], bodies)]
    paused = fresh[0].pause_ms > _PAUSE_MS
    # A bowl hangs far below its line too, but only the next line begins well behind the front.
    margin = min(each.left for each in old)
    back = min(each.left for each in new) < max(front - _RETURN * tall, margin + _AT_FRONT * tall)
    if not back and not any(abs(offsets[i]) > _FAR for i in letters):
        below = over = []
    for run, enough in ((below, 2), (above, 2), (over, 2 if paused else 3)):
        is_word = sum(paths[i] for i in run) > _WORD and (run is not over or paused)
        # At the end, one letter is a line if it is far from this one, or from its front.
        far = (abs(offsets[i]) > _FAR or new[i].right < front - 2 * _RETURN * tall for i in run)
        if len(run) >= enough or is_word or (final and run is not over and any(far)):
            begin, opening = run[0], around([new[i] for i in run])
            while begin and _opens(new[begin - 1], opening, offsets[begin - 1], tall, run is over):
                begin -= 1
            return Verdict(fresh[:begin], fresh[begin:])
    drifted = letters and new[letters[-1]].left > front and abs(offsets[letters[-1]]) < _FAR
    return Verdict(fresh) if final or (drifted and not below) else None


def _offset(extent: Extent, bodies: Sequence[Extent]) -> float:
    """How far a trace lies below the middle of the letters nearest to it."""
    near = sorted(bodies, key=lambda each: max(each.left - extent.x, extent.x - each.right))
    return extent.y - median(each.y for each in near[:4])


def _letter_path(trace: SmoothedTrace, extent: Extent, size: float, tall: float) -> float:
    """The length of a trace that is surely a letter; 0 for a dot, a dash or a bar."""
    if max(extent.width, extent.height) < _SMALLEST_LETTER * tall:
        return 0.0
    path = float(np.hypot(*np.diff(trace.smooth, axis=0).T).sum())
    bent = path > _BENT * np.hypot(*(trace.smooth[-1] - trace.smooth[0]))
    return path / size / tall if bent or extent.height > 2.5 * extent.width else 0.0


def _covers(extent: Extent, bodies: Sequence[Extent]) -> bool:
    """The digits of a number go back too, but into a gap."""
    return any(each.left < extent.x < each.right for each in bodies)


def _opens(before: Extent, opening: Extent, offset: float, tall: float, over: bool) -> bool:
    """Whether a small trace is the first of the new line, and no late dot of the old one."""
    near = opening.left - _NEAR * tall < before.x < opening.right
    if over:
        return near and before.height > 0.3 * tall
    return near and abs(before.y - opening.y) < abs(offset) * tall
