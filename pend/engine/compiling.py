"""Fills the cache of kernels in a child process, since the compiler never gives its memory back.

The child is `python -m pend.engine.compiling PARENT LANGUAGE READER`. It prints a line for each
kernel: its name, and its share of the work. An empty line says that those of reading are done, and
those of teaching follow.
"""

import gc
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress

from pend.core.errors import PendError
from pend.core.processes import die_with
from pend.core.progress import progress_bar

WAIT = "compiling the recogniser for this machine"


def precompile(
    language: str | None,
    reader: str | None,
    show: Callable[[float], None],
    can_read: Callable[[], None] = lambda: None,
) -> None:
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
            for line in child.stdout or ():
                if line.isspace():
                    can_read()
                    continue
                name, share = line.split()
                shares.setdefault(name, float(share))
                show(min(sum(shares.values()), 0.99))
        finally:
            child.kill()


def precompile_reading(
    language: str | None, reader: str | None, show: Callable[[float], None]
) -> None:
    """Returns as soon as ink can be read, and leaves the child to finish."""
    done = threading.Event()

    def run() -> None:  # the child ends with the thread that started it
        try:
            precompile(language, reader, lambda s: None if done.is_set() else show(s), done.set)
        finally:
            done.set()

    threading.Thread(target=run, name="compile", daemon=True).start()
    done.wait()


def precompile_in_view(language: str | None = None, reader: str | None = None) -> None:
    """With a progress bar, if standard error is a terminal."""
    with progress_bar(f"{WAIT}, once only") as show:
        precompile(language, reader, show)


def _compile(language: str, reader: str) -> None:
    gc.set_threshold(200_000)  # the compiler makes objects by the million
    from pend.core.jit_parallel import compile_for, report_kernels
    from pend.engine import teaching
    from pend.engine.alphabets import READER
    from pend.engine.recognizer import Recognizer
    from pend.motor.movement import smoothed_traces
    from pend.motor.synthesis import write
    from pend.shapes import geometry
    from pend.text.catalog import DEFAULT

    def prepared(folder: str) -> Recognizer:
        try:
            return Recognizer(language=language or None, reader=reader or None, profile=folder)
        except PendError:  # an alphabet is in the user's profile, but its kernels are the same
            return Recognizer(language=DEFAULT, reader=reader or READER, profile=folder)

    def read() -> None:
        # These need no language, and keep the other cores busy while one is loaded.
        smoothed_traces(write("a"))
        geometry.warm_up()
        recognizers.append(prepared(empty))
        recognizers[-1].warm_up()

    def report(name: str, share: float) -> None:
        os.write(sys.stdout.fileno(), f"{name} {share}\n".encode())

    gc.freeze()
    report_kernels(report)
    recognizers: list[Recognizer] = []
    with tempfile.TemporaryDirectory() as empty:
        compile_for(read)
        os.write(sys.stdout.fileno(), b"\n")
        compile_for(lambda: teaching.warm_up(recognizers[-1]))


if __name__ == "__main__":
    die_with(int(sys.argv[1]))
    _compile(*sys.argv[2:])
    os._exit(0)  # freeing the compiler's objects one by one would take a second
