"""Compiled kernels that a test may damage."""

import shutil
from pathlib import Path

from pend.core.jit import Kernel


def copy_of_the_cache(folder):
    """Copies what this process would load, and returns the environment that leads to the copy."""
    import pend.engine.teaching
    import pend.readers.network.reader  # noqa: F401

    for each in {each._cache.cache_path: each for each in Kernel.defined}.values():
        locator, source = each._cache._format.locator, each.py_func.__code__.co_filename
        target = Path(folder, locator.get_suitable_cache_subpath(source))
        target.mkdir(parents=True, exist_ok=True)
        for path in Path(each._cache.cache_path).glob("*.kernel"):
            shutil.copyfile(path, target / path.name)
    return {"NUMBA_CACHE_DIR": str(folder)}
