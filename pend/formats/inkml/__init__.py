"""W3C InkML 1.0, also as Office, OneNote and CROHME write it."""

from pend.formats.inkml.reader import read, within_multipart
from pend.formats.inkml.writer import write

__all__ = ["read", "within_multipart", "write"]
