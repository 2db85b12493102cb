"""Handwriting input for the Linux desktop.

The names in `__all__` and `pend.client.Client` are the public API; every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pend.errors import PendError
    from pend.ink.files import read_ink, write_ink
    from pend.ink.types import Ink
    from pend.recognizer import Recognizer

__all__ = ["Ink", "PendError", "Recognizer", "read_ink", "write_ink"]

# Imported on first use, so that clients and light commands never pay for numpy and numba.
_HOMES = {
    "Ink": "pend.ink.types",
    "PendError": "pend.errors",
    "Recognizer": "pend.recognizer",
    "read_ink": "pend.ink.files",
    "write_ink": "pend.ink.files",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pend' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
