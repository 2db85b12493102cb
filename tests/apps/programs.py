"""Starts the real programs that the clients are tested in."""

import contextlib
import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = float(os.environ.get("PEND_TEST_PATIENCE", 60))


def missing(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def require(*tools):
    for tool in tools:
        if not shutil.which(tool):
            missing(tool)


@contextlib.contextmanager
def running(command, **options):
    with subprocess.Popen(command, **{"stdin": subprocess.DEVNULL, **options}) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(30)
            finally:  # also when the test's own time runs out meanwhile
                process.kill()


def becomes(read, wanted, timeout=PATIENCE):
    """Waits until `read()` gives `wanted`, and else shows the difference."""
    end = time.monotonic() + timeout
    while (value := read()) != wanted and time.monotonic() < end:
        time.sleep(0.02)
    assert value == wanted


def children_of(pid):
    files = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for file in files for child in file.read_text().split()]
