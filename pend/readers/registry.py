"""The readers by name. One that is not in use is not imported."""

from importlib import import_module
from typing import TYPE_CHECKING

from pend.core.errors import PendError

if TYPE_CHECKING:
    from pend.readers.protocol import Reader, ReaderOptions
    from pend.text.language import Language

READERS = {
    "network": "pend.readers.network.reader",
    "kohonen": "pend.readers.allographs.reader",
    "shape-vectors": "pend.readers.shape_vectors.reader",
    "attention": "pend.readers.attention.reader",
    "grammar": "pend.readers.grammar.reader",
}
"""Each module has a function `load(language, options)`."""


def load_reader(name: str | None, language: "Language", options: "ReaderOptions") -> "Reader":
    """Without a `name`, the language's own."""
    name = name or language.reader
    if name not in READERS:
        raise PendError(f"there is no reader {name!r}; use one of {', '.join(READERS)}")
    reader: Reader = import_module(READERS[name]).load(language, options)
    return reader
