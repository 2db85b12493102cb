"""What ink means by where it lies on a line of words: insert, extend, overwrite, join or split."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from pend.apps.editing.choices import parts
from pend.apps.editing.document import Entries, Entry
from pend.apps.editing.letters import break_in, splices
from pend.apps.editing.line import Line, Placed, Shown
from pend.apps.editing.questions import Questions
from pend.apps.editing.traces import PenTrace, box_around, clipped, common, height, size, width
from pend.core.events import Alternative, Box

REST_S = 0.65
"""Ink on earlier words is read once the pen has been up this long."""

# In widths of a letter.
ADJOINING = 0.75
_TOUCHING = 0.35
_MARK = 0.5


class Edit(NamedTuple):
    """Puts `words` in place of the line's words from `first` up to `end`."""

    first: int
    end: int
    words: Entries = ()
    teaches: bool = False
    """The new text is what the old word's ink said all along."""


def deletion(line: Line, trace: PenTrace, ask: Questions) -> Edit | None:
    """What a trace removes, if it is a scratch-out. That needs no rest to be sure of."""
    if not any(_is_under(word.box, trace.box, 0.0) for word in line.words):
        return None
    flat = trace.is_straight and width(trace.box) > max(3 * height(trace.box), 0.9 * line.pitch)
    if line.shown is Shown.CELLS and flat:
        return _letters_removed(line, trace.box)
    if line.shown is Shown.TYPE and flat:
        return _removal(line, trace.box, struck=True)
    for gesture in ask.gestures(trace, line.ink()):
        if gesture["name"] == "scratch-out":
            if line.shown is Shown.CELLS:
                return _letters_removed(line, trace.box)
            if edit := _removal(line, trace.box, struck=gesture["shape"] == "strike-out"):
                return edit
    return None


def edit_by(line: Line, traces: Sequence[PenTrace], ask: Questions) -> Edit | None:
    """What finished ink does to a line, or None if nothing can be read in it."""
    box = box_around(traces)
    if len(traces) == 1 and (edit := _join(line, traces[0]) or _split(line, traces[0], ask)):
        return edit
    place = _nearest(line, box)
    shared = common(line.words[place].box, box)[0]
    if line.shown is not Shown.INK:
        return _overwrite(line, place, traces, ask)
    if shared < -ADJOINING * line.pitch:
        place += line.span(line.words[place].box)[0] < line.span(box)[0]
        return Edit(place, place, tuple(ask.read(traces, line.text_before(place))))
    beside = shared < min(0.5 * width(box), 0.5 * width(line.words[place].box), line.pitch)
    if beside or all(is_mark(trace, line.pitch) for trace in traces):
        return _extend(line, place, traces, ask)
    return _overwrite(line, place, traces, ask)


def is_mark(trace: PenTrace, pitch: float) -> bool:
    """A dot, an accent, a comma or a bar."""
    bar = trace.is_straight and height(trace.box) < 0.35 * width(trace.box)
    return size(trace.box) < (3.0 if bar else _MARK) * pitch


def is_scribbled(word: Box, scribble: Box) -> bool:
    return _is_under(word, scribble, 0.45)


def _is_under(word: Box, ink: Box, share: float) -> bool:
    across, down = common(word, ink)
    return across >= share * min(width(word), width(ink)) and down >= share * min(
        height(word), height(ink)
    )


def _nearest(line: Line, box: Box) -> int:
    if line.shown is Shown.TYPE:  # the ink outgrows the word that it began on
        x = line.direction * (line.span(box)[0] + min(width(box) / 2, 1.5 * line.pitch))
        box = x, 0.0, x, 0.0
    return max(range(len(line.words)), key=lambda i: common(line.words[i].box, box)[0])


def _removal(line: Line, box: Box, struck: bool) -> Edit | None:
    def is_meant(word: Box) -> bool:
        if struck:  # a line that stops short is the bar of a t
            return _is_under(word, box, 0.0) and common(word, box)[0] >= 0.8 * width(word)
        return is_scribbled(word, box)

    places = [i for i, word in enumerate(line.words) if is_meant(word.box)]
    return Edit(places[0], places[-1] + 1) if places else None


def _letters_removed(line: Line, box: Box) -> Edit | None:
    [(entry, _, edges)] = line.words
    middles = ((a + b) / 2 for a, b in pairwise(edges))
    text = "".join(c for c, x in zip(entry.text, middles, strict=True) if not box[0] < x < box[2])
    if text == entry.text:
        return None
    return Edit(0, 1, (entry.rewritten(text),) if text else (), teaches=True)


def _join(line: Line, trace: PenTrace) -> Edit | None:
    """A bow from one word to the next, under the gap."""
    box, (start, stop) = trace.box, line.span(trace.box)
    if width(box) < 1.2 * height(box) or trace.length > width(box) + 2.2 * height(box):
        return None
    for place, (one, other) in enumerate(pairwise(line.words)):
        (first, gap), (second, last) = line.span(one.box), line.span(other.box)
        slack = _TOUCHING * line.pitch
        bridges = first <= start < gap + slack and second - slack < stop <= last
        low = box[1] > max(word.box[1] + 0.35 * height(word.box) for word in (one, other))
        if bridges and low and start < (gap + second) / 2 < stop:
            against = one.direction == other.direction != line.direction
            text = "".join([one.entry.text, other.entry.text][:: -1 if against else 1])
            traces = one.entry.traces + other.entry.traces
            return Edit(place, place + 2, (one.entry.rewritten(text, traces),))
    return None


