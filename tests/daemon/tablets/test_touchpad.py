"""The daemon with a simulated touchpad under umockdev. `make guest` has it on a real kernel."""

from contextlib import closing

import pytest

from tests.daemon.tablets.test_hotplug import BAMBOO, CLICKS, next_trace, sources, start, wait_state
from tests.support.testbed import PEN, Testbed
from tests.support.touchpads import frames, stroke, tap

PAD = ("SynPS/2", 2, 7, b"", ["Touchpad"])


@pytest.fixture(scope="module")
def scene():
    with closing(Testbed()) as bed:
        pad = bed.plug(*PAD)["Touchpad"]
        tablet = bed.plug(*BAMBOO, inputs=["Pen", "Touchpad"])
        settings = "[writing]\nidle = 600"
        with start(bed, "--source", "auto", "--touchpad", settings=settings) as daemon:
            assert {source["state"] for source in sources(daemon).values()} == {"pointer"}
            yield bed, daemon, pad, tablet


def test_it_writes_from_the_hotkey_until_three_fingers(scene):
    bed, daemon, pad, tablet = scene
    client = daemon.client("ink")
    assert daemon.request("toggle")["writing"] and bed.state(pad)["grabbed"]
    assert not bed.state(tablet["Touchpad"])["open"]
    bed.emit(pad, *frames(*stroke(), {}))
    rows, _ = next_trace(client)
    assert (rows[0], rows[-1]) == ((20, 40, 1), (30, 40, 0))
    bed.emit(pad, *frames(*tap(3)))
    bed.wait(pad, grabbed=False)
    # The pen was not used, so it is the pointer too, and one press starts again.
    status = daemon.request("status")
    assert (status["state"], status["writing"]) == ("ready", False)
    assert daemon.request("toggle")["writing"] and bed.state(pad)["grabbed"]
    assert not daemon.request("toggle")["writing"] and not bed.state(pad)["grabbed"]
    assert client.drain() == []


def test_a_gesture_switches_only_its_own_device(scene):
    bed, daemon, pad, tablet = scene
    daemon.request("pause")
    bed.emit(pad, *frames(*tap(4)))
    wait_state(daemon, "touchpad", "writing")
    assert not bed.state(tablet["Pen"])["grabbed"]
    daemon.request("pause")
    bed.emit(tablet["Pen"], {PEN: 1}, *CLICKS)
    bed.wait(tablet["Pen"], grabbed=True)
    assert not bed.state(pad)["grabbed"]


def test_it_is_never_on_unasked_and_rest_gives_it_back(bed):
    pad = bed.plug(*PAD)["Touchpad"]
    settings = '[writing]\nmode = "always"\nidle = 1'
    with start(bed, "--source", "auto", settings=settings) as daemon:
        assert not daemon.request("resume")["sources"] and not bed.state(pad)["open"]
    with start(bed, "--source", "touchpad", settings=settings) as daemon:
        assert sources(daemon)["touchpad"]["state"] == "pointer"
        assert daemon.request("resume")["writing"]
        wait_state(daemon, "touchpad", "pointer")
        assert not bed.state(pad)["grabbed"]
