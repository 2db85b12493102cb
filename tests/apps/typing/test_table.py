"""Thirty real lines in each application on each desktop. `make desktops` runs this."""

import os
from functools import cache
from random import Random

import pytest

from pend import Recognizer
from tests.apps.typing import table
from tests.support.ink import benchmark

pytestmark = [
    pytest.mark.skipif(not os.environ.get("PEND_DESKTOPS"), reason="slow; run `make desktops`"),
    pytest.mark.timeout(1200),
]

LINES = 30
ROWS = [
    pytest.param(desktop, application, id=f"{desktop.__name__}-{application.__name__}")
    for desktop, applications in table.ROWS.items()
    for application in applications
]


@pytest.fixture(scope="module")
def lines(data):
    short = [ink for ink in benchmark(data, "dev-text") if 3 <= len(ink.text.split()) <= 6]
    return Random(0).sample(short, LINES)


@pytest.fixture(scope="module")
def read(lines, tmp_path_factory):
    @cache
    def read(mode):
        recognizer = Recognizer(profile=tmp_path_factory.mktemp("profile"), mode=mode)
        return " ".join(word for ink in lines for word in recognizer.recognize(ink).text.split())

    return read


@pytest.mark.parametrize("speed", table.SPEEDS)
@pytest.mark.parametrize(("kind", "program"), ROWS)
def test_the_text_is_that_of_recognize(daemon, lines, read, kind, program, speed):
    table.save(kind, program, speed, None)
    with kind(daemon) as desktop, program(desktop) as application:
        result = table.measure(application, lines, table.SPEEDS[speed], read)
        if speed == "full":
            table.save(kind, program, speed, result._replace(other_scripts=False))
            table.type_other_scripts(application, result.can_delete)
            result = result._replace(other_scripts=True)
        print(desktop.complaints.read_text())
    table.save(kind, program, speed, result)
    if result.can_delete or result.differing > 0.02 * len(result.expected):
        assert result.arrived == result.expected
    assert len(result.arrived.split()) <= len(result.expected.split()) + 1  # nothing is doubled
