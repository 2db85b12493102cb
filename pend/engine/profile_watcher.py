"""Keeps a recogniser's skill up to date with a profile that any process may change."""

import logging
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from pend.core.errors import PendError
from pend.profile.store import Profile
from pend.readers.kohonen.interpretations import Allograph
from pend.readers.network.adaptation import (
    MOST_STROKES,
    Adaptation,
    allographs_of,
    key_of,
    study,
    with_allographs,
)
from pend.readers.network.reader import NetworkReader

if TYPE_CHECKING:
    from pend.engine.recognizer import Recognizer

log = logging.getLogger(__name__)
_UNSEEN = object()


class ProfileWatcher:
    """Turns the shipped skill into the writer's own."""

    def __init__(self, base: NetworkReader, profile: Profile) -> None:
        self.base, self.profile = base, profile
        self.fault: str | None = None
        """Why the profile could not be read the last time."""
        self._stamp: Hashable = _UNSEEN
        self._skill = base
        self._words: list[str] = []
        self._decoder = base.decoder
        self._dates: dict[int, float] = {}
        self._studied: list[int] | None = None
        self._model = base.model
        self._allographs: Sequence[Allograph] = ()
        self._unstudied: dict[int, list[Allograph]] = {}

    @staticmethod
    def of(recognizer: "Recognizer") -> "ProfileWatcher":
        return recognizer._skill

    def __call__(self) -> NetworkReader:
        """The same object for as long as the profile is unchanged. Never waits for `changing`."""
        if self.profile.stamp() != self._stamp and self.profile.busy.acquire(blocking=False):
            try:
                self._refresh()
            finally:
                self.profile.busy.release()
        return self._skill

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Lets a thread change the profile and take in the result, while others go on reading."""
        with self.profile.busy:
            yield
            if self.profile.stamp() != self._stamp:
                self._refresh()

    @property
    def is_behind(self) -> bool:
        """Whether there are lessons that the network has not practised."""
        return bool(self._unstudied)

    def _refresh(self) -> None:
        if self._stamp is _UNSEEN:  # later on, a word would have to wait for it
            self._relearn_for_new_model()
        self._stamp, self.fault = self.profile.stamp(), None
        try:
            self._follow_words()
            self._follow_file()
            self._follow_studies()
            allographs = [*self._follow_lessons(), *self._allographs]
        except PendError as error:
            log.warning("%s", error)
            self.fault = str(error)
            return
        skill = replace(self.base, model=self._model, decoder=self._decoder)
        self._skill = with_allographs(skill, allographs)

    def _relearn_for_new_model(self) -> None:
        with suppress(PendError):  # a profile that cannot be written can still be read
            if self.profile.learnt_for() not in (None, key_of(self.base.model)):
                log.warning("learning your hand again for a new model")
                study(self.base.model, self.profile)

    def _follow_words(self) -> None:
        if (words := self.profile.words()) != self._words:
            decoder = self.base.decoder
            self._decoder = replace(decoder, language=decoder.language.with_own(words))
            self._words = words

    def _follow_file(self) -> None:
        dates = self.profile.lesson_dates()
        if any(dates.get(number, date) != date for number, date in self._dates.items()):
            self._studied, self._unstudied = None, {}
        self._dates = dates

    def _follow_studies(self) -> None:
        key = key_of(self.base.model)
        if (studied := self.profile.learnt_from(key)) != self._studied:
            data = self.profile.learnt(key) if studied else None
            if not data or not (learnt := Adaptation.unpack(data)):
                studied, learnt = [], Adaptation()
            self._studied, self._allographs = studied, learnt.allographs
            self._model = learnt.adapted(self.base.model)

    def _follow_lessons(self) -> list[Allograph]:
        """The allographs of lessons since the last study, which count at once."""
        wanted = sorted(set(self._dates).difference(self._studied or ()))
        wanted = wanted[-MOST_STROKES // 25 :]
        for lesson in self.profile.lessons(set(wanted).difference(self._unstudied)):
            self._unstudied[lesson.id] = allographs_of(self._model, [lesson])
        self._unstudied = {number: self._unstudied.get(number, []) for number in wanted}
        return [each for allographs in self._unstudied.values() for each in allographs]
