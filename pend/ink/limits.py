"""How much an ink file may hold. Each limit is far above real use."""

FILE_BYTES = 2**30
"""A file of ink rows after decompression. It is read a row at a time."""

DOCUMENT_BYTES = 2**25
"""One ink row, or a file in any other format after decompression."""

PICTURE_BYTES = 2**28
PIXELS = 80_000_000
PIECE_POINTS = 2_000_000
PIECE_TRACES = 50_000
XML_DEPTH = 100
XML_ELEMENTS = 500_000
ARCHIVE_MEMBERS = 10_000

MAGNITUDE = 1e15
"""The largest coordinate or time: beyond it, a float no longer counts whole units."""
