"""Pens under the kernel's own drivers: reading them, their buttons, the grab and the rights."""

from contextlib import closing

import pytest

from tests.guest.inside.devices import (
    MATERIAL,
    WORDS,
    HidDevice,
    HidPen,
    InputDevice,
    PlainPen,
    clicks,
    hover,
)
from tests.guest.inside.system import Desktop, is_grabbed, may_read, sh
from tests.support.tablet_firmware import Pose

WORD, POSES = next(iter(WORDS.items()))
# An XP-Pen's descriptor with Secondary Tip Switch for Eraser, as the Inspiroy Frego M has it.
FREGO = {"vendor": 0x256C, "product": 0x2012, "name": "Huion Inspiroy Frego M"}
FREGO["hex"] = MATERIAL["devices"]["xp-pen"]["hex"].replace("09440945", "09440943")
PENS = {
    "intuos": lambda: HidPen("intuos"),
    "elan": lambda: HidPen("elan"),
    "xp-pen": lambda: HidPen("xp-pen", upper=["eraser"]),
    "veikk": lambda: HidPen("veikk", upper=["eraser"]),
    "frego": lambda: HidPen("xp-pen", **FREGO),
    "plain": PlainPen,
}


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        *[("intuos", "hid"), ("elan", "hid"), ("xp-pen", "evdev")],
        *[("veikk", "evdev"), ("frego", "evdev"), ("plain", "evdev")],
    ],
)
def test_a_real_word_is_read_while_the_desktop_sees_nothing(service, name, driver):
    with PENS[name]() as pen, closing(Desktop(*pen.nodes)) as desktop:
        assert service.wait("pointer")["driver"] == driver
        assert "TABLET_TOOL_AXIS" in desktop.sees(lambda: pen.move([*hover(), POSES[-1]]))
        service.request("resume")
        read = []
        assert not desktop.sees(lambda: read.append(service.text_of(lambda: pen.move(POSES))))
        assert read == [WORD]


@pytest.mark.parametrize("name", ["xp-pen", "veikk", "frego"])
def test_the_second_button_is_a_button(service, name):
    with PENS[name]() as pen:
        service.wait("pointer")
        pen.move(clicks(2))
        service.wait("writing")
        assert service.text_of(lambda: pen.move([*POSES[:-1], *clicks(2, count=1)])) == WORD
        pen.move([*hover(count=100), *clicks(2)])
        service.wait("pointer")


def test_the_real_eraser_of_an_xp_pen_erases(service):
    x, y, *_ = next(pose for pose in POSES if pose.pressure)
    rub = [*hover(x, y, eraser=True), *hover(x, y, 40, eraser=True, pressure=0.4)]
    rub += [*hover(x, y, eraser=True), Pose(x, y, near=False)]
    with HidPen("xp-pen with eraser") as pen:
        service.wait("pointer")
        service.request("resume")
        assert service.text_of(lambda: pen.move(POSES)) == WORD
        assert service.text_of(lambda: pen.move([*POSES, *rub])) == ""


@pytest.mark.parametrize(("name", "button"), [("plain", 1), ("intuos", 1), ("xp-pen", 2)])
def test_the_pointer_moves_straight_after_a_double_click(service, name, button):
    with PENS[name]() as pen, closing(Desktop(*pen.nodes)) as desktop:
        service.wait("pointer")
        pen.move([*hover(), POSES[-1]])  # libinput now trusts this pen to say when it is near
        service.request("resume")
        pen.move(clicks(button))
        service.wait("pointer")
        seen = desktop.sees(lambda: pen.move(hover(60, 50, count=40)))
        assert "TABLET_TOOL_AXIS" in seen and "TABLET_TOOL_TIP" not in seen
        assert not any(map(is_grabbed, pen.nodes))


def test_the_rule_opens_a_huions_pen_and_not_its_keys_strip_or_dial(service):
    keypad = "05010907a101"
    pen, *others = MATERIAL["devices"]["huion"]["hex"].split(keypad)
    rights = []
    for part in [pen, *(keypad + other for other in others)]:
        # hid-uclogic makes a node of each of these parts; it would not take a uhid device.
        with HidDevice("huion", product=0x68, hex=part) as device:
            rights.append(any(may_read("alice", node) for node in device.nodes))
    assert rights == [True, False, False, False]


@pytest.mark.parametrize("part", ["Touch Strip", "Dial"])
def test_the_rule_leaves_out_what_udev_calls_a_tablet_for_its_maker_alone(service, part):
    axes = {0: (0, 1, 0), 1: (0, 1, 0), 8: (0, 7, 0)}
    with InputDevice(f"HUION Tablet {part}", [0x100], axes, vendor=0x256C, product=0x6D) as device:
        facts = sh(f"udevadm info -q property {device.nodes[0]}").split()
        assert "ID_INPUT_TABLET=1" in facts and "ID_INPUT_TABLET_PAD=1" not in facts
        assert not may_read("alice", device.nodes[0])


def test_unplugging_within_a_word_publishes_it(service):
    with PlainPen() as pen:
        service.wait("pointer")
        service.request("resume")
        assert service.text_of(lambda: (pen.move(POSES[:-7]), pen.unplug())) == WORD
