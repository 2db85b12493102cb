"""The daemon's log: few lines, and never what was written."""

import logging
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

log = logging.getLogger("pend")


class Allowance:
    """A token bucket: `burst` at once, then `rate` a second."""

    def __init__(
        self, rate: float, burst: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._rate, self._burst, self._clock = rate, burst, clock
        self._left = burst
        self._time = clock()

    def take(self) -> bool:
        now = self._clock()
        self._left = min(self._burst, self._left + (now - self._time) * self._rate)
        self._time = now
        if self._left < 1:
            return False
        self._left -= 1
        return True

    def charge(self, extra: float) -> None:
        self._left -= extra


class QuietHandler(logging.Handler):
    """Writes one line a record to standard error, and drops those of a flood."""

    def __init__(self, allowance: Allowance | None = None) -> None:
        super().__init__()
        self._allowance = allowance or Allowance(rate=0.1, burst=30)
        self._dropped = 0

    def emit(self, record: logging.LogRecord) -> None:
        if not self._allowance.take():
            self._dropped += 1
            return
        line = "".join(c if c.isprintable() else " " for c in record.getMessage()[:500])
        if record.exc_info and record.exc_info[1]:
            line += f": {whereabouts(record.exc_info[1])}"
        if self._dropped:
            line += f" ({self._dropped} earlier messages left out)"
        try:
            print("pend:", line, file=sys.stderr, flush=True)
            self._dropped = 0
        except OSError:  # a full disk or a closed terminal must not stop the pen
            self._dropped += 1


def whereabouts(error: BaseException) -> str:
    """The kind of an error and its place. Its message is left out: it may quote the ink."""
    kind = type(error).__name__
    if isinstance(error, OSError) and error.strerror:
        kind += f" ({error.strerror})"
    frames = traceback.extract_tb(error.__traceback__)[-3:]
    places = " < ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames[::-1])
    return f"{kind} at {places}" if places else kind
