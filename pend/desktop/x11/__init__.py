"""Typing on X11, through the XTEST extension."""

from pend.desktop.x11.way import X11

__all__ = ["X11"]
