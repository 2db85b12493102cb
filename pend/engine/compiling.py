"""Fills the cache of kernels in a child process, since the compiler never gives its memory back.

The child is `python -m pend.engine.compiling PARENT LANGUAGE READER`. It prints a line for each
kernel: its name, and its share of the work.
"""

import gc
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress

from pend.core.errors import PendError
from pend.core.processes import die_with
from pend.core.progress import progress_bar

WAIT = "compiling the recogniser for this machine"


def precompile(language: str | None, reader: str | None, show: Callable[[float], None]) -> None:
    """`show` is given the share that is done. Whatever the child fails at is left to the caller."""
    command = [sys.executable, "-P", "-m", __spec__.name, str(os.getpid())]
    shares: dict[bytes, float] = {}
    with (
        suppress(OSError),
        subprocess.Popen(
            [*command, language or "", reader or ""],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        ) as child,
    ):
        try:
            for name, share in map(bytes.split, child.stdout or ()):
                shares.setdefault(name, float(share))
                show(min(sum(shares.values()), 0.99))
        finally:
            child.kill()


def precompile_in_view(language: str | None = None, reader: str | None = None) -> None:
    """With a progress bar, if standard error is a terminal."""
    with progress_bar(f"{WAIT}, once only") as show:
        precompile(language, reader, show)


def _compile(language: str, reader: str) -> None:
    gc.set_threshold(200_000)  # the compiler makes objects by the million
    from pend.core.jit_parallel import compile_for
    from pend.engine import teaching
    from pend.engine.alphabets import READER
    from pend.engine.recognizer import Recognizer
    from pend.motor.movement import smoothed_traces
    from pend.motor.synthesis import write
    from pend.shapes import geometry
    from pend.text.catalog import DEFAULT

    def work() -> None:
        # These need no language, and keep the other cores busy while one is loaded.
        smoothed_traces(write("a"))
        geometry.warm_up()
        with tempfile.TemporaryDirectory() as empty:
            try:
                recognizer = Recognizer(
                    language=language or None, reader=reader or None, profile=empty
                )
            except PendError:  # an alphabet is in the user's profile, but its kernels are the same
                recognizer = Recognizer(language=DEFAULT, reader=reader or READER, profile=empty)
            recognizer.warm_up()
            teaching.warm_up(recognizer)

    def report(name: str, share: float) -> None:
        os.write(sys.stdout.fileno(), f"{name} {share}\n".encode())

    gc.freeze()
    compile_for(work, report)


if __name__ == "__main__":
    die_with(int(sys.argv[1]))
    _compile(*sys.argv[2:])
    os._exit(0)  # freeing the compiler's objects one by one would take a second
