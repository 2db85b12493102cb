"""Typing as an IBus engine, which GNOME and KDE need on Wayland."""

from pend.apps.typing.ibus.engine import IBus

__all__ = ["IBus"]
