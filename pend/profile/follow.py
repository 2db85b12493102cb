"""Keeps a recogniser's skill up to date with a profile that any process may change."""

from collections.abc import Hashable
from dataclasses import replace

from pend.profile.store import Profile
from pend.reading.skill import Skill


class Follower:
    def __init__(self, base: Skill, profile: Profile) -> None:
        self._base, self._profile = base, profile
        self._stamp: Hashable = object()
        self._skill = base

    def __call__(self) -> Skill:
        """The same object for as long as the profile is unchanged."""
        stamp = self._profile.stamp()
        if stamp != self._stamp:
            self._stamp = stamp
            decoder = self._base.decoder
            language = decoder.language.with_own(self._profile.words())
            self._skill = replace(self._base, decoder=replace(decoder, language=language))
        return self._skill
