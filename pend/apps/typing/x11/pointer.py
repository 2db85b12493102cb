"""A click on pend's own panel leaves the text cursor where it is."""

import contextlib
from typing import Any

from Xlib import error

_PANEL = "pend-panel"


def is_over_panel(root: Any) -> bool:
    """A docked panel lies inside a frame of the window manager."""
    window = root
    with contextlib.suppress(error.XError):  # any window may vanish at any time
        while window := window.query_pointer().child:
            if _PANEL in (window.get_wm_class() or ()):
                return True
    return False
