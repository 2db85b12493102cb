"""Compiled kernels on disk. Machine code is loaded only if it is whole and was made for this run.

A file is a digest and then numba's pickle. The digest covers the pickle and all that went into it,
so one comparison finds a damaged file and a stale one.
"""

import hashlib
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize, sigutils
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys

_DIGEST_BYTES = 32
_COMPILER = (sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__)
_SWITCHES = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE")


class KernelCache(NullCache):  # type: ignore[misc]
    """Raises RuntimeError if no folder can hold it."""

    def __init__(self, function: Callable[..., Any], options: Mapping[str, Any]) -> None:
        self._function, self._options = function, options
        self._format = CompileResultCacheImpl(function)

    @property
    def cache_path(self) -> str:
        return str(self._format.locator.get_cache_path())

    def holds(self, signature: Any, context: Any) -> bool:
        return self._read(signature, context.codegen()) is not None

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (payload := self._read(signature, context.codegen())) is None:
            return None
        # numba would set up its whole compiler first, of which compiled code needs only this.
        rtsys.initialize(context)
        try:
            return self._format.rebuild(context, pickle.loads(payload))
        except (ImportError, AttributeError):  # it names a class that has moved since
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._format.check_cachable(result):
            return
        path = self._path(signature, result.codegen)
        payload = serialize.dumps(self._format.reduce(result))
        draft = path.with_suffix(f".{secrets.token_hex(6)}.part")
        with suppress(OSError):  # a full disk costs the next start its speed, and no more
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._digest(path, payload) + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _read(self, signature: Any, codegen: Any) -> bytes | None:
        path = self._path(signature, codegen)
        try:
            data = path.read_bytes()
        except OSError:
            return None
        digest, payload = data[:_DIGEST_BYTES], data[_DIGEST_BYTES:]
        return payload if digest == self._digest(path, payload) else None

    def _path(self, signature: Any, codegen: Any) -> Path:
        """Machines that share a home folder keep a file each, and new code replaces the old."""
        kinds = list(map(_kind, sigutils.normalize_signature(signature)[0]))
        variant = repr((kinds, codegen.magic_tuple(), sys.version_info[:2]))
        module = self._function.__module__.rpartition(".")[2]
        tag = hashlib.sha256(variant.encode()).hexdigest()[:16]
        return Path(self.cache_path, f"{module}.{self._function.__name__}.{tag}.kernel")

    def _digest(self, path: Path, payload: bytes) -> bytes:
        return hashlib.sha256(self._inputs + path.name.encode() + payload).digest()

    @cached_property
    def _inputs(self) -> bytes:
        switches = [getattr(numba.config, name) for name in _SWITCHES]
        parts = [repr((_COMPILER, switches)), *_described(self._options, (), set())]
        return hashlib.sha256(repr([*parts, *_source(self._function, set())]).encode()).digest()


def _kind(kind: Any) -> object:
    """numba's name of a named tuple leaves out its fields."""
    members = getattr(kind, "types", ())
    return str(kind), getattr(kind, "fields", None) if members else None, list(map(_kind, members))


def _source(function: Any, seen: set[object]) -> Iterator[str]:
    """A function's code and the globals that it uses, whose values are compiled into it."""
    codes = [function.__code__]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
    names = tuple(dict.fromkeys(name for code in codes for name in code.co_names))
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    yield from _described([codes, function.__defaults__, closure, used], names, seen)


def _described(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """`names` are those that may be looked up in a module."""
    if isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_argcount))
        constants = [each for each in value.co_consts if not isinstance(each, CodeType)]
        yield from _described(constants, names, seen)
    elif isinstance(value, Mapping):
        yield from _described(list(value.items()), names, seen)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, list | tuple):
        yield repr((len(value), getattr(value, "_fields", None)))
        for each in value:
            yield from _described(each, names, seen)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, hashlib.sha256(value.tobytes()).hexdigest()))
    elif isinstance(value, ModuleType):
        yield value.__name__
        if value.__name__.startswith("pend.") and (value, names) not in seen:
            seen.add((value, names))
            yield from _described([vars(value).get(name) for name in names], names, seen)
    elif function := getattr(value, "py_func", None):
        yield function.__qualname__
        if function not in seen:
            seen.add(function)
            yield from _source(function, seen)
    elif isinstance(value, type):
        yield repr((value.__module__, value.__qualname__, getattr(value, "_fields", None)))
    elif callable(value):  # an intrinsic, whose code depends on all of its module
        yield _module_digest(getattr(value, "__module__", None) or "")
        yield getattr(value, "__name__", "")
    else:
        yield repr(value)


@cache
def _module_digest(name: str) -> str:
    module = sys.modules.get(name)
    if not name.startswith("pend.") or module is None or not module.__file__:
        return name
    numbers = [value for key, value in vars(module).items() if key.isupper() and type(value) is int]
    return hashlib.sha256(Path(module.__file__).read_bytes() + repr(numbers).encode()).hexdigest()
