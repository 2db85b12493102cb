"""Chooses the backend for this desktop, or says what is missing."""

import os

from pend.apps.typing.backend import Backend
from pend.apps.typing.keys import Chord
from pend.apps.typing.settings import load_settings
from pend.core.errors import PendError


def open_backend(name: str, key: Chord, *, probe: bool = False) -> Backend:
    """With `probe`, only checks that it would work: it claims no key and no input method."""
    if name == "x11":
        from pend.apps.typing.x11 import X11

        return X11(key, probe)
    if name == "wayland":
        from pend.apps.typing.wayland import Wayland

        return Wayland(probe)
    if name == "ibus":
        from pend.apps.typing.ibus import IBus

        return IBus(key, probe)
    if name == "portal":
        from pend.apps.typing.portal import Portal

        return Portal(probe)
    problems = []
    for candidate in _candidates():
        try:
            return open_backend(candidate, key, probe=probe)
        except PendError as problem:
            problems.append(str(problem))
    raise PendError(". ".join(dict.fromkeys(problems)))


def diagnose(name: str | None = None) -> str:
    """The name of the backend that `pend type` would take. Raises `PendError` if there is none."""
    settings = load_settings()
    backend = open_backend(name or settings.way, settings.key, probe=True)
    backend.close()
    return backend.name


def _candidates() -> list[str]:
    if os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland":
        return ["wayland", "ibus", "portal"]  # X11 would reach only some of the windows
    if os.environ.get("DISPLAY"):
        return ["x11"]
    if os.environ.get("IBUS_ADDRESS"):
        return ["ibus"]
    raise PendError(
        "neither WAYLAND_DISPLAY nor DISPLAY is set; run `pend type` inside your desktop session"
    )
