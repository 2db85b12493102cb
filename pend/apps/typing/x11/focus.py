"""The application window that has the keyboard focus."""

import contextlib
from typing import Any, NamedTuple

from Xlib import X, error


class Window(NamedTuple):
    handle: Any = None
    """None if keys would go nowhere."""
    app: str | None = None
    takes_pings: bool = False


def focused_window(display: Any) -> Window:
    """Also asks to be told when that window loses the focus."""
    root, focus = display.screen().root, display.get_input_focus().focus
    if focus in (X.PointerRoot, root):
        focus = root.query_pointer().child
    with contextlib.suppress(error.XError):  # any window may vanish at any time
        window = focus
        while window and window != root:
            if names := window.get_wm_class():
                window.change_attributes(event_mask=X.FocusChangeMask)
                pings = display.get_atom("_NET_WM_PING") in window.get_wm_protocols()
                return Window(window, names[1], pings)
            window = window.query_tree().parent
    return Window(focus or None)