def _split(line: Line, trace: PenTrace, ask: Questions) -> Edit | None:
    """An upright line through a word that, unlike an l, runs on well below it."""
    box, place = trace.box, _nearest(line, trace.box)
    word, x = line.words[place], (box[0] + box[2]) / 2
    margin = 0.15 * height(word.box)
    through = box[1] < word.box[1] + margin and box[3] > word.box[3] + margin
    upright = trace.is_straight and height(box) > 3 * width(box)
    if not (upright and through and word.box[0] < x < word.box[2] and len(word.entry.text) > 1):
        return None
    count, entry = break_in(line, word, x, ask), word.entry
    before, after = _cut(line, entry, x, x)
    halves = [entry.text[:count], entry.text[count:]][:: word.direction * line.direction]
    first = entry.rewritten(halves[0], before)
    second = replace(entry.rewritten(halves[1], after), spaced=True)
    if line.shown is Shown.INK and not (before and after):
        return None
    return Edit(place, place + 1, (first, second))


def _cut(
    line: Line, entry: Entry, left: float, right: float
) -> tuple[tuple[PenTrace, ...], tuple[PenTrace, ...]]:
    """A word's ink before and after a part of it."""
    sides = clipped(entry.traces, -math.inf, left), clipped(entry.traces, right, math.inf)
    return sides if line.direction > 0 else (sides[1], sides[0])


def _extend(line: Line, place: int, traces: Sequence[PenTrace], ask: Questions) -> Edit | None:
    """Reads a word again with the ink beside it. The reader says whether that is a word apart."""
    word, box, context = line.words[place], box_around(traces), line.text_before(place)
    old = word.entry
    (start, stop), middle = line.span(word.box), sum(line.span(box)) / 2
    leads = middle < start
    words = ask.read((*traces, *old.traces) if leads else (*old.traces, *traces), context)
    together = [each for each in words if set(each.traces) & set(old.traces)]
    others = [each for each in words if each not in together]
    added = [trace for each in together for trace in each.traces if trace in traces]
    if not added and others and common(word.box, box)[0] > -_TOUCHING * line.pitch:
        added = list(others.pop(-1 if leads else 0).traces)
    if not added:
        return Edit(place + (not leads), place + (not leads), tuple(others))
    ink = (*added, *old.traces) if leads else (*old.traces, *added)
    if not (found := ask.read(ink, context, word=True)):
        return None
    whole = replace(found[0], spaced=old.spaced)
    if start <= middle <= stop:
        whole = old.rewritten(old.text, ink) if old.corrected else whole
    else:
        whole = _keeping(old, whole, added, leads == (word.direction == line.direction), ask)
    return Edit(place, place + 1, (*others, whole) if leads else (whole, *others))


def _keeping(
    old: Entry, whole: Entry, added: Sequence[PenTrace], leads: bool, ask: Questions
) -> Entry:
    """The writer has seen the word and only added to it, so its letters stay."""
    for text, _ in whole.alternatives:
        if text != old.text and (text.endswith if leads else text.startswith)(old.text):
            return replace(whole, text=text, corrected=old.corrected)
    letters = "".join(each.text for each in ask.read(added, "", word=True))
    letters = letters if old.text.isupper() or leads else letters.lower()
    text = letters + old.text if leads else old.text + letters
    return replace(whole, text=text, corrected=old.corrected)


def _overwrite(line: Line, place: int, traces: Sequence[PenTrace], ask: Questions) -> Edit | None:
    word, box, context = line.words[place], box_around(traces), line.text_before(place)
    old, shares = word.entry, [common(w.box, box)[0] / (width(w.box) or 1e-6) for w in line.words]
    if line.shown is Shown.INK and shares[place] > 0.7:
        covered = [i for i, share in enumerate(shares) if share > 0.5]
        words = ask.read(traces, line.text_before(covered[0]))
        return Edit(covered[0], covered[-1] + 1, tuple(words)) if words else None
    if not (found := ask.read(traces, context if shares[place] > 0.7 else "", word=True)):
        return None
    [new] = found
    readings = [*new.alternatives, Alternative(new.literal or new.text, 0.05)]
    best, *rivals = splices(line, word, box, readings, ask)
    offered = dict.fromkeys(each.text for each in (best, *rivals[:5]))
    if (best.first, best.end) == (0, len(old.text)):
        return _whole(line, place, replace(new, text=best.text, spaced=old.spaced))
    ink: Sequence[PenTrace] = ()
    if line.shown is Shown.INK:
        before, after = _cut(line, old, box[0], box[2])
        ink = (*before, *traces, *after)
    alternatives = tuple(Alternative(text, 0.0) for text in offered)
    entry = replace(old.rewritten(best.text, ink), alternatives=alternatives)
    return Edit(place, place + 1, (entry,), teaches=best.end > best.first or _was_read(word, entry))


def _whole(line: Line, place: int, new: Entry) -> Edit:
    word = line.words[place]
    before, _, after = parts(word.entry.text)
    if line.shown is not Shown.INK and new.text == parts(new.text)[1]:
        new = replace(new, text=before + new.text + after)
    return Edit(place, place + 1, (new,), teaches=_was_read(word, new))


def _was_read(word: Placed, new: Entry) -> bool:
    """If not, the writer may have had second thoughts, and the old ink says something else."""
    return new.text.casefold() in (each.text.casefold() for each in word.entry.alternatives)
