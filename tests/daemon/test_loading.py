"""What a start loads, and what it compiles."""

import contextlib
import subprocess
import sys

from pend.daemon.loading import ONCE
from tests.support.daemon import PATIENCE, Daemon
from tests.support.kernels import copy_of_the_cache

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


def test_damaged_code_is_compiled_again_and_the_daemon_says_so(daemon, word, tmp_path):
    env = copy_of_the_cache(tmp_path)
    damaged = [path for path in tmp_path.rglob("*.kernel") if path.name.startswith("lowpass.")]
    assert damaged
    for path in damaged:
        whole = path.read_bytes()
        start = whole.index(b"\x7fELF") + 64  # the machine code, which the pickle does not check
        path.write_bytes(whole[:start] + bytes(1024) + whole[start + 1024 :])
    broken = [path.read_bytes() for path in damaged]
    with contextlib.closing(Daemon(env=env)) as copy:
        client = copy.client("status")
        copy.start(wait=False)
        shares = []
        while (status := client.receive(PATIENCE))["state"] == "starting":
            shares.append(status["progress"])
        assert any(shares) and status["progress"] is None
        assert copy.play(word)["text_seq"]
        assert copy.log == f"pend: {ONCE}\npend: ready\n"
    assert [path.read_bytes() for path in damaged] != broken
