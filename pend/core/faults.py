"""What a reader or writer raises, and how it comes to name the file and the line."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pend.core.errors import PendError

CUT_OFF = "the file is damaged or cut off; save or copy it again"
LOCKED = "the file needs a password; save it without one"


class InkFault(Exception):
    """The cause and the cure, and the line if it is known."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class NoInk(InkFault):
    """The file is sound, as far as pend can tell, but of a kind that holds no ink."""


class NotAnInkFile(PendError):
    """A `NoInk` that names its file."""


@contextmanager
def at_line(line: int | None) -> Iterator[None]:
    """Places the faults that do not know their own line."""
    try:
        yield
    except InkFault as fault:
        fault.line = fault.line or line
        raise


def too_large(what: str, limit: int, unit: str) -> InkFault:
    if unit == "bytes":
        limit, unit = limit // 2**20, "MiB"
    return InkFault(f"{what} is over the limit of {limit:,} {unit}; split it into smaller parts")


def quoted(value: object) -> str:
    """A value from a file, short and printable enough for a one-line message."""
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


@contextmanager
def in_file(path: Path, page: int | None = None) -> Iterator[None]:
    """Turns faults into the one line that the user sees."""
    place = f"{path}, page {page}" if page else str(path)
    try:
        yield
    except InkFault as fault:
        place += f", line {fault.line}" if fault.line else ""
        error = NotAnInkFile if isinstance(fault, NoInk) else PendError
        raise error(f"{place}: {fault}") from None
    except OSError as error:
        cause = error.strerror or error
        raise PendError(f"{place}: {cause}; check the path, its rights and free space") from None
