"""Typing on X11, through the XTEST extension."""

from pend.apps.typing.x11.backend import X11

__all__ = ["X11"]
