"""Tablets as sources of the daemon: finding them, keeping them open, and when they write."""

from pend.daemon.tablets.manager import Tablets

__all__ = ["Tablets"]
