"""Typing on compositors that let any program be an input method or a keyboard."""

from pend.desktop.wayland.way import Wayland

__all__ = ["Wayland"]
