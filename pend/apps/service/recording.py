"""Saves what the daemon publishes so that the file opens whenever the recorder dies."""

import time
from pathlib import Path

import numpy as np
from pend_drivers import capture as captures

from pend.core.ink import MS, RECORDING_VERSION, Ink, add_trace
from pend.core.protocol import Message
from pend.formats.files import write_ink

_PAUSE_MS = 5000.0  # as long as the one that closes all words
_SHARE = 0.05  # of the time, for rewriting a file that keeps growing


class InkRecording:
    """Rewrites the whole file after each trace, in one step, so any format will do."""

    topic = "ink"

    def __init__(self, path: Path) -> None:
        self._path = path
        self._pieces: list[Ink] = []
        self._piece_of: dict[str, Ink] = {}
        self._trace_of: dict[tuple[str, bool], list[list[float | None]]] = {}
        self._unsaved = False
        self._next_save = 0.0
        write_ink(path, [Ink([], extra={"recording": RECORDING_VERSION})])

    @property
    def summary(self) -> str:
        return f"{sum(len(piece.traces) for piece in self._pieces)} traces"

    @property
    def patience_s(self) -> float | None:
        """How soon `save` is due."""
        return max(self._next_save - time.monotonic(), 0) if self._unsaved else None

    def take(self, event: Message) -> None:
        end = event["source"], bool(event.get("erase"))
        for sample in event["samples"]:
            if sample[3] > 0:
                self._trace_of.setdefault(end, []).append(sample)
            else:
                self._end_trace(*end)

    def save(self) -> None:
        began = time.monotonic()
        write_ink(self._path, self._pieces)
        self._unsaved = False
        self._next_save = began + (time.monotonic() - began) / _SHARE

    def close(self) -> None:
        for end in list(self._trace_of):
            self._end_trace(*end)
        if self._unsaved:
            self.save()

    def _end_trace(self, source: str, eraser: bool) -> None:
        if (source, eraser) not in self._trace_of:
            return
        trace = np.array(self._trace_of.pop((source, eraser)), dtype=np.float64).round(4)
        piece = self._piece_of.get(source)
        gap = trace[0, MS] - piece.traces[-1][-1, MS] if piece and piece.traces else 0.0
        # However late the eraser comes, it belongs with the words that it removes.
        if piece is None or (not eraser and (gap < 0 or gap >= _PAUSE_MS)):
            piece = self._piece_of[source] = Ink([], extra={"recording": RECORDING_VERSION})
            self._pieces.append(piece)
        add_trace(piece, trace, eraser)
        self._unsaved = True


class RawRecording:
    """Appends the capture of the first tablet that speaks. Readers forgive a cut last line."""

    topic = "raw"
    patience_s = None

    def __init__(self, path: Path) -> None:
        self._file = path.open("w", encoding="utf-8")
        self._source: str | None = None
        self._lines = 0
        self._append([f"{captures.MARK} {captures.VERSION}"])

    @property
    def summary(self) -> str:
        return f"{self._lines} records of {self._source or 'no tablet'}"

    def take(self, event: Message) -> None:
        if self._source is None and event["header"]:
            self._source = event["source"]
            self._append(event["header"])
        if event["source"] == self._source:
            self._lines += len(event["lines"])
            self._append(event["lines"])

    def save(self) -> None:
        pass

    def close(self) -> None:
        self._file.close()

    def _append(self, lines: list[str]) -> None:
        self._file.write("".join(f"{line}\n" for line in lines))
        self._file.flush()
