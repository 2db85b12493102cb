"""reMarkable: single pages of versions 3, 5 and 6, and notebooks of them."""

from pend.formats.remarkable.notebook import MAGIC, load_page, read_notebook

__all__ = ["MAGIC", "load_page", "read_notebook"]
