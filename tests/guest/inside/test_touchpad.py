"""A simulated touchpad, made with uinput, beside libinput."""

from contextlib import closing

import pytest

from tests.guest.inside.conftest import install
from tests.guest.inside.devices import WORDS, Touchpad
from tests.guest.inside.system import Desktop, is_grabbed, may_read
from tests.support.tablet_firmware import Pose
from tests.support.touchpads import stroke, tap

SCROLL = [*({0: (40, y), 1: (55, y)} for y in range(20, 60)), {}]


@pytest.fixture(scope="module")
def pad(installed):
    with Touchpad() as device:
        assert not may_read("alice", device.nodes[0]) and not installed.source("touchpad")
        install("--touchpad")
        yield device


@pytest.fixture
def desktop(pad, service):
    service.wait("pointer", "touchpad")
    with closing(Desktop(*pad.nodes)) as desktop:
        yield desktop
    assert not [line for line in desktop.lines if "bug" in line.lower() and "kernel" in line]
    assert not [line for line in desktop.lines if "tracking" in line.lower()]


def test_words_over_each_other_are_read_while_the_pointer_stays(pad, service, desktop):
    service.request("toggle")
    poses = [pose for word in WORDS.values() for pose in [*word, *[Pose(0, 0)] * 50]]
    read = []
    assert not desktop.sees(lambda: read.append(service.text_of(lambda: pad.move(poses))))
    assert read == [" ".join(WORDS)]


@pytest.mark.parametrize("start", ["hotkey", "four fingers"])
@pytest.mark.parametrize("end", ["hotkey", "three fingers", "rest"])
def test_the_pointer_always_comes_back(pad, service, desktop, start, end):
    acts = {
        "hotkey": lambda: service.request("toggle"),
        "four fingers": lambda: pad.touch(*tap(4)),
        "three fingers": lambda: pad.touch(*tap(3)),
        "rest": lambda: None,
    }
    desktop.sees(acts[start])
    service.wait("writing", "touchpad")
    assert is_grabbed(pad.nodes[0])
    assert not desktop.sees(lambda: pad.touch(*SCROLL[:-1], {1: (55, 59)}, {}))
    assert service.text_of(acts[end]) == ""
    service.wait("pointer", "touchpad")
    assert "POINTER_MOTION" in desktop.sees(lambda: pad.touch(*stroke(), {}))
    assert "POINTER_SCROLL_FINGER" in desktop.sees(lambda: pad.touch(*SCROLL))
