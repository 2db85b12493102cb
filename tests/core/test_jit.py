"""When cached machine code is used, and how a first start shares out the compiling."""

import os
import subprocess
import sys

import pytest

CALLEE = """from pend.core.jit import kernel
from constants import FACTOR
@kernel
def inner():
    return {} * FACTOR
"""
CALLER = """from pend.core.jit import kernel
from callee import inner
@kernel
def outer():
    return inner()
"""
VECTORS = """import numpy as np
from pend.core.jit import kernel
from pend.core.simd import LANES, load, store
@kernel
def double(numbers):
    for at in range(0, 16, LANES):
        store(numbers, at, load(numbers, at) + load(numbers, at))
@kernel
def total(numbers):
    return sum_of(numbers)
@kernel
def sum_of(numbers):
    found = 0.0
    for number in numbers:
        found += number
    return found
@kernel
def count_up(numbers, times):
    for _ in range(times):
        numbers[0] += 1
@kernel
def lanes():
    return LANES
def work():
    numbers, counts = np.ones(16, np.float32), np.zeros(1, np.int64)
    total(numbers)
    double(numbers)
    count_up(counts, 10**7)
    print(total(numbers), counts[0])
"""


def run(folder, program, **variables):
    command = [sys.executable, "-B", "-c", program]
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | variables
    return subprocess.check_output(command, cwd=folder, env=env, text=True).split()


def test_a_kernel_is_compiled_again_only_when_something_in_it_changes(tmp_path):
    program = "from caller import outer; print(outer(), len(outer.stats.cache_misses))"
    for value, factor, comment, printed in [
        (1, 1, "", ["1", "1"]),
        (1, 1, "# more\n", ["1", "0"]),
        (22, 1, "", ["22", "1"]),
        (22, 3, "", ["66", "1"]),
    ]:
        (tmp_path / "caller.py").write_text(comment + CALLER)
        (tmp_path / "callee.py").write_text(CALLEE.format(value))
        (tmp_path / "constants.py").write_text(f"FACTOR = {factor}")
        assert run(tmp_path, program) == printed
    assert len(list(tmp_path.rglob("*.kernel"))) == 1


def test_code_for_a_generic_processor_is_the_same_on_every_host(tmp_path):
    (tmp_path / "vectors.py").write_text(VECTORS)
    program = """
import llvmlite.binding as llvm
features = llvm.get_host_cpu_features()
features["avx512f"] = {}
llvm.get_host_cpu_features = lambda: features
from vectors import LANES, lanes
print(LANES, lanes(), len(lanes.stats.cache_misses))
"""
    assert run(tmp_path, program.format(True), NUMBA_CPU_NAME="generic") == ["8", "8", "1"]
    assert run(tmp_path, program.format(False), NUMBA_CPU_NAME="generic") == ["8", "8", "0"]


@pytest.mark.parametrize("cores", [1, 2])
def test_a_rehearsal_leaves_every_kernel_in_the_cache(tmp_path, cores):
    (tmp_path / "vectors.py").write_text(VECTORS)
    program = f"""
import os, vectors
from pend.core.jit_parallel import compile_for, report_kernels
os.sched_getaffinity = lambda _: range({cores})
report_kernels(lambda name, share: os.write(1, f" {{name}} ".encode()))
compile_for(vectors.work)
"""
    printed = run(tmp_path, program)
    assert {"vectors.total", "vectors.sum_of", "vectors.double"} < set(printed)
    # A kernel that was cut short in the interpreter has left no trace in its arguments.
    assert [word for word in printed if "vectors" not in word] == ["32.0", "10000000"] * cores
    check = """
import vectors
from pend.core.jit_hooks import on_first_miss
with on_first_miss(print):
    vectors.work()
"""
    assert run(tmp_path, check) == ["32.0", "10000000"]
