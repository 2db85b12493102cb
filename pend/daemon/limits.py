"""How much the daemon takes. docs/limits.md explains each figure."""

FRAME_BYTES = 32 << 20
"""ZeroMQ hangs up on a larger frame without reading it."""

NESTING = 16
KEYS_A_MAP = 2000
SAMPLES_A_REQUEST = 100_000
VALUES_A_REQUEST = 5 * SAMPLES_A_REQUEST + 1000
COORDINATE = 1e12
MS = 1e16

NAME_CHARACTERS = 256
CORRECTION_CHARACTERS = 256
CONTEXT_CHARACTERS = 1000
"""Only the end of a longer context is kept."""

REQUESTS_A_SECOND = 5000
REQUEST_BURST = 20_000
WAITING_BYTES = 16 << 20
"""Of requests that are being carried out or wait for their turn, over all connections."""
UNREAD_BYTES = 16 << 20
"""Of answers that wait for clients which do not read, over all connections."""

CLIENT_SOURCES = 64
ABANDONED_S = 60.0
"""A client's piece is closed after this much silence."""

REMEMBERED_EVENTS = 2048
QUEUED_EVENTS = 4096
RECENT_WORDS = 256
RECENT_SAMPLES = 250_000
FAULTS = 16
