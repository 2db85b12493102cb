"""The serial decoders, against the documented packets and simulated firmware, without a clock."""

import random
from itertools import groupby

import numpy as np
import pytest
from pend_drivers.serial import PROTOCOLS
from pend_drivers.serial.base import Report
from pend_drivers.tracker import Tracker
from pend_drivers.types import Settings

from pend.motor.synthesis import write
from tests.support.tablet_firmware import FIRMWARES, Pose, garbled, poses_of

TABLETS = [
    *[(protocol, {"deaf": deaf}) for protocol in PROTOCOLS for deaf in (False, True)],
    ("calcomp", {"deaf": True, "format": 0}),
    ("calcomp", {"deaf": True, "format": 28}),
    ("wacom4", {"tilt": True}),
    ("wacom4", {"name": "UD-0608-R00 V1.2-0", "bits": 7}),
    ("wacom4", {"name": "CT-0405-R00,V1.3-5", "lpi": 1000}),
    ("wacom4", {"name": "ET-0405-R00,V1.1-0", "lpi": 1016, "bits": 9}),
    ("wacom4", {"name": "PL-550-R00 V1.0-1", "lpi": 508, "bits": 9}),
    ("isdv4", {"baud": 38400}),
]
POSES = poses_of(write("jig it."), 125, at=(15, 30))


def set_up(protocol, **options):
    decoder, firmware = PROTOCOLS[protocol](Settings()), FIRMWARES[protocol](**options)
    baud = decoder.baud
    for step in decoder.setup():
        baud, decoder.heard = step.baud or baud, b""
        if baud == firmware.baud:
            decoder.feed(firmware.hear(step.send), 0)
    assert firmware.streaming
    assert baud == firmware.baud
    return decoder, firmware


def tracked(decoder, packets, period=8.0, burst=3):
    tracker = Tracker(decoder, Settings())
    samples = []
    for at in range(0, len(packets), burst):
        ms = 1000 + (at + burst) * period
        samples += tracker.feed(decoder.feed(b"".join(packets[at : at + burst]), ms), ms)
    return samples + tracker.finish()


def traces(items, down):
    return [np.array([(p.x, p.y) for p in run]) for is_down, run in groupby(items, down) if is_down]


@pytest.mark.parametrize(
    ("protocol", "packet", "report"),
    [
        ("calcomp", "84 45 28 00 2c 51", Report(8872, 5713, True)),
        ("calcomp", "81 0b 05 00 03 5b", Report(17797, 475, False)),
        ("calcomp", "81 0c 50 20 5d 60", Report(18000, 12000, False, near=False)),
        ("calcomp", "c4 45 28 00 2c 51", Report(8872, 5713, False)),  # a puck's button 1
        ("summagraphics", "99 38 17 5c 0b", Report(3000, 1500, True)),
        ("summagraphics", "d8 70 2e 00 00", Report(6000, 0, False, near=False)),
        ("wacom4", "e8 4e 10 0c 27 08 24", Report(10000, 5000, True, pressure=201)),
        ("wacom4", "e1 1c 20 00 75 18 40", Report(20000, 15000, False, pressure=0)),
        ("isdv4", "a1 18 0e 0d 21 2c 2a 00 00", Report(12345, 6789, True, pressure=300)),
    ],
)
def test_documented_packets(protocol, packet, report):
    assert PROTOCOLS[protocol](Settings()).reports(bytes.fromhex(packet)) == [report]


@pytest.mark.parametrize("packet", [b"1234,0567,1\r\n", b" 1234, 567,1\r", b"\x44\x12\x13\x37\x08"])
def test_calcomp_2000_formats_are_told_from_the_stream(packet):
    assert PROTOCOLS["calcomp"](Settings()).reports(packet * 5) == [Report(1234, 567, True)] * 5


def test_the_tip_of_the_text_format_can_be_set():
    reports = PROTOCOLS["calcomp"](Settings(tip="0")).reports(b"1234,0567,0\r1234,0567,1\r" * 2)
    assert [report.touching for report in reports] == [True, False] * 2


