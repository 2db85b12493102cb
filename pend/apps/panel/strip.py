"""Sets the recent words in one line, the latest always in sight."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetricsF, QTextLayout

from pend.apps.editing.document import Entries, Entry, runs_left
from pend.apps.editing.line import Line, Placed, Shown
from pend.apps.panel.controls import Control, Look, advance, font

WORD_PX = 23
_AROUND_WORD = 7
_KEY_ICONS = {"\n": "newline", " ": "space", "\t": "tab"}
_KEY_WIDTH = 24
_WIDEST = 0.6  # of the strip, for one word


class Strip(NamedTuple):
    words: list[Control]
    preview: QRectF
    earlier: int
    """How many entries come before those in sight."""


def set_words(entries: Entries, preview: str, room: QRectF, leftward: bool) -> Strip:
    widest = _WIDEST * room.width()
    preview_width = min(advance(preview, WORD_PX) + 2 * _AROUND_WORD + 4, widest) if preview else 0
    left, shown = room.width() - preview_width, list[tuple[Entry, float]]()
    for entry in reversed(entries):
        width = advance(entry.text, WORD_PX) + 2 * _AROUND_WORD
        width = _KEY_WIDTH if entry.is_key else min(width, widest)
        if (left := left - width) < 0:
            break
        shown.insert(0, (entry, width))

    def box(start: float, width: float) -> QRectF:
        x = room.right() - start - width if leftward else room.left() + start
        return QRectF(x, room.top(), width, room.height())

    at, rects = 0.0, {}
    for against, run in groupby(shown, key=lambda each: _runs_against(each[0].text, leftward)):
        for entry, width in list(run)[:: -1 if against else 1]:
            at -= _AROUND_WORD * (at > 0 and not entry.spaced and not entry.is_key)
            rects[entry] = box(at, width)
            at += width
    words = [_control(entry, rects[entry]) for entry, _ in shown]
    return Strip(words, box(at, preview_width), len(entries) - len(shown))


def line_at(words: Sequence[Control], point: QPointF, leftward: bool) -> Line | None:
    """The words that run one way around a place in the strip."""

    def distance(run: list[Control]) -> float:
        return min(abs(point.x() - w.rect.center().x()) - w.rect.width() / 2 for w in run)

    runs = groupby(words, key=lambda w: _runs_against(w.label, leftward) if w.label else None)
    typed = [(list(run), against) for against, run in runs if against is not None]
    run, against = min(typed, key=lambda each: distance(each[0]), default=([], False))
    if not run or distance(run) >= 3 * _AROUND_WORD:
        return None
    return Line([_placed(each) for each in run], Shown.TYPE, -1 if leftward != against else 1)


def _runs_against(text: str, leftward: bool) -> bool:
    return runs_left(text, without_letters=leftward) != leftward


def _control(entry: Entry, rect: QRectF) -> Control:
    if entry.is_key:
        icon = _KEY_ICONS.get(entry.text[0], "space")
        return Control(("open_word", entry), rect, Look.WORD, icon=icon, enabled=False, entry=entry)
    label, hint = " ".join(entry.text.split()), "Tap for other readings, or write over it"
    return Control(("open_word", entry), rect, Look.WORD, label, "", hint, WORD_PX, entry=entry)


def _placed(word: Control) -> Placed:
    assert word.entry
    text, metrics = word.entry.text, QFontMetricsF(font(WORD_PX))
    layout = QTextLayout(text, font(WORD_PX))
    layout.beginLayout()
    line = layout.createLine()
    layout.endLayout()
    offsets = [len(text[:count].encode("utf-16-le")) // 2 for count in range(len(text) + 1)]
    xs = [float(line.cursorToX(offset)[0]) for offset in offsets]  # type: ignore[index]
    inner = word.rect.adjusted(_AROUND_WORD, 0, -_AROUND_WORD, 0)
    stretch = inner.width() / (max(xs) - min(xs) or 1)
    edges = tuple(inner.left() + (x - min(xs)) * stretch for x in xs)
    baseline = inner.center().y() + (metrics.ascent() - metrics.descent()) / 2
    box = inner.left(), baseline - metrics.capHeight(), inner.right(), baseline + 2
    return Placed(word.entry, box, edges)
