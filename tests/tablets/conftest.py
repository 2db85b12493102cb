import json
import lzma
from contextlib import closing

import pytest

from tests.tablets.testbed import Testbed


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
    with closing(Testbed()) as testbed:
        yield testbed
