"""Handwriting input for the Linux desktop.

The names in `__all__` and `pend.client.Client` are the public API; every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pend.core.errors import PendError
    from pend.core.events import Alternative, Gesture, Word
    from pend.core.ink import Ink
    from pend.engine.recognizer import Reading, Recognizer
    from pend.formats.files import read_ink, write_ink

__all__ = [
    "Alternative",
    "Gesture",
    "Ink",
    "PendError",
    "Reading",
    "Recognizer",
    "Word",
    "read_ink",
    "write_ink",
]

# Imported on first use, so that clients and light commands never pay for numpy and numba.
_HOMES = {
    "Alternative": "pend.core.events",
    "Gesture": "pend.core.events",
    "Ink": "pend.core.ink",
    "PendError": "pend.core.errors",
    "Reading": "pend.engine.recognizer",
    "Recognizer": "pend.engine.recognizer",
    "Word": "pend.core.events",
    "read_ink": "pend.formats.files",
    "write_ink": "pend.formats.files",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pend' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
