"""How kernels are compiled, and whether that is already done."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from pend.jit_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise; NaN and infinity keep their meaning.
_FASTMATH = {"reassoc", "contract", "nsz", "arcp"}
_kernels: list[Any] = []


def kernel(function: _Function) -> _Function:
    """Compiles `function` on first use and keeps the result on disk.

    A kernel must not call one in another file: numba would not notice that file changing.
    """
    options = {"nogil": True, "error_model": "numpy", "fastmath": _FASTMATH}
    try:
        compiled = numba.njit(cache=True, no_cfunc_wrapper=True, **options)(function)
    except RuntimeError:  # no folder is writable, so every start compiles
        compiled = numba.njit(**options)(function)
    else:
        if hasattr(compiled, "_cache"):  # not with NUMBA_DISABLE_JIT
            compiled._cache = KernelCache(function)
    _kernels.append(compiled)
    return cast(_Function, compiled)


def is_cached() -> bool:
    """Whether the kernels imported so far have been compiled before, so that a start is quick."""
    folders = {each.stats.cache_path for each in _kernels if hasattr(each, "stats")}
    return all(folder and any(Path(folder).glob("*.nbi")) for folder in folders)
