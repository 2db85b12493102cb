"""Typing through the RemoteDesktop portal, which KDE needs when it does not run IBus."""

from pend.apps.typing.portal.backend import Portal

__all__ = ["Portal"]
