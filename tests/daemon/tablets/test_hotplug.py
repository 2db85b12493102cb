"""The daemon with HID and evdev tablets under umockdev: finding, opening, grabbing, letting go."""

import json
import signal
import struct
from contextlib import closing

import pytest

from pend.motor.synthesis import write
from tests.support.daemon import PEND, Daemon, wait_for
from tests.support.testbed import AS_A_USER, LEFT, PEN, RUBBER, STYLUS, STYLUS2, TOUCH, Testbed

OPAQUE = bytes.fromhex("0600ff 0901 a101 8502 0901 7508 9509 8102 c0")
BAMBOO = ("Wacom Bamboo", 0x56A, 0xDE, OPAQUE)
LINE = [{TOUCH: 1, 0x18: 500, 0: 1000, 1: 2000}, {0: 1100}, {0: 1200}, {TOUCH: 0, 0x18: 0}]
LINE_INK = [(10, 20, 0.5), (11, 20, 0.5), (12, 20, 0.5), (12, 20, 0)]
CLICKS = [{STYLUS2: 1}, {STYLUS2: 0}] * 2


def start(bed, *arguments, settings=""):
    daemon = Daemon(*arguments, env=bed.env, command=[*AS_A_USER, *PEND])
    (daemon.root / "config/pend").mkdir()
    (daemon.root / "config/pend/config.toml").write_text(settings)
    return daemon


@pytest.fixture(scope="module")
def shared():
    settings = '[[tablet]]\nmatch = "Unwanted"\nignore = true\n'
    with closing(Testbed()) as bed, start(bed, "--source", "auto", settings=settings) as daemon:
        yield bed, daemon


@pytest.fixture
def scene(shared):
    """A testbed with nothing plugged in, and a daemon that has been told to write."""
    bed, daemon = shared
    daemon.request("resume")
    yield shared
    bed.unplug()
    wait_for(lambda: not sources(daemon))
    assert not daemon.request("status")["faults"]


def sources(daemon):
    found = daemon.request("status")["sources"]
    return {source["name"]: source for source in found if source["state"] != "unplugged"}


def wait_state(daemon, name, state):
    wait_for(lambda: sources(daemon).get(name, {}).get("state") == state)


def next_trace(client):
    """Rows of x, y and pressure up to the next lift, and whether they were the eraser's."""
    rows, erasing = [], False
    while not rows or rows[-1][2]:
        event = client.receive(60)
        rows += [(round(x, 2), round(y, 2), round(p, 2)) for x, y, _, p in event["samples"]]
        erasing |= event.get("erase", False)
    return rows, erasing


def intuos_report(x, y, flags):
    return (
        struct.pack("<BB", 16, flags)
        + struct.pack("<I", x)[:3]
        + struct.pack("<I", y)[:3]
        + (struct.pack("<H17x", 4096 * (flags & 1)))
    )


def test_a_hid_pen_is_opened_once_and_only_its_pointer_is_grabbed(scene, intuos):
    bed, daemon = scene
    nodes = bed.plug(*intuos, inputs=["Pen", "Finger", "Keyboard"])
    name = f"hid:{nodes['hid']}"
    wait_state(daemon, name, "writing")
    assert list(sources(daemon)) == [name]
    assert sources(daemon)[name]["size"] == "224x148 mm"
    assert bed.state(nodes["Pen"])["grabbed"]
    assert bed.state(nodes["Finger"])["open"] == bed.state(nodes["Keyboard"])["open"] == 0
    client = daemon.client("ink")
    for x, flags in [(2000, 0x60), (2000, 0x61), (2200, 0x61), (2200, 0x60), (0, 0)]:
        bed.report(nodes["hid"], intuos_report(x, 4000, flags))
    assert next_trace(client) == ([(10, 20, 0.5), (11, 20, 0.5), (11, 20, 0)], False)
    daemon.request("pause")
    assert not bed.state(nodes["Pen"])["grabbed"]
    assert sources(daemon)[name]["state"] == "pointer"


def test_an_opaque_tablet_is_read_by_evdev_and_its_eraser_does_not_write(scene):
    bed, daemon = scene
    node = bed.plug(*BAMBOO, inputs=["Finger", "Pen"])["Pen"]
    wait_state(daemon, f"evdev:{node}", "writing")
    client = daemon.client("ink")
    bed.emit(node, {PEN: 1}, *LINE, {PEN: 0, 0: 0, 1: 0})
    assert next_trace(client) == (LINE_INK, False)
    bed.emit(node, {RUBBER: 1}, *LINE, {RUBBER: 0})
    assert next_trace(client) == (LINE_INK, True)


