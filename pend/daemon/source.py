"""One pen, a tablet's or a client's: its pipeline, and the clocks that drive it."""

import asyncio
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from pend.core.events import Event, Word
from pend.core.ink import MS, PRESSURE, Samples
from pend.core.protocol import Message
from pend.daemon import limits
from pend.daemon.log import whereabouts
from pend.daemon.publisher import Publisher
from pend.daemon.transcript import Transcript
from pend.motor.traces import UNDER_WAY_MS

if TYPE_CHECKING:
    from pend.engine.pipeline import Pipeline
    from pend.engine.recognizer import Recognizer

Rows = Samples | Sequence[Sequence[float]]

_BATCH_S = 0.1
"""Samples wait this long for company, but never past a pen-up: each call to the pipeline costs."""

_BATCH_SAMPLES = 256
_PREVIEW_SHARE = 0.01
"""Of the processor, for previews in the middle of a trace."""

_FIRST_PREVIEW_MS = 300.0  # before that a trace is half a letter, and its pen-up is near

_DEVICE_PATIENCE_S = 0.02
CLIENT_PATIENCE_S = 0.25
_UNTIMED_PAUSE_S = 0.6
_UNTIMED_SETTLE_S = 1.2
_UNTIMED_CLOSE_S = 5.0


class SourceOwner(Protocol):
    """What a source needs of the daemon."""

    loop: asyncio.AbstractEventLoop
    events: Publisher
    transcript: Transcript
    recognizer: "Recognizer"
    refresh_profile: Callable[[], None]

    def reads(self, always: bool) -> bool: ...
    def announce(self) -> None: ...
    def report(self, name: str, message: str | None) -> None: ...
    def forget_source(self, source: "Source") -> None: ...


