"""Loads the recogniser, without keeping the loop from `status` and signals meanwhile."""

import asyncio
import ctypes
import gc
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from pend.core.jit_hooks import on_first_miss
from pend.engine.compiling import WAIT, precompile_reading

if TYPE_CHECKING:
    from pend.engine.recognizer import Recognizer

ONCE = f"{WAIT}; that happens only once"
EVERY_TIME = (
    "compiling the recogniser, as at every start, since no folder can keep the result; "
    "set XDG_CACHE_HOME to one that you may write in"
)
_BLAS = "scipy.linalg.cython_blas"


async def load(
    options: dict[str, Any],
    tell: Callable[[str], None],
    show: Callable[[float], None] = lambda _: None,
) -> "Recognizer":
    """`options` are those of `Recognizer`.

    `tell` is given the reason for a long wait, and `show` the share of it that is over.
    """
    loop = asyncio.get_running_loop()

    def on_loop(call: Callable[[Any], None], value: object) -> None:
        with suppress(RuntimeError):  # the daemon was stopped meanwhile
            loop.call_soon_threadsafe(call, value)

    def on_miss(cacheable: bool) -> None:
        gc.enable()
        on_loop(tell, ONCE if cacheable else EVERY_TIME)
        if cacheable:
            precompile_reading(
                options.get("language"), options.get("reader"), partial(on_loop, show)
            )

    gc.disable()  # importing makes many objects and hardly any garbage
    with on_first_miss(on_miss):
        recognizer = await _aside(lambda: _warmed_up(options))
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


def _warmed_up(options: dict[str, Any]) -> "Recognizer":
    _import_numba_without_blas()
    from pend.engine.recognizer import Recognizer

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
