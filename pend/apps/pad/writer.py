"""The page's own pen. New writing goes to the daemon as it comes; ink on old words edits them."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pend.apps.editing import edits
from pend.apps.editing.document import Entries, Entry, named, without
from pend.apps.editing.line import Line
from pend.apps.editing.questions import Questions
from pend.apps.editing.traces import (
    TAP_MM,
    PenTrace,
    Row,
    apart,
    around,
    as_samples,
    box_around,
    height,
    is_stray,
    size,
)
from pend.apps.editing.unread import UnreadInk
from pend.apps.pad.sheet import Sheet
from pend.client import Client, Unreachable
from pend.core.events import Box
from pend.core.protocol import Message

_CONTEXT = 1000
_FINISHING_MS = 2000.0  # a slow writer may rest this long within a letter
_OPEN_MS = 4500.0  # the daemon closes its words a little later
_USUAL_PITCH_MM = 5.0


class _Edited(NamedTuple):
    traces: list[PenTrace]
    result: Entries
    when: float


class SheetWriter:
    def __init__(
        self, sheet: Sheet, client: Client, source: str, catch_up: Callable[[int], None]
    ) -> None:
        """`catch_up` hands on the events up to a `text_seq`."""
        self._sheet, self._client, self._source, self._catch_up = sheet, client, source, catch_up
        self._ask = Questions(client)
        self.online = False
        self.due: float | None = None
        """When to call `finish_edit`."""
        self.gestures: list[tuple[str | None, Sequence[PenTrace]]] = []
        """What was drawn and carried out, for the page to show."""
        self._sent = UnreadInk()
        self._waiting: list[PenTrace] = []
        """Finished, and neither sent nor taken for an edit. They outlast a daemon."""
        self._editing: list[PenTrace] = []
        self._edited: _Edited | None = None
        self._under_way: list[Row] = []
        self._streaming = self._piece_open = self._goes_on = self._joins = False
        self._lifted_ms = -math.inf

    @property
    def unread(self) -> list[PenTrace]:
        return [*self._sent.traces, *self._editing, *self._waiting]

    def resume(self, unread: Sequence[PenTrace]) -> None:
        """Takes over from the writer of a page that was reloaded."""
        self._waiting = list(unread)

    def feed(self, name: str, samples: Sequence[Row]) -> None:
        """Part of one trace, which a lifted sample ends."""
        touching = [row for row in samples if row[3] > 0]
        was_tap = not (self._streaming or self._has_moved())
        self._under_way += touching
        self.due, lifted = None, len(touching) < len(samples)
        try:
            if self._streaming:
                self._send(samples)
            elif was_tap and self._has_moved() and self._is_new_writing(self._under_way[0]):
                if not self._continues(self._under_way[0]):
                    self._begin(_point(self._under_way[0]))
                self._send([*self._under_way, *samples[len(touching) :]])
                self._streaming = True
        finally:
            if lifted and self._under_way:
                trace = PenTrace(self._under_way, name)
                (self._sent.traces if self._streaming else self._waiting).append(trace)
                self._lifted_ms = trace.samples[-1][2] if self._streaming else self._lifted_ms
                self._under_way, self._streaming = [], False
        self.work()

    def erase(self, path: Sequence[Row]) -> None:
        self.finish()
        points = [_point(row) for row in path]
        rubbed = [e for e in self._sheet.written if any(apart(e.box, p) <= 0 for p in points)]
        self._sheet.change(without(self._sheet.entries, rubbed))
        self.tell_context()

    def work(self) -> None:
        """Decides on each trace that waits."""
        while self.online and self._waiting and not self._under_way:
            self._route(self._waiting[0])
            del self._waiting[0]
        if self._editing and not self._under_way:
            self.due = time.monotonic() + edits.REST_S

    def lose_daemon(self) -> None:
        self._waiting, self._sent, self._editing = self.unread, UnreadInk(), []
        self.online = self._streaming = self._piece_open = self._goes_on = False
        self.due = None

    def discard(self) -> None:
        self._waiting, self._sent, self._editing, self.due = [], UnreadInk(), [], None

    def finish(self) -> None:
        """Reads all that has been written."""
        self.finish_edit()
        if self._piece_open and not self._streaming:
            self._piece_open = self._goes_on = False
            self._catch_up(self._send([], end=True)["text_seq"])
            self._sent = UnreadInk()

    def finish_edit(self) -> None:
        self.due = None
        if not self._editing:
            return
        traces, before = self._editing, self._sheet.entries
        if line := self._line_of(box_around(traces)):
            if edit := edits.edit_by(line, traces, self._ask):
                self._sheet.edit(line, edit)
        else:
            for entry in self._ask.read(traces, ""):
                self._sheet.put(entry)
        changed = self._sheet.entries != before
        self._edited = _Edited(traces, self._sheet.entries, time.monotonic()) if changed else None
        self._editing, self._joins = [], False
        self.tell_context()

    def tell_context(self, end: int | None = None) -> None:
        if self.online and not self._streaming:
            self._goes_on = False
            self._client.request(
                "context", text=self._sheet.text(end)[-_CONTEXT:], client=self._source
            )

    def follow(self, event: Message) -> None:
        """Takes in a `text` event of this pen."""
        sheet = self._sheet
        if event["type"] == "gesture":
            self._goes_on = self._streaming or len(self._sent.traces) > 1
            self._perform(event["name"], event["box"], self._sent.take(event))
            return
        old = named(sheet.entries, event)
        traces = self._sent.take(event, [trace for entry in old for trace in entry.traces])
        if event["text"] and traces:
            sheet.put(Entry.of(event, traces), old, self._joins)
            self._joins = False
        else:
            sheet.change(without(sheet.entries, old), step=False)

    def _perform(self, name: str, box: Box, traces: Sequence[PenTrace]) -> None:
        """The sheet aims and undoes by itself, as the daemon forgets what the page still shows."""
        sheet = self._sheet
        if name == "scratch-out":
            aimed_at = [entry for entry in sheet.written if edits.is_scribbled(entry.box, box)]
            sheet.change(without(sheet.entries, aimed_at or sheet.last_word()))
        elif name in ("undo", "redo"):
            (sheet.undo if name == "undo" else sheet.redo)()
        else:
            sheet.press(name, _point(traces[0].samples[0]) if traces else box)
        self._joins = name == "backspace"
        self.gestures.append((None if name == "scratch-out" else name, traces))

    def _route(self, trace: PenTrace) -> None:
        others = [each.box for each in self.unread if each is not trace]
        if is_stray(trace.box, [*others, *(entry.box for entry in self._sheet.written)]):
            return
        if self._continues_edit(trace):
            self._editing.append(trace)
            return
        self.finish_edit()
        if not (self._continues(trace.samples[0]) or self._finishes_word(trace)):
            if self._is_redo(trace):
                self._perform("redo", trace.box, [trace])
                return
            if self._touches(trace.box):
                self.finish()
                self._edit(trace)
                return
            self._begin(trace.box)
        self._send(as_samples([trace]))
        self._sent.traces.append(trace)
        self._lifted_ms = trace.samples[-1][2]

    def _edit(self, trace: PenTrace) -> None:
        boxes = (entry for entry in self._sheet.written if apart(entry.box, trace.box) <= 0)
        gone: list[Entry] = []
        for name in {entry.line for entry in boxes if entry.line is not None}:
            line = self._sheet.line(name)
            if edit := edits.deletion(line, trace, self._ask):
                gone += [word.entry for word in line.words[edit.first : edit.end]]
        if gone:
            self._sheet.change(without(self._sheet.entries, gone))
            self.gestures.append((None, [trace]))
            self.tell_context()
        else:
            self._editing.append(trace)

    def _begin(self, box: Box) -> None:
        """Goes on with the open piece, or else begins one after the text before that place."""
        sheet = self._sheet
        at_end = not sheet.entries or sheet.entries[-1:] == sheet.last_word()
        if not (self._goes_on and at_end and self._is_last(box)):
            self.finish()
            self.tell_context(sheet.place_of(box))
        self._piece_open = self._goes_on = True
        self._edited = None

    def _send(self, samples: Sequence[Row], end: bool = False) -> Message:
        # A pause makes the pen a pointer, and a pointer is what writes here.
        keys = {"source": self._source, "samples": samples, "always": True, "end": end}
        answer = self._client.request("ink", **keys)
        if answer["dropped"]:
            raise Unreachable("pend reads nothing while the screen is locked")
        return answer

    def _has_moved(self) -> bool:
        return bool(self._under_way) and size(PenTrace(self._under_way).box) > TAP_MM

    def _is_new_writing(self, start: Row) -> bool:
        """Whether that is plain from where a trace begins, so that its preview need not wait."""
        if not self.online or self._waiting or self._editing or self._sheet.can_redo:
            return False
        if self._continues(start):
            return True
        reach = 2 * self._pitch()
        clear = all(apart(entry.box, _point(start)) > reach for entry in self._sheet.written)
        return clear and self._is_last(_point(start))

    def _continues(self, start: Row) -> bool:
        """Whether a trace goes on from the ink that was last sent."""
        rest_ms, pitch = start[2] - self._lifted_ms, self._pitch()
        latest = [entry for entry in self._sheet.last_word() if entry.line is not None]
        boxes = [each.box for each in self._sent.traces] or [entry.box for entry in latest]
        if not (self._goes_on and boxes and 0 <= rest_ms < _OPEN_MS):
            return False
        front = around(boxes)
        if abs(start[1] - (front[1] + front[3]) / 2) > height(front) / 2 + 2 * pitch:
            return False
        ahead = front[0] - start[0] if self._sheet.leftward else start[0] - front[2]
        if self._sent.traces:
            return -(front[2] - front[0]) - pitch < ahead < 4 * pitch
        behind = 1.3 if rest_ms < _FINISHING_MS else 0.2
        return -behind * pitch < ahead < 4 * pitch and not self._is_on_later_word(start, latest[0])

    def _is_on_later_word(self, start: Row, latest: Entry) -> bool:
        words = (entry for entry in self._sheet.written if entry is not latest)
        return any(apart(entry.box, _point(start)) <= 0 for entry in words)

    def _finishes_word(self, trace: PenTrace) -> bool:
        """A late dot or bar of someone who has not yet rested."""
        if not (self._goes_on and self._sent.traces and edits.is_mark(trace, self._pitch())):
            return False
        _, top, _, bottom = box_around(self._sent.traces)
        return apart((trace.box[0], top, trace.box[2], bottom), trace.box) < 2 * self._pitch()

    def _continues_edit(self, trace: PenTrace) -> bool:
        """Someone who rests in the middle of a correction has it made afresh with all its ink."""
        if self._editing:
            return apart(box_around(self._editing), trace.box) < 2.5 * self._pitch()
        last = self._edited
        if not (last and last.result == self._sheet.entries):
            return False
        rest_ms = max(trace.samples[0][2] - last.traces[-1].samples[-1][2], 0.0)
        waited_ms = 1000 * (time.monotonic() - last.when) - (
            trace.samples[-1][2] - trace.samples[0][2]
        )
        near = apart(box_around(last.traces), trace.box) < edits.ADJOINING * self._pitch()
        if not near or max(rest_ms, waited_ms) > _FINISHING_MS or self._is_scratch(trace):
            return False
        self._sheet.undo()
        self._editing, self._edited = list(last.traces), None
        return True

    def _is_scratch(self, trace: PenTrace) -> bool:
        line = self._line_of(trace.box)
        return bool(line and edits.deletion(line, trace, self._ask))

    def _is_redo(self, trace: PenTrace) -> bool:
        found = self._ask.gestures(trace, []) if self._sheet.can_redo else []
        return any(gesture["name"] == "redo" for gesture in found) and not self._touches(trace.box)

    def _touches(self, box: Box) -> bool:
        reach = edits.ADJOINING * self._pitch()
        return any(apart(entry.box, box) < reach for entry in self._sheet.written)

    def _is_last(self, box: Box) -> bool:
        return all(entry.line is None for entry in self._sheet.entries[self._sheet.place_of(box) :])

    def _line_of(self, box: Box) -> Line | None:
        name = self._sheet.line_at(box)
        if name is None and self._touches(box):
            name = min(self._sheet.written, key=lambda entry: apart(entry.box, box)).line
        return None if name is None else self._sheet.line_in_context(name)

    def _pitch(self) -> float:
        words = [entry for entry in self._sheet.written if len(entry.text) > 1][-8:]
        if not words:
            return _USUAL_PITCH_MM
        return sum(e.box[2] - e.box[0] for e in words) / sum(len(e.text) for e in words)


def _point(row: Row) -> Box:
    return row[0], row[1], row[0], row[1]
