import re
from pathlib import Path

import pytest

from tests.guest.inside.system import Service, as_alice, log_in, sh
from tests.support.tablets import SimulatedTablet

SETTINGS = """
[daemon]
sources = ["auto", "serial:isdv4:/run/tablet"]
"""


def install(*flags):
    """As a user does: the command, and then the line for root that it prints."""
    said = as_alice(f"pend service install --no-type {' '.join(flags)}").stdout
    for line in re.findall(r"^ +(sudo sh .*)", said, re.MULTILINE):
        as_alice(line)
    sh("udevadm settle")
    as_alice("systemctl --user start pend")  # waits for the restart that is under way
    return said


@pytest.fixture(scope="session")
def installed():
    sh("loginctl enable-linger alice")
    log_in("alice")
    as_alice("mkdir -p ~/.config/pend")
    Path("/home/alice/.config/pend/config.toml").write_text(SETTINGS)
    install("--no-touchpad")
    service = Service()
    with service.client:
        yield service


@pytest.fixture
def service(installed):
    """With Alice at the screen, and every device the pointer."""
    log_in("alice")
    installed.wait_ready()
    installed.request("pause")
    yield installed
    assert not installed.request("status")["faults"]


@pytest.fixture
def serial_tablet():
    tablet = SimulatedTablet("isdv4", "/run", "tablet")
    with tablet:
        tablet.path.chmod(0o666)
        tablet.path.touch()
        yield tablet


def pytest_exception_interact():
    print(sh("journalctl _UID=1000 -n 25 -o short-monotonic --no-hostname; loginctl", check=False))
