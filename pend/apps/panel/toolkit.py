"""Whether Qt is there and can be loaded. Without its libraries it would abort the process."""

import ctypes
from importlib.util import find_spec
from pathlib import Path

from pend.core.errors import PendError

EXTRA = "install the extra `panel` (`pipx install --force '.[panel]'`)"
_PACKAGES = (
    "libegl1 libgl1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)


def has_toolkit() -> bool:
    return find_spec("PySide6") is not None


def check_library(name: str) -> None:
    """A distribution's own PySide has its Qt elsewhere, with all that it needs."""
    if not (toolkit := find_spec("PySide6")) or not toolkit.origin:
        raise PendError(f"the panel needs Qt; {EXTRA}")
    path = Path(toolkit.origin).parent / "Qt" / name
    try:
        if path.exists():
            ctypes.CDLL(str(path))
    except OSError as error:
        missing = str(error).partition(":")[0]
        raise PendError(f"Qt needs {missing}; on Debian: sudo apt install {_PACKAGES}") from None
