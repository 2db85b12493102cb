"""Chooses between a layer surface and an X11 window, before Qt would abort for lack of either."""

import os
from contextlib import suppress

from Xlib.display import Display
from Xlib.error import ConnectionClosedError, DisplayError

from pend.apps.panel.toolkit import check_library
from pend.apps.typing.wayland.wire import Wire
from pend.core.errors import PendError

LAYER_SHELL = "zwlr_layer_shell_v1"


def layer_shell(window: str) -> Wire | None:
    """The compositor, if the panel is to be a layer surface; None for an X11 window."""
    check_library("lib/libQt6Gui.so.6")
    if window == "layer":
        return _compositor()
    if window == "auto" and os.environ.get("WAYLAND_DISPLAY"):
        with suppress(PendError):
            return _compositor()
    try:
        Display().close()
    except (DisplayError, ConnectionClosedError, OSError):
        raise PendError(
            "the panel found neither a layer shell nor an X11 display; "
            "start it from your desktop, with XWayland switched on"
        ) from None
    check_library("plugins/platforms/libqxcb.so")
    return None


def _compositor() -> Wire:
    wire = Wire()
    if LAYER_SHELL not in wire.globals:
        wire.close()
        raise PendError("this compositor has no layer shell; use `--window x11`")
    return wire
