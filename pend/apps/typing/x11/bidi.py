"""Text as a font without a layout engine must draw it: from left to right, in joined forms."""

import ctypes
import unicodedata
from functools import cache

_BY_FIRST_LETTER = 0x40  # FRIBIDI_PAR_ON


def visual(text: str) -> str:
    """Without FriBidi, which Pango needs too, the order stays logical."""
    if not text.isascii() and (fribidi := _fribidi()):
        codes = ctypes.c_uint32 * len(text)
        logical, drawn = codes(*map(ord, text)), codes()
        direction = ctypes.byref(ctypes.c_uint32(_BY_FIRST_LETTER))
        if fribidi.fribidi_log2vis(logical, len(text), direction, drawn, None, None, None):
            text = "".join(map(chr, drawn))
    return "".join(character for character in text if unicodedata.category(character) != "Cf")


@cache
def _fribidi() -> ctypes.CDLL | None:
    try:
        library = ctypes.CDLL("libfribidi.so.0")
    except OSError:
        return None
    library.fribidi_log2vis.restype = ctypes.c_byte
    return library
