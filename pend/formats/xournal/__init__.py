"""Xournal++ (.xopp) and Xournal (.xoj): a piece for each page, in points and without times."""

from pend.formats.xournal.document import is_xournal, read

__all__ = ["is_xournal", "read"]
