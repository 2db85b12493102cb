"""Typing on compositors that let any program be an input method or a keyboard."""

from pend.apps.typing.wayland.backend import Wayland

__all__ = ["Wayland"]
