import itertools
import os
import sys
from pathlib import Path

import pytest

from pend.formats.files import read_ink
from tests.support.scripted import ScriptedDaemon

pytest.register_assert_rewrite("tests.apps.programs")

# No test may reach the desktop, the editors or the settings of whoever runs it.
OUTSIDE = (
    "DISPLAY",
    "WAYLAND_",
    "SWAYSOCK",
    "IBUS_",
    "DBUS_",
    "TMUX",
    "NVIM",
    "AT_SPI_",
    "XMODIFIERS",
    "XDG_SESSION_",
)


def make_daemon(*arguments):
    daemon = ScriptedDaemon(*arguments)
    daemon.env = {name: value for name, value in daemon.env.items() if not name.startswith(OUTSIDE)}
    daemon.env["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    daemon.env["LC_ALL"] = "C.UTF-8"
    return daemon


@pytest.fixture(scope="session")
def daemon():
    with make_daemon() as daemon:
        yield daemon


@pytest.fixture
def late_daemon():
    """One that has not been started."""
    daemon = make_daemon()
    yield daemon
    daemon.close()


@pytest.fixture(scope="session")
def sentences(data):
    """Real ink: a few short lines by writers whom the model was not trained on."""
    pieces = read_ink(data / "benchmark" / "dev-text.jsonl.xz")
    return list(itertools.islice((ink for ink in pieces if 3 <= len(ink.text.split()) <= 5), 4))