class Source:
    """Time comes with the samples. Only when they stop does the daemon's own clock run on."""

    def __init__(
        self, daemon: SourceOwner, name: str, *, client: bool = False, gestures: bool = True
    ) -> None:
        self.name, self.client = name, client
        self.description: Message = {"name": name, "state": "writing" if client else "waiting"}
        self.patience_s = CLIENT_PATIENCE_S if client else _DEVICE_PATIENCE_S
        """How late samples may be before their absence counts as a pause."""
        self.always = False
        """Read even while the user has paused the daemon."""
        self._daemon, self._transcript, self._gestures = daemon, daemon.transcript, gestures
        self._pipeline: Pipeline | None = None
        self._batch: list[Sequence[float]] = []
        self._last: Sequence[float] = (0.0, 0.0, math.nan, 0.0)
        self._heard = time.monotonic()
        self._silence_s = 0.0
        """How much of the time since `_heard` the pipeline has been told of."""
        self._timer: asyncio.TimerHandle | None = None
        self._new_ink = False
        self._lift_previewed = False
        self._next_preview = 0.0
        self._down_ms = math.nan
        self._ghost: Word | None = None

    def describe(self, **keys: Any) -> None:
        """Sets what `status` says of this source. None removes a key."""
        merged = self.description | keys
        self.description = {key: value for key, value in merged.items() if value is not None}
        self._daemon.announce()

    def feed(self, rows: Rows) -> None:
        if not self._reads():
            return
        rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
        self._heard, self._silence_s = time.monotonic(), 0.0
        self._mirror(rows)
        batching = bool(self._batch)
        lifted = under_way = False
        for row in rows:
            if row[PRESSURE] > 0:
                self._new_ink, self._lift_previewed = True, False
                self._down_ms = self._down_ms if self._last[PRESSURE] > 0 else row[MS]
                under_way |= self._last[MS] < self._down_ms + UNDER_WAY_MS <= row[MS]
            elif self._last[PRESSURE] > 0:
                lifted = self._new_ink = True
            self._last = row
        self._batch += rows
        if lifted or not self._batch or len(self._batch) >= _BATCH_SAMPLES:
            self._work(lifted)
        elif under_way:  # that reads the ink, which must not be left for the pen-up to wait for
            self._read_batch()
            self._wait()
        elif not batching:
            self._wake_in(_BATCH_S, self._work)

    def expect_lift(self) -> None:
        """The preview need not wait while a driver makes sure that a pen-up is no bounce."""
        if self._reads() and self._last[PRESSURE] > 0 and not self._lift_previewed:
            self._new_ink = True
            self._work(lifted=True)
            self._lift_previewed = True

    def erase(self, rows: Rows) -> None:
        if self._reads() and len(rows):
            samples = np.array(rows, dtype=np.float64)
            self._lift()
            self._mirror(samples.tolist(), erase=True)
            self._run(lambda pipeline: pipeline.erase(samples))
            self._wait()

    def leave(self) -> None:
        """The pen has left the tablet, or the tablet the computer. Its words stay open."""
        self._lift()
        if self._pipeline:
            self._run(lambda pipeline: pipeline.flush())
        self._wait()

    def close_words(self, spare_unseen: bool = False) -> None:
        """With `spare_unseen`, a trace under way goes on if its first preview is yet to come."""
        self._read_batch()
        if self._pipeline:
            unseen = self._ghost is None and self._daemon.events.wanted("preview")
            lift = not (spare_unseen and unseen)
            self._run(lambda pipeline: pipeline.close(lift=lift))
        self._wait()

    def stop(self) -> None:
        """No samples follow for now: ends the trace under way and closes all words."""
        self._lift()
        self.close_words()

    def set_context(self, text: str) -> None:
        if self._pipeline:
            self._run(lambda pipeline: pipeline.set_context(text, lift=False))

    def follow_history(self) -> None:
        if self._pipeline:
            self._pipeline.follow_history()

    def renew(self) -> None:
        """Reads what follows afresh, with the daemon's present recogniser."""
        self.close_words()
        self._pipeline = None

    def close(self) -> None:
        self.stop()
        self._wake_in(None, self.close)
        self._daemon.forget_source(self)

    def _reads(self) -> bool:
        return self._daemon.reads(self.always)

    def _mirror(self, rows: Sequence[Sequence[float]], **keys: bool) -> None:
        if rows and self._daemon.events.wanted("ink"):
            samples = [
                [float(x), float(y), None if math.isnan(ms) else float(ms), float(pressure)]
                for x, y, ms, pressure in rows
            ]
            event = {"type": "ink", "source": self.name, "samples": samples, **keys}
            self._daemon.events.publish("ink", event)

    def _lift(self) -> None:
        if self._last[PRESSURE] > 0:
            self._last = (*self._last[:PRESSURE], 0.0)
            self._mirror([self._last])
            self._batch.append(self._last)
        self._read_batch()

    def _read_batch(self) -> None:
        if self._batch:
            samples, self._batch = np.array(self._batch, dtype=np.float64), []
            if self._pipeline is None or self._pipeline.is_idle:
                self._take_in_profile(samples)
            self._run(lambda pipeline: pipeline.feed(samples))

    def _take_in_profile(self, samples: Samples) -> None:
        """Another process may have changed it. A hovering pen is no reason to look."""
        if (samples[:, PRESSURE] > 0).any():
            self._daemon.refresh_profile()

    def _work(self, lifted: bool = False) -> None:
        self._read_batch()
        now = time.monotonic()
        early = now < self._next_preview or 0 <= self._last[MS] - self._down_ms < _FIRST_PREVIEW_MS
        if self._new_ink and (lifted or not early):
            self._new_ink = False
            if self._daemon.events.wanted("preview") and not self._lift_previewed:
                began = time.thread_time()
                self._run(self._preview)
                self._next_preview = now + (time.thread_time() - began) / _PREVIEW_SHARE
        self._wait()

    def _preview(self, pipeline: "Pipeline") -> list[Event]:
        word = pipeline.preview()
        if word is not None and word.text:
            self._ghost = word
            self._transcript.preview(self.name, word)
        else:
            self._clear_ghost()
        return []

    def _clear_ghost(self) -> None:
        if self._ghost:
            gone = replace(self._ghost, text="", literal="", alternatives=(), replaces=())
            self._transcript.preview(self.name, gone)
            self._ghost = None

    def _wait(self) -> None:
        """Sleeps until the pen's silence means something, or for ever."""
        silence_s, action = self._next_step()
        if silence_s == math.inf:
            self._wake_in(None, action)
            if self._last[PRESSURE] == 0:
                self._clear_ghost()
            return

        def wake() -> None:
            self._silence_s = silence_s
            action()

        self._wake_in(self._heard + silence_s + self.patience_s - time.monotonic(), wake)

    def _next_step(self) -> tuple[float, Callable[[], None]]:
        steps: list[tuple[float, Callable[[], None]]] = [
            (limits.ABANDONED_S if self.client else math.inf, self.close)
        ]
        if self._pipeline and math.isnan(self._last[MS]):
            if self._last[PRESSURE] == 0:
                untimed = [(_UNTIMED_PAUSE_S, self.leave), (_UNTIMED_CLOSE_S, self.close_words)]
                untimed.append((_UNTIMED_SETTLE_S, self._settle))
                steps += [step for step in untimed if step[0] > self._silence_s]
        elif self._pipeline and (deadline := self._pipeline.deadline) is not None:
            deadline = min(deadline, self._pipeline.settles_at or deadline)
            # At least a little later than the last tick, so that no deadline can make a busy loop.
            due_s = max((deadline - self._last[MS]) / 1000, self._silence_s + 0.01)
            steps.append((due_s, lambda: self._tick(deadline)))
        return min(steps, key=lambda step: step[0])

    def _settle(self) -> None:
        self._run(lambda pipeline: pipeline.settle())
        self._wait()

    def _tick(self, ms: float) -> None:
        self._run(lambda pipeline: pipeline.tick(ms))
        self._wait()

    def _wake_in(self, seconds: float | None, action: Callable[[], None]) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None if seconds is None else self._daemon.loop.call_later(seconds, action)

    def _run(self, step: "Callable[[Pipeline], Sequence[Event]]") -> None:
        """Takes one step of the pipeline and publishes what comes of it."""
        try:
            pipeline = self._pipeline or self._new_pipeline()
            for event in step(pipeline):
                self._ghost, self._lift_previewed = None, False
                self._transcript.publish(self.name, event, pipeline.unsettled)
                if isinstance(event, Word) and event.text and (ink := pipeline.ink_of(event.id)):
                    self._transcript.remember(event, ink)
            self._transcript.settle(self.name, pipeline.unsettled)
        except Exception as error:  # costs this source its open ink, and nobody else anything
            self._transcript.settle(self.name)
            self._pipeline = None
            self._clear_ghost()
            self._daemon.report(self.name, f"a word was lost: {whereabouts(error)}")

    def _new_pipeline(self) -> "Pipeline":
        self._pipeline = self._daemon.recognizer.pipeline(
            self._transcript.ids,
            gestures=self._gestures,
            history=self._transcript.history,
            mode=self._transcript.mode,
        )
        if self._transcript.context is not None:
            self._pipeline.set_context(self._transcript.context)
        return self._pipeline
