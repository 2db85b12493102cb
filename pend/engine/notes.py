"""Reads a page of notes: whichever way up, its writing alone, together with its typed text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby, pairwise
from typing import NamedTuple

import numpy as np

from pend.core.events import Box, Word, joined
from pend.core.ink import MIRROR, MS, Ink, Trace
from pend.engine.prose import is_writing, legibility
from pend.engine.tracings import TracedLine, by_line, is_doubtful, surest_words
from pend.formats.page import Page, typed_blocks
from pend.formats.traces import bounds
from pend.pages.order import given_lines, in_writing_order
from pend.pages.outline import Indices
from pend.pages.turns import UNKNOWN, likely_turns, turned_back

_TRIAL_TRACES = 60
_PLAINLY_BETTER = 1.3


class TypedText(NamedTuple):
    text: str
    box: Box


class OtherInk(NamedTuple):
    """Ink that is not writing. If a reader tried it, `text` is what it made of it."""

    box: Box
    traces: tuple[int, ...]
    text: str | None = None
    confidence: float | None = None


class NoteContent(NamedTuple):
    text: str
    words: list[Word]
    typed: list[TypedText]
    not_writing: list[OtherInk]
    turns: list[int]
    """For each word, the quarter turns clockwise by which it lies on the page."""


class _ReadLine(NamedTuple):
    words: list[Word]
    """Their traces count in the piece; their boxes are of the line held upright."""
    turn: int


@dataclass(frozen=True)
class NoteReader:
    read_line: Callable[[Ink], list[Word]]
    """Takes upright ink, which is not mirrored."""
    right_to_left: bool
    selective: bool
    """Whether to leave out what does not read like words."""

    def read(self, ink: Ink) -> NoteContent:
        origins = np.flatnonzero([len(trace) for trace in ink.traces])
        starts = given_lines(ink) or [len(origins)]
        lines = [
            *self._recovered(ink, origins, starts),
            *self._written(ink.traces, origins[: starts[0]]),
        ]
        verdicts = is_writing([line.words for line in lines])
        kept: list[_ReadLine] = []
        other: list[OtherInk] = []
        ids = count(1)
        for (found, turn), verdict in zip(lines, verdicts, strict=True):
            words: list[Word] = []
            for n, word in enumerate(found):
                box = bounds([ink.traces[k] for k in word.traces])
                if self.selective and not verdict[n]:
                    other.append(OtherInk(box, word.traces, word.text, word.confidence))
                    continue
                apart = word.space_before or not words or (self.selective and not verdict[n - 1])
                words.append(
                    replace(word, box=box, space_before=apart, line=len(kept), id=next(ids))
                )
            kept += [_ReadLine(words, turn)] * bool(words)
        read = {k for line in lines for word in line.words for k in word.traces}
        other += _drawings(ink.traces, [k for k in origins.tolist() if k not in read])
        words = [word for line in kept for word in line.words]
        typed = typed_on(ink, words)
        turns = [line.turn for line in kept for _ in line.words]
        text = "\n".join(_merged([line.words for line in kept], typed))
        return NoteContent(text, words, typed, sorted(other, key=lambda each: each.traces), turns)

    def _recovered(self, ink: Ink, origins: Indices, starts: list[int]) -> Iterator[_ReadLine]:
        """The lines of a picture, which come in order."""
        upright = _upright(ink)
        turn = round(np.arctan2(upright[0, 1], upright[0, 0]) / (np.pi / 2)) % 4
        spans = pairwise([*starts, len(origins)])
        owned = [own for start, stop in spans if (own := origins[start:stop].tolist())]
        lines = [[_projected(ink.traces[k], upright) for k in own] for own in owned]
        first = [TracedLine(line, self.read_line(Ink(line))) for line in lines]
        others: list[list[TracedLine]] = [[] for _ in lines]
        retrace = ink.retrace if isinstance(ink, Page) else None
        if retrace and any(is_doubtful(line.words) for line in first):
            for traces in retrace():
                again = by_line([_projected(trace, upright) for trace in traces], lines)
                for line, rivals, own_traces in zip(first, others, again, strict=True):
                    if own_traces and is_doubtful(line.words):
                        rivals.append(TracedLine(own_traces, self.read_line(Ink(own_traces))))
        for line, rivals, own in zip(first, others, owned, strict=True):
            yield _placed(surest_words(line, rivals) if rivals else line.words, own, turn)

    def _written(self, traces: list[Trace], chosen: Indices) -> Iterator[_ReadLine]:
        """The pen's own lines. What seems to lie turned is tried both ways."""
        if not len(chosen):
            return
        if self.right_to_left:  # a mirror also reverses the turns
            seeming = likely_turns([traces[k] * MIRROR for k in chosen])
            seeming = np.where(seeming == UNKNOWN, UNKNOWN, -seeming % 4)
        else:
            seeming = likely_turns([traces[k] for k in chosen])
        for turn in set(seeming.tolist()) - {0, UNKNOWN}:
            trial = chosen[seeming == turn][:_TRIAL_TRACES]
            turned, plain = (
                legibility(
                    [word for line in self._sorted(traces, trial, way) for word in line.words]
                )
                for way in (turn, 0)
            )
            if turned < max(_PLAINLY_BETTER * plain, 1.5):
                seeming[seeming == turn] = UNKNOWN
        counts = np.bincount(seeming[seeming != UNKNOWN], minlength=4)
        # A word or two down the margin must not turn a page of formulas.
        counts[0] = max(counts[0], np.count_nonzero(seeming == UNKNOWN) / 2)
        usual = int(counts.argmax())
        seeming[seeming == UNKNOWN] = usual
        for turn in dict.fromkeys([usual, *seeming.tolist()]):
            if len(own := chosen[seeming == turn]):
                yield from self._sorted(traces, own, turn)

    def _sorted(self, traces: list[Trace], chosen: Indices, turn: int) -> Iterator[_ReadLine]:
        page = Ink([turned_back(traces[k], turn) for k in chosen], extra={"page": 1})
        ordered = in_writing_order(page, self.right_to_left)
        for first, part in zip(ordered.line_starts, ordered.parts(), strict=True):
            own = chosen[ordered.origins[first : first + len(part.traces)]]
            yield _placed(self.read_line(Ink(part.traces)), own.tolist(), turn)


