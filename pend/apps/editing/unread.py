"""Ink that has been drawn, and that no word has accounted for yet."""

from collections.abc import Iterable, Sequence

from pend.apps.editing.traces import PenTrace, Row, new_name, size
from pend.core.protocol import Message

_MOST_TRACES = 400


class UnreadInk:
    """Of one source."""

    def __init__(self) -> None:
        self.traces: list[PenTrace] = []
        self.under_way: list[Row] = []
        self.name = new_name()
        """What the trace under way will be called."""

    def feed(self, samples: Iterable[Row]) -> None:
        for row in samples:
            if row[3] > 0:
                self.under_way.append(row)
            elif self.under_way:
                self.traces = [*self.traces[-_MOST_TRACES:], PenTrace(self.under_way, self.name)]
                self.under_way, self.name = [], new_name()

    def take(self, event: Message, returned: Sequence[PenTrace] = ()) -> list[PenTrace]:
        """An event's traces, from these or those of the words that it replaces.

        Its box finds them, since its numbers count from a start that a client may have missed.
        """
        self.traces = [*returned, *self.traces]
        if not (box := event.get("box")) or event.get("shape") in ("eraser", "key"):
            return []
        slack = 0.05 * size(box) + 1e-3

        def is_inside(trace: PenTrace) -> bool:
            left, top, right, bottom = trace.box
            return bool(max(box[0] - left, box[1] - top, right - box[2], bottom - box[3]) <= slack)

        inside = list(filter(is_inside, self.traces))
        count = len(event.get("traces", ()))
        # A scribble comes after the ink that it covers, and a word before what is written over it.
        taken = inside[-count:] if event["type"] == "gesture" and count else inside[:count]
        self.traces = [trace for trace in self.traces if trace not in taken]
        return taken
