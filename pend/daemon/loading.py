"""Loads the recogniser, without keeping the loop from `status` and signals meanwhile."""

import asyncio
import ctypes
import gc
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pend.engine.recognizer import Recognizer

ONCE = "compiling the recogniser for this machine; that happens only once"
EVERY_TIME = (
    "compiling the recogniser, as at every start, since no folder can keep the result; "
    "set XDG_CACHE_HOME to one that you may write in"
)
_BLAS = "scipy.linalg.cython_blas"


class _Uncompiled(Exception):
    def __init__(self, cacheable: bool) -> None:
        self.cacheable = cacheable


async def load(options: dict[str, Any], tell: Callable[[str], None]) -> "Recognizer":
    """`options` are those of `Recognizer`. `tell` is given the reason for a long wait."""
    gc.disable()  # importing makes many objects and hardly any garbage
    try:
        recognizer = await _aside(lambda: _warmed_up(options, may_compile=False))
    except _Uncompiled as miss:
        recognizer, cacheable = None, miss.cacheable
    if recognizer is None:
        gc.enable()
        tell(ONCE if cacheable else EVERY_TIME)
        if cacheable:
            await _compile_in_a_child()
        recognizer = await _aside(lambda: _warmed_up(options, may_compile=True))
        gc.collect()
    gc.freeze()  # or each full collection would walk numba's objects in mid-word
    gc.enable()
    with suppress(AttributeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
    return recognizer


def _aside(work: "Callable[[], Recognizer]") -> "asyncio.Future[Recognizer]":
    """On a thread that, unlike an executor's, need not end before the daemon can."""
    future: Future[Recognizer] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="load", daemon=True).start()
    return asyncio.wrap_future(future)


def _warmed_up(options: dict[str, Any], may_compile: bool) -> "Recognizer":
    from numba.core import event

    class Refuser(event.Listener):  # type: ignore[misc]
        def on_start(self, compiling: Any) -> None:
            raise _Uncompiled(compiling.data["dispatcher"].stats.cache_path is not None)

        def on_end(self, compiling: Any) -> None:
            pass

    _import_numba_without_blas()
    from pend.engine.recognizer import Recognizer

    with nullcontext() if may_compile else event.install_listener("numba:compile", Refuser()):
        recognizer = Recognizer(**options)
        recognizer.warm_up()
    return recognizer


def _import_numba_without_blas() -> None:
    """No kernel calls BLAS, and numba's look for it would import all of scipy.linalg."""
    if _BLAS not in sys.modules:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        try:
            import numba.np.arraymath  # noqa: F401
        finally:
            del sys.modules[_BLAS]


async def _compile_in_a_child() -> None:
    """If it fails, the daemon compiles what is missing itself, and meets the same error."""
    nothing = asyncio.subprocess.DEVNULL
    with suppress(OSError):
        command = [sys.executable, "-P", "-m", "pend.daemon.compiling"]
        child = await asyncio.create_subprocess_exec(
            *command, stdin=nothing, stdout=nothing, stderr=nothing
        )
        try:
            await child.wait()
        finally:
            child.kill()
            await child.wait()