def _placed(words: list[Word], origins: Sequence[int], turn: int) -> _ReadLine:
    placed = [
        replace(word, traces=tuple(sorted(origins[k] for k in word.traces)), replaces=())
        for word in words
    ]
    return _ReadLine(placed, turn)


def is_note(ink: Ink) -> bool:
    return "page" in ink.extra and "recording" not in ink.extra


def typed_on(ink: Ink, words: Sequence[Word]) -> list[TypedText]:
    """Another program's invisible reading of a scan counts where pend has read nothing."""
    hidden = [
        (text, box)
        for text, box in typed_blocks(ink, "hidden_text")
        if not any(_overlap(box, word.box) for word in words)
    ]
    return [TypedText(*block) for block in typed_blocks(ink) + hidden]


def _overlap(one: Box, other: Box) -> bool:
    return all(one[n] < other[n + 2] and other[n] < one[n + 2] for n in (0, 1))


def _merged(lines: list[list[Word]], typed: list[TypedText]) -> Iterator[str]:
    """Both keep their own order; whichever starts higher up comes next."""
    waiting = typed[::-1]
    for line in lines:
        middle = (line[0].box[1] + line[0].box[3]) / 2
        while waiting and waiting[-1].box[1] < middle:
            yield waiting.pop().text
        yield joined(line)
    yield from (block.text for block in reversed(waiting))


def _drawings(traces: list[Trace], unread: list[int]) -> Iterator[OtherInk]:
    """Traces that follow each other make one."""
    for _, run in groupby(enumerate(unread), lambda pair: pair[1] - pair[0]):
        own = tuple(k for _, k in run)
        yield OtherInk(bounds([traces[k] for k in own]), own)


def _upright(ink: Ink) -> Trace:
    """The homography that takes a picture to its page seen from straight above."""
    try:
        matrix = np.array(ink.extra["upright"], np.float64).reshape(3, 3)
    except (KeyError, OverflowError, TypeError, ValueError):
        return np.eye(3)
    return matrix if (np.abs(matrix) < 1e9).all() else np.eye(3)


def _projected(trace: Trace, matrix: Trace) -> Trace:
    points = trace[:, :MS] @ matrix[:, :2].T + matrix[:, 2]
    return np.column_stack([points[:, :2] / points[:, 2:].clip(1e-3), trace[:, MS:]])
