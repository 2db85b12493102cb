"""Lets a program act before the first kernel is compiled, without importing numba for that."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_handlers: list[Callable[[bool], None]] = []


@contextmanager
def on_first_miss(handler: Callable[[bool], None]) -> Iterator[None]:
    """Calls `handler` once if a kernel is not in the cache, with whether there can be a cache.

    The kernel is looked for again afterwards. A later handler takes the place of an earlier one.
    """
    _handlers[:] = [handler]
    try:
        yield
    finally:
        _handlers.clear()


def is_waiting() -> bool:
    return bool(_handlers)


def missed(cacheable: bool) -> None:
    if _handlers:
        _handlers.pop()(cacheable)
