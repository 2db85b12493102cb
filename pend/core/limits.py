"""How much an ink file may hold. Each limit is far above real use."""

FILE_BYTES = 2**30
"""A file of ink rows, a capture or an Rnote file, after decompression."""

LINE_BYTES = 2**25
"""One ink row, or one JSON document."""

DOCUMENT_BYTES = 2**27
"""One page of a notebook, or a file in any other format, after decompression."""

NOTEBOOK_BYTES = 2**35
"""A Xournal notebook, after decompression. It is read a page at a time."""

PIXELS = 80_000_000
PAGES = 2_000
"""Of one picture file, or of one Rnote canvas."""

PIECE_POINTS = 1_000_000
PIECE_TRACES = 50_000
DEPTH = 64
"""Of XML elements, of references between them, and of UNIPEN includes."""

PARTS = 500_000
"""XML elements, or UNIPEN statements, in one file."""

MAGNITUDE = 1e15
"""The largest coordinate or time: beyond it, a float no longer counts whole units."""