@pytest.mark.parametrize(("protocol", "options"), TABLETS)
def test_ink_comes_out_in_millimetres(protocol, options):
    decoder, firmware = set_up(protocol, **options)
    hover = [POSES[0]] * 6
    samples = tracked(decoder, [firmware.packet(pose) for pose in hover + POSES])
    got, sent = traces(samples, lambda s: s.touching), traces(POSES, lambda p: p.pressure > 0)
    assert list(map(len, got)) == list(map(len, sent))
    error = np.concatenate(got) - np.concatenate(sent)
    if options.get("deaf"):
        error -= error.mean(axis=0)  # its size, and so its origin, is unknown
    assert np.abs(error).max() < 0.08
    assert decoder.surface.guessed == bool(options.get("deaf"))
    pressure = 0.5 if protocol in ("wacom4", "isdv4") else 1.0
    assert all(s.pressure == pytest.approx(pressure, abs=0.01) for s in samples if s.touching)
    assert not samples[-1].near


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_noise_costs_a_few_packets_and_adds_no_ink(protocol):
    decoder, firmware = set_up(protocol)
    noise = random.Random(1)
    packets = [garbled(firmware.packet(pose), 0.005, noise) for pose in POSES * 10]
    got = traces(tracked(decoder, packets), lambda s: s.touching and not s.eraser)
    sent = traces(POSES, lambda p: p.pressure > 0)
    assert abs(len(got) - 10 * len(sent)) <= 2
    points, true = np.concatenate(got), np.concatenate(sent)
    assert len(points) > 0.93 * 10 * len(true)
    assert np.linalg.norm(points[:, None] - true, axis=2).min(axis=1).max() < 1.5


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_garbage_is_next_to_never_ink(protocol):
    decoder, _ = set_up(protocol)
    garbage = random.Random(2).randbytes(20_000)
    samples = tracked(decoder, [garbage[at : at + 10] for at in range(0, len(garbage), 10)])
    assert sum(sample.touching for sample in samples) == 0


@pytest.mark.parametrize("rate_hz", [40, 125, 170])
def test_bursts_are_spread_at_the_tablets_true_rate(rate_hz):
    decoder, firmware = set_up("calcomp")
    packets = [firmware.packet(Pose(20 + step / 10, 20, 0.5)) for step in range(1000)]
    samples = tracked(decoder, packets, period=1000 / rate_hz, burst=4)
    assert np.diff([s.ms for s in samples[500:-1]]) == pytest.approx(1000 / rate_hz, rel=0.05)


@pytest.mark.parametrize(
    ("protocol", "options"),
    [("wacom4", {}), ("wacom4", {"name": "ET-0405 V1.1", "lpi": 1016}), ("isdv4", {})],
)
def test_the_eraser_is_told_from_a_button(protocol, options):
    decoder, firmware = set_up(protocol, **options)
    away = Pose(20, 20, near=False)
    poses = [away, Pose(20, 20, eraser=True), Pose(20, 20, 0.5, eraser=True), away, Pose(20, 20)]
    poses.append(Pose(20, 20, buttons=2 if protocol == "isdv4" else 1))
    reports = decoder.reports(b"".join(map(firmware.packet, poses)))
    assert [report.eraser for report in reports] == [False, True, True, False, False, False]
    assert [bool(report.buttons) for report in reports] == [False] * 5 + [True]


@pytest.mark.parametrize("length", [5, 7, 13])
def test_isdv4_skips_fingers(length):
    finger, pen = b"\x91" + b"\x11" * (length - 1), bytes.fromhex("a1 18 0e 0d 21 2c 2a 00 00")
    assert len(PROTOCOLS["isdv4"](Settings()).reports(finger + pen + finger * 2 + pen)) == 2


@pytest.mark.parametrize("protocol", ["calcomp", "summagraphics"])
def test_a_resting_pen_is_not_taken_for_the_size(protocol):
    decoder, firmware = PROTOCOLS[protocol](Settings()), FIRMWARES[protocol](deaf=True)
    for step in decoder.setup():
        decoder.heard = b""
        decoder.feed(firmware.packet(Pose(127, 127)) * int(step.wait_ms / 8), 0)
    assert decoder.surface.guessed


def test_a_calcomp_that_streams_a_2000_format_is_sent_nothing():
    decoder = PROTOCOLS["calcomp"](Settings())
    for step in decoder.setup():
        assert not step.send
        decoder.feed(b"1234,0567,0\r" * 10, 0)
