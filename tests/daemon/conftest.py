import itertools

import pytest

from pend.formats.files import read_ink
from pend.motor.synthesis import write
from tests.support.daemon import Daemon


@pytest.fixture(scope="session")
def shared_daemon():
    with Daemon() as daemon:
        yield daemon


@pytest.fixture
def daemon(shared_daemon):
    """One daemon for all the tests that leave it running."""
    shared_daemon.request("resume")
    shared_daemon.request("context", text="")
    yield shared_daemon
    shared_daemon.close_clients()


@pytest.fixture(scope="session")
def pieces(data):
    """Real lines of several words, by several writers."""
    lines = read_ink(data / "benchmark" / "dev-text.jsonl.xz")
    short = (ink for ink in lines if 4 <= len(ink.text.split()) <= 7)
    return list(itertools.islice(short, 0, 120, 20))


@pytest.fixture(scope="session")
def phrase():
    """Synthetic ink, for tests of the protocol in which the hand does not matter."""
    return write("the old man went home")


@pytest.fixture(scope="session")
def word():
    return write("hello")
