"""A progress bar for a wait of some seconds."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_CELLS = 16
_CLEAR = "\r\x1b[K"


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Gives what takes the share that is done. Only a terminal shows it, and only for the while."""
    shown = False

    def show(share: float) -> None:
        nonlocal shown
        if sys.stderr and sys.stderr.isatty():
            shown = True
            bar = f" [{'#' * round(share * _CELLS):<{_CELLS}}] {share:4.0%}"
            with suppress(OSError):
                room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - len(bar) - 1
                _write(f"{_CLEAR}{f'pend: {title}'[: max(room, 0)]}{bar}")

    try:
        yield show
    finally:
        if shown:
            with suppress(OSError):
                _write(_CLEAR)


def _write(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)
