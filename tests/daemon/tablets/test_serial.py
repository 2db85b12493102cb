"""Real ink through simulated serial tablets, pseudo-terminals, pyserial and the daemon."""

import errno

import pytest

from pend.core.settings import Config
from pend.daemon.tablets import pens
from pend.daemon.tablets.specs import chosen_specs
from pend.motor.synthesis import write
from tests.daemon.tablets.measure import NOISE, desk_with, error_percent, sample_of
from tests.support.daemon import wait_for
from tests.support.tablet_firmware import FIRMWARES, poses_of
from tests.support.tablets import SimulatedTablet


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ports")
    tablets = {protocol: SimulatedTablet(protocol, folder) for protocol in FIRMWARES}
    tablets["fast"] = SimulatedTablet("isdv4", folder, name="fast", baud=38400)
    tablets["deaf"] = SimulatedTablet("calcomp", folder, name="deaf", deaf=True, format=0)
    with desk_with(list(tablets.values())) as desk:
        yield desk, tablets


def test_ink_reads_as_from_its_file_despite_noise_and_a_pulled_cable(scene, data, recognizer):
    desk, tablets = scene
    pieces = sample_of(data / "benchmark/dev-text.jsonl.xz", 24)
    texts = []
    for index, ink in enumerate(pieces):
        tablet = list(tablets.values())[index % len(tablets)]
        tablet.noise = NOISE
        desk.write(tablet, ink, speed=0, pull=index in (1, 3))
        texts.append(desk.texts()[tablet.source])
    from_file = [recognizer.recognize(ink).text for ink in pieces]
    assert error_percent(texts, pieces) <= error_percent(from_file, pieces) + 2


def test_a_cable_pulled_in_mid_trace_publishes_what_was_written(scene):
    desk, tablets = scene
    tablet, client = tablets["isdv4"], desk.daemon.client("text")
    poses = poses_of(write("hello"), tablet.firmware.rate_hz)
    assert poses[-12].pressure
    tablet.move(poses[:-11], speed=0)
    tablet.wait_read()
    tablet.unplug()
    assert client.receive(60)["source"] == tablet.source
    wait_for(lambda: "not there" in desk.daemon.run("status").stdout)
    tablet.plug()
    desk.wait_ready(tablet)
    assert desk.texts()[tablet.source]


def test_devices_lists_what_the_tablets_said(scene):
    desk, tablets = scene
    desk.write(tablets["deaf"], write("hi"), speed=0)  # only its packets tell what it is
    assert desk.texts()[tablets["deaf"].source]
    table = " ".join(desk.daemon.run("devices").stdout.split())
    assert "Wacom UD-1218-R00 - wacom4 305x229 mm" in table
    assert "CalComp - calcomp 457x279 mm" in table
    assert "CalComp 2000 - calcomp 305x305 mm (assumed)" in table


def port(source):
    return pens.NamedPort(chosen_specs([source], Config())[0], Config())


def test_a_busy_port_and_a_plain_file_are_explained(scene, tmp_path):
    (tmp_path / "file").touch()
    for source, reason in [
        (scene[1]["wacom4"].source, "another program has it open"),
        (f"serial:wacom4:{tmp_path}/file", "not a serial port"),
    ]:
        with pytest.raises(OSError) as caught:
            port(source).open([], 0)
        assert reason in pens.explain(caught.value, port(source))


def test_another_device_under_the_same_number_is_never_probed(tmp_path, monkeypatch):
    alias = tmp_path / "by-id/usb-adapter"
    alias.parent.mkdir()
    monkeypatch.setattr(pens, "SERIAL_NAMES", alias.parent)
    with SimulatedTablet("summagraphics", tmp_path) as tablet:
        alias.symlink_to(tablet.path)
        named = port(tablet.source)
        for _ in range(2):  # a pseudo-terminal refuses parity the second time
            named.open([], 0).links[0].close()
        alias.unlink()
        with pytest.raises(OSError) as caught:
            named.open([], 0)
    assert caught.value.errno == errno.ENOENT
