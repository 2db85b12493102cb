import os
import shutil
import subprocess
import sys

import pytest

from tests.support.daemon import Daemon


@pytest.fixture(scope="module")
def daemon():
    with Daemon() as running:
        yield running


@pytest.fixture(scope="module")
def address(daemon):
    command = [sys.executable, "-m", "pend", "pad", "--no-browser"]
    with subprocess.Popen(command, env=daemon.env, stdout=subprocess.PIPE, text=True) as pad:
        yield pad.stdout.readline().strip()
        pad.terminate()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
