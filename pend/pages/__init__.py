"""Whole pages: their lines, and the order in which to read them."""

from pend.pages.order import Ordered, in_writing_order

__all__ = ["Ordered", "in_writing_order"]
