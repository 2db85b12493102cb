"""The pad's text. A word that is written on the sheet stands in it where its ink stands."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from pend.apps.editing.document import Entries, Entry, gap_before, pressed, without
from pend.apps.editing.edits import Edit
from pend.apps.editing.line import Line
from pend.apps.editing.traces import common, height, width
from pend.core.events import Box
from pend.text.context import needs_space

_RULES_MM = 120 * 25.4 / 96  # PITCH in layout.js
_MARGIN_MM = 12.0
_MOST_STEPS = 200


class _Rule(NamedTuple):
    """How a line was begun, so that its text changes with neither the window nor the language."""

    width_mm: float
    leftward: bool


class Sheet:
    """Keys and the words of a tablet have no line, and stand in the order of their coming."""

    def __init__(self) -> None:
        self.entries: Entries = ()
        self.width_mm = float("inf")
        self.leftward = False
        """Whether the present language is written from right to left."""
        self._rules: dict[float, _Rule] = {}
        self._undo: deque[Entries] = deque(maxlen=_MOST_STEPS)
        self._redo: list[Entries] = []
        self._cursor = 0
        """The place after the latest change."""

    def copy(self) -> "Sheet":
        other = Sheet()
        other.entries, other._cursor, other._redo = self.entries, self._cursor, list(self._redo)
        other._undo, other._rules = self._undo.copy(), dict(self._rules)
        return other

    # The text

    def text(self, end: int | None = None) -> str:
        text, last = "", None
        for entry in self._in_reading_order(self.entries[:end]):
            breaks = last is not None and entry.line not in (None, last.line)
            if last is not None and breaks and not text.endswith("\n"):
                text += self._line_break(last, entry)
            text += gap_before(text, entry) + entry.text
            last = last if entry.is_key else entry if entry.line is not None else None
        return text

    def _in_reading_order(self, entries: Entries) -> Iterator[Entry]:
        """Words of a script that runs against their line are read from its far end."""

        def line_opposed(entry: Entry) -> float | None:
            with_line = entry.line is None or entry.leftward == self._rules[entry.line].leftward
            return None if with_line else entry.line

        for name, run in groupby(entries, line_opposed):
            yield from list(run)[:: 1 if name is None else -1]

    def _line_break(self, last: Entry, first: Entry) -> str:
        """A line that had no room for the next word only wrapped."""
        assert last.line is not None and first.line is not None
        if first.line - last.line > 1.6 * _RULES_MM:
            return "\n\n"
        line = self.line(last.line)
        right = self._rules[last.line].width_mm
        room = right - last.box[2] if line.direction > 0 else last.box[0]
        return "\n" if room - _MARGIN_MM > width(first.box) + 2 * line.pitch else " "

    # Places

    @property
    def written(self) -> list[Entry]:
        """The words that have a line."""
        return [entry for entry in self.entries if entry.line is not None]

    def line(self, name: float) -> Line:
        words = [entry for entry in self.entries if entry.line == name]
        return Line.of_ink(words, self._rules[name].leftward)

    def line_in_context(self, name: float) -> Line:
        line = self.line(name)
        return replace(line, context=self.text(self.entries.index(line.words[0].entry)))

    def line_at(self, box: Box) -> float | None:
        """Lines drift, so each is judged by its word that is nearest across."""
        nearest: dict[float | None, Entry] = {}
        for entry in sorted(self.written, key=lambda entry: _closeness(entry, box)):
            nearest[entry.line] = entry
        offsets = {name: abs(_middle(e.box) - _middle(box)) for name, e in nearest.items()}
        name = min(offsets, key=offsets.__getitem__, default=None)
        if name is None:
            return None
        tallest = max(height(box), height(nearest[name].box), 1.5 * self.line(name).pitch)
        return name if offsets[name] < 0.85 * tallest else None

    def place_of(self, box: Box) -> int:
        name = self.line_at(box)
        if name is None:
            lower = (i for i, e in enumerate(self.entries) if _is_below(e, _middle(box)))
            return next(lower, len(self.entries))
        line = self.line(name)
        for word in line.words:
            if sum(line.span(word.box)) > sum(line.span(box)):
                return self.entries.index(word.entry)
        after = self.entries.index(line.words[-1].entry) + 1
        return len(self.entries) if all(e.is_key for e in self.entries[after:]) else after

    def last_word(self) -> Entries:
        return tuple(entry for entry in self.entries[: self._cursor] if not entry.is_key)[-1:]

    # Changes

    def change(self, entries: Entries, step: bool = True) -> None:
        """Without `step` it is part of the change before, as a revised reading is."""
        if entries == self.entries:
            return
        if step:
            self._undo.append(self.entries)
        self._redo = []
        self._set(entries)

    def put(self, entry: Entry, replacing: Sequence[Entry] = (), joins: bool = False) -> None:
        """Sets a word where its ink lies."""
        self.change(without(self.entries, replacing), step=False)
        place, name = self.place_of(entry.box), self.line_at(entry.box)
        before = self.entries[place - 1] if place else None
        if replacing and not replacing[0].spaced and before and before.line == name is not None:
            joins = True
        elif before is None or before.line != name or name is None:
            entry = replace(entry, spaced=entry.spaced or needs_space("_", entry.text))
        if name is None:
            name = _middle(entry.box)
            self._rules[name] = _Rule(self.width_mm, self.leftward)
        entry = replace(self._directed(entry), line=name, spaced=entry.spaced and not joins)
        self.change((*self.entries[:place], entry, *self.entries[place:]), step=not replacing)

    def edit(self, line: Line, edit: Edit) -> None:
        old = [word.entry for word in line.words]
        if edit.first < len(old):
            place = self.entries.index(old[edit.first])
        else:
            place = self.entries.index(old[-1]) + 1
        words = map(self._directed, edit.words)
        new = tuple(replace(word, line=old[0].line, source=old[0].source) for word in words)
        rest = without(self.entries[place:], old[edit.first : edit.end])
        self.change(self.entries[:place] + new + rest)

    def _directed(self, entry: Entry) -> Entry:
        return replace(entry, leftward=self.leftward) if entry.leftward is None else entry

    def press(self, name: str, where: Box) -> None:
        """A key acts at its place on a line, and away from all lines at the end."""
        place = len(self.entries) if self.line_at(where) is None else self.place_of(where)
        self.change(pressed(self.entries, place, name))

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def undo(self) -> None:
        if self._undo:
            self._redo.append(self.entries)
            self._set(self._undo.pop())

    def redo(self) -> None:
        if self._redo:
            self._undo.append(self.entries)
            self._set(self._redo.pop())

    def _set(self, entries: Entries) -> None:
        pairs = zip(reversed(entries), reversed(self.entries), strict=False)
        same = next((i for i, (new, old) in enumerate(pairs) if new is not old), None)
        self._cursor = len(entries) - (
            min(len(entries), len(self.entries)) if same is None else same
        )
        self.entries = entries


def _middle(box: Box) -> float:
    return (box[1] + box[3]) / 2


def _is_below(entry: Entry, y: float) -> bool:
    return entry.line is not None and entry.line > y


def _closeness(entry: Entry, box: Box) -> tuple[bool, float]:
    """A full stop or a quote says little of where its line runs."""
    return any(map(str.isalnum, entry.text)), common(entry.box, box)[0]
