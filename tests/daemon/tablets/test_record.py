"""`pend record`, with simulated tablets."""

import signal
import subprocess
from contextlib import contextmanager, suppress

import numpy as np
import pytest

from pend.core.errors import PendError
from pend.formats.files import read_ink
from pend.motor.synthesis import write
from tests.daemon.tablets.test_hotplug import BAMBOO, LINE, intuos_report, wait_state
from tests.support.daemon import PEND, Daemon, events_until, rows_of, wait_for, words_of
from tests.support.tablet_firmware import poses_of
from tests.support.tablets import SimulatedTablet
from tests.support.testbed import PEN

INK = write("it")


@contextmanager
def recorder(env, *arguments):
    command = [*PEND, "record", *map(str, arguments)]
    with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any(line.startswith("Recording to") for line in process.stderr)
            yield process
        finally:
            process.kill()


def traces_in(path):
    with suppress(PendError):
        return [trace for ink in read_ink(path) for trace in ink.traces]
    return []


def test_ink_and_bytes_survive_a_kill_and_agree(home):
    ink, raw = home / "ink.jsonl", home / "raw.txt"
    with SimulatedTablet("wacom4", home) as tablet, Daemon("--source", tablet.source) as daemon:
        tablet.wait_streaming()
        with recorder(daemon.env, ink), recorder(daemon.env, "--raw", raw):
            tablet.play(INK, speed=0)
            wait_for(lambda: len(traces_in(ink)) == len(traces_in(raw)) == len(INK.traces))
            tablet.wait_read()
        refused = daemon.run("record", ink)
    assert "already there" in refused.stderr
    assert ink.stat().st_mode & 0o777 == raw.stat().st_mode & 0o777 == 0o600
    sent = [pose[:2] for pose in poses_of(INK, tablet.firmware.rate_hz) if pose.pressure]
    for path in (ink, raw):
        got = np.concatenate(traces_in(path))[:, :2]
        assert len(got) >= len(sent) - 64  # the kill may have cost the last read
        assert got == pytest.approx(np.array(sent[: len(got)]), abs=0.01)
    raw.write_bytes(raw.read_bytes()[:-2])
    assert traces_in(raw)


def test_without_a_daemon_it_brings_its_own(home):
    path = home / "ink.jsonl"
    with (
        SimulatedTablet("isdv4", home) as tablet,
        recorder(None, path, "--source", tablet.source) as process,
    ):
        tablet.wait_streaming()
        tablet.play(INK, speed=0)
        wait_for(lambda: len(traces_in(path)) == len(INK.traces))
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
        assert f"Saved {len(INK.traces)} traces" in process.stderr.read()
    assert not (home / "run/pend/control").exists()


def test_hid_and_evdev_captures_are_in_their_usual_formats(home, bed, intuos):
    hid, evdev = bed.plug(*intuos)["hid"], bed.plug(*BAMBOO)["Pen"]
    paths = {f"hid:{hid}": home / "pen.hid", f"evdev:{evdev}": home / "pen.events"}
    arguments = [["--raw", path, "--source", source] for source, path in paths.items()]
    with Daemon("--source", "auto", env=bed.env) as daemon:
        wait_state(daemon, f"evdev:{evdev}", "pointer")
        with recorder(daemon.env, *arguments[0]), recorder(daemon.env, *arguments[1]):
            for x, flags in [(2000, 0x61), (2200, 0x61), (2400, 0x61), (2400, 0x60)]:
                bed.report(hid, intuos_report(x, 4000, flags))
            bed.emit(evdev, {PEN: 1}, *LINE)
            for path in paths.values():
                wait_for(lambda path=path: sum(map(len, traces_in(path))) == 3)
                assert traces_in(path)[0][:, :2].tolist() == [[10, 20], [11, 20], [12, 20]]
    assert "\nR: 949 05 01" in (home / "pen.hid").read_text()
    assert "\nA: 00 0 22400 0 0 100\n" in (home / "pen.events").read_text()


def test_the_eraser_is_recorded_and_played_again(home):
    path, ink = home / "ink.jsonl", write("hello")
    rub = [[x, y, None, pressure] for x, y, _, pressure in rows_of(ink)[-12:]]
    with Daemon() as daemon:
        with recorder(daemon.env, path):
            daemon.play(ink, end=False)
            daemon.request("ink", source="test", samples=rub, erase=True, end=True)
            wait_for(lambda: "erasures" in path.read_text())
        client = daemon.client("text")
        assert daemon.run("replay", path, "--speed", "0").returncode == 0
        events = events_until(client, daemon.request("status")["text_seq"])
    assert events[-1]["shape"] == "eraser" and events[0]["text"] and not words_of(events)
