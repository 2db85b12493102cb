"""Keeps a reader and the symbols up to date with a profile that any process may change."""

import logging
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple

from pend.core.errors import PendError
from pend.core.ink import mirrored
from pend.core.lesson import Lesson
from pend.profile.database import ProfileBusy
from pend.profile.store import Profile
from pend.readers.protocol import Adaptive, Reader
from pend.shapes.symbols import Symbols

log = logging.getLogger(__name__)
_UNSEEN, _LOCKED = object(), object()
_MOST_RECENT_LESSONS = 1200  # more than these, not yet fine-tuned on, would slow the reading


class FineTuned(NamedTuple):
    key: str
    """The script, and the reader's `adaptation_key`."""
    lessons: list[int]
    data: bytes


class ProfileWatcher:
    """`reader` and `symbols` are the writer's own, as of the last `refresh`."""

    def __init__(self, base: Reader, profile: Profile) -> None:
        self.base, self.profile = base, profile
        self.reader, self.symbols = base, Symbols()
        self.fault: str | None = None
        """Why the profile could not be read the last time."""
        self._script = base.language.script
        self._stamp: Hashable = _UNSEEN
        self._symbols_stamp: Hashable = None
        self._words: list[str] = []
        self._dates: dict[int, float] = {}
        self._tuned_on: list[int] | None = None
        self._tuned = self._with_words = base
        self._recent: dict[int, Lesson] = {}
        self._unsaved: FineTuned | None = None

    @property
    def is_behind(self) -> bool:
        """Whether there are lessons that the reader has not been fine-tuned on."""
        return bool(self._recent)

    @property
    def is_stale(self) -> bool:
        """Whether the profile has changed since it was read. Costs one `stat`."""
        return self.profile.stamp() != self._stamp

    @property
    def key(self) -> str | None:
        """What the profile keeps this reader's adaptation under; None if it does not adapt."""
        if not isinstance(self.base, Adaptive):
            return None
        return f"{self._script.name}/{self.base.adaptation_key}"

    def refresh(self) -> None:
        """Costs one `stat` if nothing has changed. Never waits for `changing`."""
        if self.is_stale and self.profile.busy.acquire(blocking=False):
            try:
                self._reload()
            finally:
                self.profile.busy.release()

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Lets a thread change the profile and take in the result, while others go on reading."""
        with self.profile.busy:
            yield
            if self.is_stale:
                self._reload()

    def fine_tune(self) -> FineTuned | None:
        """Learns all the lessons in the reader's script afresh. Changes nothing; takes seconds."""
        if not isinstance(self.base, Adaptive) or not self.key:
            return None
        lessons = self.profile.lessons(self.profile.lesson_dates(self._script.name))
        data = self.base.fine_tune([as_read(lesson, self.base) for lesson in lessons])
        return FineTuned(self.key, [lesson.id for lesson in lessons], data)

    def relearn(self) -> None:
        """Fine-tunes, and keeps the result in the profile."""
        if result := self.fine_tune():
            self.profile.keep_learnt(*result)

    def _reload(self) -> None:
        if self._stamp is _UNSEEN:  # later on, a word would have to wait for it
            self._replace_lost_adaptation()
        self._stamp, self.fault = self.profile.stamp(), None
        try:
            self._load_symbols()
            self._notice_another_file()
            words = self.profile.words()
            if self._load_adaptation() or words != self._words:
                self._with_words = self._tuned.with_words(words) if words else self._tuned
                self._words = words
            self.reader = self._with_recent_lessons(self._with_words)
        except ProfileBusy as error:
            self._stamp, self.fault = _LOCKED, str(error)
        except PendError as error:
            log.warning("%s", error)
            self.fault = str(error)

    def _replace_lost_adaptation(self) -> None:
        with suppress(PendError):  # a profile that cannot be written can still be read
            kept = self.key and self.profile.learnt_for(self.key)
            if kept and (kept != self.key or self.profile.learnt(kept) is None):
                log.warning("learning your hand again, from your lessons")
                self._unsaved = self.fine_tune()
                if self._unsaved and self.profile.keep_learnt(*self._unsaved):
                    self._unsaved = None

    def _load_symbols(self) -> None:
        if (stamp := self.profile.symbols_stamp()) != self._symbols_stamp:
            symbols = self.profile.symbols()
            if self._script.right_to_left:
                symbols = [replace(s, samples=tuple(map(mirrored, s.samples))) for s in symbols]
            self.symbols, self._symbols_stamp = Symbols(symbols), stamp

    def _notice_another_file(self) -> None:
        dates = self.profile.lesson_dates(self._script.name)
        if any(dates.get(number, date) != date for number, date in self._dates.items()):
            self._tuned_on, self._recent, self._unsaved = None, {}, None
        self._dates = dates

    def _load_adaptation(self) -> bool:
        """Whether it has changed."""
        if not isinstance(self.base, Adaptive) or not self.key:
            return False
        lessons, data = self.profile.learnt_from(self.key), None
        if not lessons and self._unsaved and self._dates.keys() >= set(self._unsaved.lessons):
            _, lessons, data = self._unsaved
        if lessons == self._tuned_on:
            return False
        data = data or (self.profile.learnt(self.key) if lessons else None)
        tuned = self.base.adapted(data) if data else None
        self._tuned_on, self._tuned = (lessons, tuned) if tuned else ([], self.base)
        return True

    def _with_recent_lessons(self, reader: Reader) -> Reader:
        """Lessons since the last fine-tuning count at once."""
        if not isinstance(reader, Adaptive):
            return reader
        wanted = sorted(set(self._dates).difference(self._tuned_on or ()))[-_MOST_RECENT_LESSONS:]
        for lesson in self.profile.lessons(set(wanted).difference(self._recent)):
            self._recent[lesson.id] = as_read(lesson, self.base)
        self._recent = {number: self._recent[number] for number in wanted if number in self._recent}
        return reader.with_lessons(list(self._recent.values()))


def as_read(lesson: Lesson, reader: Reader) -> Lesson:
    """A lesson is kept as it was written, and a reader takes ink that runs to the right."""
    right_to_left = reader.language.script.right_to_left
    return replace(lesson, ink=mirrored(lesson.ink)) if right_to_left else lesson
