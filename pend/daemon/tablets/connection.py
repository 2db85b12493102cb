"""One open tablet on the daemon's loop: reads it, and feeds its source while it writes."""

import asyncio
import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import groupby

from pend_drivers.serial.link import SerialLink
from pend_drivers.tracker import Tracker
from pend_drivers.types import Link, Sample

from pend.core.settings import Writing
from pend.daemon.core import Daemon
from pend.daemon.log import whereabouts
from pend.daemon.tablets.grab import Grab
from pend.daemon.tablets.pens import Opened, PenDevice, size_text
from pend.daemon.tablets.relay import PenRelay
from pend.daemon.tablets.switch import Switch
from pend.daemon.tablets.touch_switch import TouchSwitch

_LIGHTEST_TOUCH = 1e-3
_NAP_MS = 20.0
"""A pen that hovers or points is read in batches. An event node holds only about eight reports."""
_BATCH_MS = 30.0
"""Within a trace each report is decoded, to see a pen-up at once, but passed on in batches."""
_STILL_MS = 120.0  # the last batch of a pen that has stopped reporting waits no longer


def now_ms() -> float:
    return time.monotonic() * 1000


class TabletConnection:
    def __init__(
        self,
        daemon: Daemon,
        pen: PenDevice,
        opened: Opened,
        settings: Writing,
        on_loss: Callable[["TabletConnection"], None],
        on_toggle: Callable[["TabletConnection"], None],
    ) -> None:
        """`on_toggle` is called when the device itself asks to begin or to stop writing."""
        self.pen = pen
        self.since_ms = now_ms()
        self.heard_ms = 0.0
        """When the pen was last in range."""
        self.locked = False
        """The screen is locked: neither the pen's buttons nor its bytes may have any effect."""
        self.owes_header = True
        self._daemon, self._on_loss, self._on_toggle = daemon, on_loss, on_toggle
        self._source = daemon.open_source(pen.name)
        self._links, self._paths = opened.links, opened.paths
        self._trackers = {link: Tracker(link.decoder, opened.settings) for link in opened.links}
        self._switch = TouchSwitch(settings) if pen.is_touchpad else Switch(settings, pen.named)
        self._grab = Grab(opened) if settings.grab else None
        self._relay = PenRelay(daemon, pen.name, opened.settings)
        self._writing = False
        self._warning: str | None = None
        self._touching = False
        self._described: object = None
        self._timer: asyncio.TimerHandle | None = None
        self._due: float | None = None
        self._batch: list[Sample] = []
        self._batch_due = 0.0
        self._listening = False
        self._listen(True)
        self._rest()

    @property
    def writing(self) -> bool:
        return self._writing

    @property
    def has_lost_rights(self) -> bool:
        """The kernel checks them only when a node is opened."""
        return any(
            os.access(path, os.F_OK) and not os.access(path, os.R_OK) for path in self._paths
        )

    def allow(self, allowed: bool) -> None:
        self._switch.allow(allowed, now_ms())
        self._follow_switch()
        self._rest()

    def close(self) -> None:
        """Hands over the ink that is still held back, and lets go of the device."""
        self.locked = True
        try:
            for tracker in self._trackers.values():
                self._take(tracker.feed(self._batch, now_ms()) + tracker.finish())
            self._source.leave()
        finally:
            if self._timer:
                self._timer.cancel()
            if self._grab:
                self._grab.release()
            for link in self._links:
                self._daemon.loop.remove_reader(link.fileno())
                with suppress(OSError):
                    link.close()
            self._links, self._trackers = [], {}

    def _read(self) -> None:
        """Also called when only time has passed: a silence is one only if nothing is waiting."""
        try:
            heard = False
            for link, tracker in list(self._trackers.items()):
                ms = now_ms()
                reports = self._samples_of(link, ms)
                if self._can_wait(reports, ms):
                    self._batch += reports
                    return
                reports, self._batch = self._batch + reports, []
                heard |= bool(reports)
                samples = tracker.feed(reports, ms)
                self._batch_due = 0.0 if tracker.lifting else ms + _BATCH_MS
                self._take(self._relay.divert(samples, link.decoder.surface, self._writing))
                if tracker.lifting:
                    self._source.expect_lift()
                if len(self._trackers) > 1 and any(sample.touching for sample in samples):
                    self._listen_only_to(link)
                    break
            if now_ms() >= (self._switch.deadline or math.inf):
                self._on_toggle(self)
            self._listen(self._touching or not heard or self._is_drawn())
            self._rest(heard)
        except OSError:
            self._on_loss(self)
        except Exception as error:  # a pen that is grabbed but not read would be dead
            self._daemon.report(self.pen.name, f"the driver failed: {whereabouts(error)}")
            self._on_loss(self)

    def _can_wait(self, reports: list[Sample], ms: float) -> bool:
        in_trace = self._touching and bool(reports) and all(each.touching for each in reports)
        return in_trace and ms < self._batch_due and self._due is not None and not self._is_drawn()

    def _is_drawn(self) -> bool:
        return self._writing and self._relay.watched

    def _samples_of(self, link: Link, ms: float) -> list[Sample]:
        events = self._daemon.events
        if self.locked or not events.wanted("raw"):
            link.tap = None
            return link.read(ms)
        lines: list[str] = []
        link.tap = lines.append
        header = link.header() if self.owes_header else None
        samples = link.read(ms)
        if len(self._trackers) > 1 and not any(sample.near for sample in samples):
            return samples
        if lines:
            self.owes_header = False
            event = {"type": "raw", "source": self.pen.name, "header": header, "lines": lines}
            events.publish("raw", event)
        return samples

    def _listen(self, listening: bool) -> None:
        """Whether each report wakes the daemon. If not, `_rest` sets a timer."""
        if listening != self._listening:
            self._listening = listening
            for link in self._trackers:
                if listening:
                    self._daemon.loop.add_reader(link.fileno(), self._read)
                else:
                    self._daemon.loop.remove_reader(link.fileno())

    def _listen_only_to(self, chosen: Link) -> None:
        for link in self._trackers.keys() - {chosen}:
            self._daemon.loop.remove_reader(link.fileno())
            del self._trackers[link]

    def _take(self, samples: list[Sample]) -> None:
        ink: list[Sample] = []
        for sample in samples:
            self.heard_ms = sample.ms if sample.near else self.heard_ms
            toggled = self._switch.feed(sample) and not self.locked
            # Of the samples in the air only the first matters: it ends the trace.
            if (sample.touching and self._switch.writing) or self._touching:
                self._touching = sample.touching
                ink.append(sample)
            if toggled or not sample.near or self._switch.writing != self._writing:
                self._deliver(ink)
                ink = []
                self._follow_switch()
                if not sample.near and self._writing:
                    self._source.leave()
                if toggled:
                    self._on_toggle(self)
        self._deliver(ink)

    def _deliver(self, ink: list[Sample]) -> None:
        for eraser, run in groupby(ink, key=lambda sample: sample.eraser):
            rows = [(s.x, s.y, s.ms, max(s.pressure, _LIGHTEST_TOUCH) * s.touching) for s in run]
            (self._source.erase if eraser else self._source.feed)(rows)

    def _follow_switch(self) -> None:
        if self._writing == self._switch.writing:
            return
        self._writing, self._touching, self._warning = self._switch.writing, False, None
        if self._grab and self._writing:
            self._warning = self._grab.take()
        elif self._grab:
            self._grab.release()
        if not self._writing:
            self._source.leave()

    def _rest(self, heard: bool = False) -> None:
        """Brings the status up to date, and sets the timer for the next deadline."""
        if not self._trackers:
            return
        link, tracker = next(iter(self._trackers.items()))
        setting_up = isinstance(link, SerialLink) and link.setting_up
        facts = (self._writing, setting_up, link.decoder.surface, link.identity, tracker.rate_hz)
        if facts != self._described:
            self._described = facts
            idle = "paused" if isinstance(link, SerialLink) else "pointer"
            self._source.describe(
                state="writing" if self._writing else idle,
                error=None,
                warning=self._warning,
                device=link.identity.name,
                driver=self.pen.driver,
                size=size_text(link.decoder.surface),
                rate=tracker.rate_hz and f"{tracker.rate_hz} Hz",
                setup="under way" if setting_up else None,
            )
        deadlines = [part.deadline for pair in self._trackers.items() for part in pair]
        deadlines.append(self._switch.deadline)
        if heard or not self._listening:
            deadlines.append(now_ms() + (_STILL_MS if self._listening else _NAP_MS))
        due = min((deadline for deadline in deadlines if deadline is not None), default=None)
        # A deadline that only moves later needs no new timer for each report.
        if due is not None and (self._due is None or due < self._due):
            if self._timer:
                self._timer.cancel()
            self._due = due
            self._timer = self._daemon.loop.call_later((due - now_ms()) / 1000, self._wake)

    def _wake(self) -> None:
        self._due = None
        self._read()
