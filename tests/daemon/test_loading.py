"""What a start loads, and what it compiles."""

import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pend
from pend.daemon.loading import ONCE
from tests.support.daemon import Daemon

ALL_KINDS_OF_INK = """
import asyncio, sys
import numpy as np
from pend.daemon.loading import load
recognizer = asyncio.run(load({}, lambda _: None))
from numba.extending import is_jitted
from pend.motor.synthesis import write

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("pend.")]
    kernels = [each for module in modules for each in vars(module).values() if is_jitted(each)]
    assert len(kernels) > 30
    return {(each.__name__, kinds) for each in kernels for kinds in each.signatures}

samples = write("Is it 42, then?").samples()
zigzag = np.array([[20 * (i // 10 % 2) + i % 10, i / 30, 1e5 + 8 * i, 1] for i in range(90)])
before = loaded()
for ink in (samples, samples * [1, 1, np.nan, 1], samples[:1], np.vstack([samples, zigzag])):
    pipeline = recognizer.pipeline()
    for part in np.array_split(ink, 12):
        pipeline.feed(part)
        pipeline.preview()
    pipeline.erase(zigzag)
    pipeline.close()
print(*loaded() - before, *{"scipy.linalg", "scipy.ndimage"} & sys.modules.keys())
"""


def test_no_word_waits_for_a_kernel_and_nothing_needless_is_imported(daemon):
    assert subprocess.check_output([sys.executable, "-c", ALL_KINDS_OF_INK], text=True) == "\n"


@pytest.mark.skipif("NUMBA_CACHE_DIR" in os.environ, reason="the cache is not in the package")
def test_a_damaged_cache_is_compiled_again_and_the_daemon_says_so(daemon, word, tmp_path):
    shutil.copytree(Path(pend.__file__).parent, tmp_path / "pend")
    (index, *_) = damaged = list(tmp_path.glob("pend/motor/__pycache__/lowpass.*.nbi"))
    for path in damaged:
        path.write_bytes(index.read_bytes()[:40])
    command = [sys.executable, "-P", "-m", "pend"]
    with contextlib.closing(Daemon(env={"PYTHONPATH": str(tmp_path)}, command=command)) as copy:
        assert copy.start().play(word)["text_seq"]
        assert copy.log == f"pend: {ONCE}\npend: ready\n"
    assert max(path.stat().st_size for path in damaged) > 40
