"""How kernels are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from pend.core.jit_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise; NaN and infinity keep their meaning.
_FASTMATH = {"reassoc", "contract", "nsz", "arcp"}


def kernel(function: _Function) -> _Function:
    """Compiles `function` on first use and keeps the result on disk."""
    if numba.config.DISABLE_JIT:
        return function
    options = {"nogil": True, "error_model": "numpy", "fastmath": _FASTMATH}
    try:
        compiled = numba.njit(cache=True, no_cfunc_wrapper=True, **options)(function)
        compiled._cache = KernelCache(function)
    except RuntimeError:  # no folder is writable, so every start compiles
        compiled = numba.njit(**options)(function)
    # Or a kernel is compiled once more for each constant that another one passes it.
    typed = compiled.get_call_template
    compiled.get_call_template = lambda args, keys: typed(
        tuple(map(numba.types.unliteral, args)), keys
    )
    return cast(_Function, compiled)


@contextmanager
def on_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Calls `tell` once if a kernel is not in the cache, which means a long wait."""

    class Listener(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: Any) -> None:
            if not self.told:
                self.told = True
                tell()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
