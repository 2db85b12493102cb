"""numba's cache of compiled kernels, made quicker to read and harder to break."""

from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        # numba watches only a kernel's own file, and not those of the kernels that it imports.
        self._cache_file._source_stamp = [
            self._cache_file._source_stamp,
            *(
                value._cache._cache_file._source_stamp
                for value in function.__globals__.values()
                if isinstance(getattr(value, "__dict__", {}).get("_cache"), KernelCache)
                and value.py_func.__module__ != function.__module__
            ),
        ]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would set up its whole compiler first, of which compiled code needs only this.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # a file that a crash cut short is compiled again
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs the next start its speed, and no more
            super().save_overload(sig, data)