def test_the_preview_does_not_wait_until_a_lift_is_known_to_be_no_bounce(scene):
    bed, daemon = scene
    nodes = bed.plug(*BAMBOO)
    wait_state(daemon, f"evdev:{nodes['Pen']}", "writing")
    client = daemon.client("ink", "preview")
    letter = max(write("a").traces, key=len)
    places = letter[:: len(letter) // 30 + 1, :2] * 100 + 5000  # the node holds only 4 kB
    moves = [{0: x, 1: y} for x, y in places.astype(int).tolist()]
    bed.emit(nodes["Pen"], {PEN: 1}, moves[0] | {TOUCH: 1, 0x18: 500}, *moves[1:], LINE[-1])
    events = [client.receive(60)]
    while events[-1]["type"] != "ink" or events[-1]["samples"][-1][3]:
        events.append(client.receive(60))
    assert events[-2]["type"] == "preview"


def test_after_dropped_events_the_kernel_is_asked_for_the_state(scene):
    bed, daemon = scene
    node = bed.plug(*BAMBOO)["Pen"]
    wait_state(daemon, f"evdev:{node}", "writing")
    client = daemon.client("ink")
    bed.emit(node, {PEN: 1, TOUCH: 1, 0x18: 500, 0: 3000, 1: 4000}, lost=True)
    bed.emit(node, "dropped", {0: 3100})
    assert client.receive(60)["samples"][0][:2] == [31, 40]
    bed.emit(node, {TOUCH: 0, 0x18: 0}, lost=True)
    bed.emit(node, "dropped", {0: 5000})
    assert [pressure for *_, pressure in next_trace(client)[0]] == [0]


def test_unplugging_in_mid_word_publishes_the_word(scene):
    bed, daemon = scene
    nodes = bed.plug(*BAMBOO)
    wait_state(daemon, f"evdev:{nodes['Pen']}", "writing")
    ink, text = daemon.client("ink"), daemon.client("text")
    stem = [{1: 2000 + 40 * step} for step in range(25)]
    bed.emit(nodes["Pen"], {PEN: 1}, LINE[0], *stem)
    ink.receive(60)
    bed.unplug(nodes)
    assert text.receive(60)["source"] == f"evdev:{nodes['Pen']}"
    again = bed.plug(*BAMBOO)["Pen"]
    wait_state(daemon, f"evdev:{again}", "writing")


def test_rights_decide_the_way_and_may_come_late(scene, intuos):
    bed, daemon = scene
    daemon.process.send_signal(
        signal.SIGSTOP
    )  # stopped, so that it cannot see the nodes before they are shut
    nodes = bed.plug(*intuos)
    bed.allow(nodes["hid"], False)
    bed.allow(nodes["Pen"], False)
    daemon.process.send_signal(signal.SIGCONT)
    wait_state(daemon, f"hid:{nodes['hid']}", "failed")
    assert "no permission" in sources(daemon)[f"hid:{nodes['hid']}"]["error"]
    bed.allow(nodes["Pen"], True)
    wait_state(daemon, f"evdev:{nodes['Pen']}", "writing")
    assert len(sources(daemon)) == 1


def test_a_pen_is_closed_when_its_rights_go_and_returns_as_the_pointer(scene):
    bed, daemon = scene
    node = bed.plug(*BAMBOO)["Pen"]
    wait_state(daemon, f"evdev:{node}", "writing")
    bed.allow(node, False)
    bed.wait(node, grabbed=False, open=0)
    wait_state(daemon, f"evdev:{node}", "failed")
    bed.allow(node, True)
    wait_state(daemon, f"evdev:{node}", "pointer")


def test_the_desktop_is_told_of_a_pen_that_came_into_range_during_the_grab(scene):
    bed, daemon = scene
    node = bed.plug(*BAMBOO)["Pen"]
    wait_state(daemon, f"evdev:{node}", "writing")
    bed.emit(node, {PEN: 1}, *CLICKS)
    bed.wait(node, grabbed=False, injected=[[PEN, 0, True], [PEN, 1, False]])


def test_a_side_button_that_poses_as_the_eraser_toggles_and_erases_nothing(scene):
    bed, daemon = scene
    node = bed.plug("XP-Pen Artist 24 Pro", 0x28BD, 0x92D, OPAQUE)["Pen"]
    wait_state(daemon, f"evdev:{node}", "writing")
    client = daemon.client("ink")
    click = [{PEN: 0}, {RUBBER: 1, TOUCH: 1}, {0: 1210}, {TOUCH: 0}, {RUBBER: 0}, {PEN: 1}]
    bed.emit(node, {PEN: 1}, *click, *LINE)
    assert next_trace(client) == (LINE_INK, False)
    bed.emit(node, *[{}] * 8, *click, *click)
    wait_state(daemon, f"evdev:{node}", "pointer")


def test_auto_leaves_mice_and_ignored_pens_alone_and_prefers_evdev_for_huion(scene, descriptors):
    bed, daemon = scene
    mouse = bed.plug("QEMU Tablet", 0x627, 1, OPAQUE, inputs=["Mouse"])["Mouse"]
    unwanted = bed.plug("Unwanted", 0x56A, 1, OPAQUE)["Pen"]
    huion = bed.plug("Huion", 0x256C, 0x6D, bytes.fromhex(descriptors[151]["hex"]))["Pen"]
    wait_state(daemon, f"evdev:{huion}", "writing")
    assert len(sources(daemon)) == 1
    assert bed.state(mouse)["open"] == bed.state(unwanted)["open"] == 0
    listed = daemon.run("devices", "--all", "--json").stdout.splitlines()
    rows = {row["source"]: row for row in map(json.loads, listed)}
    states = [rows[f"evdev:{node}"]["state"] for node in (mouse, unwanted, huion)]
    assert states == ["mouse", "ignored", "writing"]
    table = " ".join(daemon.run("devices").stdout.split())
    assert f"evdev:{huion} Huion Pen 256c:006d evdev 224x148 mm up to 500 Hz writing" in table


def test_by_default_a_pen_points_until_asked_and_a_kill_lets_it_go(bed):
    node = bed.plug(*BAMBOO)["Pen"]
    with start(bed, "--source", "auto") as daemon:
        client = daemon.client("ink")
        status = daemon.request("status")
        assert (status["state"], status["writing"]) == ("ready", False)
        assert not bed.state(node)["grabbed"]
        bed.emit(node, {PEN: 1}, {TOUCH: 1, 0: 9000}, {TOUCH: 0}, *CLICKS)
        wait_state(daemon, f"evdev:{node}", "writing")
        assert bed.state(node)["grabbed"]
        bed.emit(node, *LINE)
        assert next_trace(client) == (LINE_INK, False)
        bed.emit(node, *CLICKS)
        bed.wait(node, grabbed=False)
        assert daemon.request("status")["state"] == "paused"
        daemon.request("toggle")
        bed.wait(node, grabbed=True)
        bed.emit(node, *LINE)
        assert next_trace(client)[0][-1] == LINE_INK[-1]
        daemon.kill()
        bed.wait(node, grabbed=False)


def test_hold_mode_and_a_named_mouse_that_returns_under_another_number(bed):
    pen = bed.plug(*BAMBOO)["Pen"]
    tablet = ("QEMU Tablet", 0x627, 1, OPAQUE, ["Mouse"])
    nodes = bed.plug(*tablet)
    name = f"evdev:{nodes['Mouse']}"
    hold = '[writing]\nmode = "hold"\nbutton = "lower"\n'
    with start(bed, "--source", "auto", "--source", name, settings=hold) as daemon:
        client = daemon.client("ink")
        bed.emit(pen, {PEN: 1}, {TOUCH: 1, 0: 9000}, {TOUCH: 0}, {STYLUS: 1})
        wait_state(daemon, f"evdev:{pen}", "writing")
        bed.emit(pen, *LINE, {STYLUS: 0})
        assert next_trace(client) == (LINE_INK, False)
        # The desktop saw the button go down, and must see it come up.
        bed.wait(pen, grabbed=False, injected=[[STYLUS, 1, True], [STYLUS, 0, False]])

        bed.unplug(nodes)
        wait_state(daemon, name, "waiting")
        mouse = bed.plug(*tablet)["Mouse"]
        wait_state(daemon, name, "writing")
        bed.emit(mouse, {LEFT: 1, 0: 32767, 1: 0}, {LEFT: 0})
        assert next_trace(client) == ([(200, 0, 1), (200, 0, 0)], False)
        assert daemon.stop() == 0
        bed.wait(mouse, grabbed=False)
