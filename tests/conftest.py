import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def data():
    """The shared data folder. Tests that use it skip without it, but not in CI."""
    if not (SHARED / "data").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared is not there")
    return SHARED / "data"


@pytest.fixture(scope="session")
def recognizer(tmp_path_factory):
    """The shipped model with an empty profile."""
    from pend import Recognizer

    return Recognizer(language="en", profile=tmp_path_factory.mktemp("profile"))


@pytest.fixture(autouse=True)
def home(monkeypatch):
    """Keeps each test away from the user's daemon, desktop, settings and profile."""
    # Not tmp_path: the path of a socket holds only 107 bytes.
    root = Path(tempfile.mkdtemp(prefix="pend-"))
    for variable, name in [
        ("XDG_RUNTIME_DIR", "run"),
        ("XDG_CONFIG_HOME", "config"),
        ("XDG_DATA_HOME", "data"),
    ]:
        (root / name).mkdir(mode=0o700)
        monkeypatch.setenv(variable, str(root / name))
    for bus in ("DBUS_SYSTEM_BUS_ADDRESS", "DBUS_SESSION_BUS_ADDRESS"):
        monkeypatch.setenv(bus, f"unix:path={root}/no-bus")
    monkeypatch.delenv("NOTIFY_SOCKET", raising=False)
    yield root
    shutil.rmtree(root, ignore_errors=True)
