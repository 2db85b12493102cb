"""How kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher

from pend.core import jit_hooks
from pend.core.jit_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    # Sums may be reordered so that they vectorise; NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
}


def kernel(function: _Function) -> _Function:
    """Compiles `function` on first use and keeps the result on disk."""
    return function if numba.config.DISABLE_JIT else cast(_Function, Kernel(function))


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """A kernel as Python calls it. Its code includes that of the kernels that it calls."""

    defined: ClassVar[list["Kernel"]] = []

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, {}, dict(_OPTIONS))
        with suppress(RuntimeError):  # no folder is writable, so every start compiles
            self._cache = KernelCache(function, _OPTIONS)
        Kernel.defined.append(self)

    def is_cached(self, kinds: tuple[Any, ...]) -> bool:
        return isinstance(self._cache, KernelCache) and self._cache.holds(kinds, self.targetctx)

    def compile(self, signature: Any) -> Any:
        if jit_hooks.is_waiting() and not self.is_cached(signature):
            jit_hooks.missed(cacheable=isinstance(self._cache, KernelCache))
        return super().compile(signature)

    @cached_property
    def _callee(self) -> "_Callee":
        return _Callee(self.py_func, {}, _OPTIONS | {"no_cpython_wrapper": True})

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._callee)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """A kernel as other kernels call it, which needs no code to unpack Python's objects."""

    def get_call_template(self, args: tuple[Any, ...], keys: Any) -> Any:
        # Or it is compiled once more for each constant that it is passed.
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), keys)
