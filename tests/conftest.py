import json
import lzma
import os
import shutil
import tempfile
from contextlib import closing
from pathlib import Path
from random import Random

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_terminal_summary(terminalreporter):
    from tests.support.missing import report

    report(terminalreporter)


@pytest.fixture(scope="session")
def data():
    """The shared data folder. Tests that use it skip without it, but not in CI."""
    if not (SHARED / "data").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared is not there")
    return SHARED / "data"


@pytest.fixture(scope="session")
def notes(data):
    """Small notebooks, each of a kind that once went wrong."""
    return data.parent / "cases/notes"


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


@pytest.fixture
def learner(tmp_path):
    """A recogniser whose profile the test may change."""
    from pend import Recognizer

    return Recognizer(language="en", profile=tmp_path / "profile", gestures=False)


@pytest.fixture(scope="session")
def hand(data):
    """The words of one real writer with a hard hand, shuffled."""
    from pend.core.lesson import Lesson
    from tests.support.ink import benchmark

    words = [ink for ink in benchmark(data, "dev-words") if ink.writer == "w131"]
    return [Lesson(ink, ink.text) for ink in Random(0).sample(words, len(words))]


@pytest.fixture(scope="session")
def descriptors(data):
    return json.loads((data / "devices/hid-descriptors/descriptors.json").read_text())


@pytest.fixture(scope="session")
def intuos(data):
    """What `Testbed.plug` needs to be an Intuos Pro M, with its real descriptor."""
    text = lzma.decompress((data / "devices/hid-recordings/pen-ccw-circle.hid.xz").read_bytes())
    line = next(line for line in text.decode().splitlines() if line.startswith("R:"))
    return "Wacom Intuos Pro M", 0x56A, 0x357, bytes.fromhex(line.split(maxsplit=2)[2])


@pytest.fixture
def bed():
    from tests.support.testbed import Testbed

    with closing(Testbed()) as testbed:
        yield testbed
