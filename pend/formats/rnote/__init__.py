"""Rnote: one canvas in JSON, which is cut into pages as Rnote prints it."""

from pend.formats.rnote.document import is_rnote, read

__all__ = ["is_rnote", "read"]
