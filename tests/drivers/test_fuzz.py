"""Seeded property tests: whatever the input, a parser gives sane values or its own refusal."""

import lzma
import math
import re
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pend_drivers.hid.decoder import HidDecoder
from pend_drivers.serial import PROTOCOLS
from pend_drivers.tracker import Tracker
from pend_drivers.types import DeviceError, Identity, Settings

from pend.core.errors import PendError
from pend.core.faults import InkFault
from pend.core.settings import parse_config
from pend.formats.captures import read_capture
from tests.support.tablet_firmware import FIRMWARES, Pose

EDITS = st.lists(
    st.tuples(st.integers(0, 2000), st.integers(0, 3), st.binary(max_size=3)), max_size=6
)
WORDS = st.sampled_from(
    [
        *[
            "",
            "0",
            "-1",
            "1",
            "90",
            "0.5",
            "nan",
            "inf",
            "1e308",
            "9" * 400,
            "ff",
            "zz",
            "\0",
            "\n",
            "٣",
        ],
        *[
            "true",
            '"x"',
            '""',
            "[]",
            "{}",
            "[[",
            "[1,2]",
            "=",
            "#",
            "E:",
            "R:",
            "D:",
            "A:",
            "B:",
            "M:",
        ],
    ]
)
SWAPS = st.lists(st.tuples(st.integers(0, 5000), WORDS), min_size=1, max_size=4)
PACKETISH = st.lists(
    st.tuples(st.integers(128, 255), st.lists(st.integers(0, 127), min_size=3, max_size=10)).map(
        lambda parts: bytes([parts[0], *parts[1]])
    )
    | st.binary(max_size=8)
    | st.sampled_from([b"12,34,1\r", b"~#UD V1.2\r", b"~C0,0\r", b"~C9,9\r", b"~R,,,0,7\r"]),
    max_size=12,
)


def swapped(text, swaps):
    words = re.split(r"([\s,]+)", text)
    for at, word in swaps:
        words[2 * at % (len(words) + 1)] = word
    return "".join(words)


def assert_sane(samples):
    for sample in samples:
        assert all(map(math.isfinite, sample[:3]))
        assert 0 <= sample.pressure <= 1
        assert sample.near or not sample.touching


@pytest.mark.parametrize("protocol", PROTOCOLS)
@settings(max_examples=40)
@given(chunks=PACKETISH, pauses=st.lists(st.floats(0, 400), min_size=12, max_size=12))
def test_serial_tablets_survive_any_bytes_and_find_their_place_again(protocol, chunks, pauses):
    decoder = PROTOCOLS[protocol](Settings())
    tracker, steps = Tracker(decoder, Settings()), decoder.setup()
    samples, ms = [], 0.0
    for chunk, pause in zip(chunks, pauses, strict=False):
        ms += pause
        samples += tracker.feed([], ms) + tracker.feed(decoder.feed(chunk, ms), ms)
        next(steps, None)
    samples += tracker.finish()
    assert_sane(samples)
    assert all(before.ms <= after.ms for before, after in pairwise(samples))
    assert not (samples and samples[-1].near)
    packet = FIRMWARES[protocol](deaf=True).packet(Pose(30, 40, 0.5))
    (wanted,) = PROTOCOLS[protocol](Settings()).reports(packet)
    assert [report[:3] for report in decoder.reports(packet * 8)[-8:]] == [wanted[:3]] * 8


@pytest.mark.parametrize("protocol", PROTOCOLS)
@settings(max_examples=25)
@given(chunks=PACKETISH)
def test_serial_packets_do_not_depend_on_how_the_bytes_are_cut(protocol, chunks):
    whole, single = (PROTOCOLS[protocol](Settings()).packets for _ in range(2))
    stream = b"".join(chunks)
    assert whole.feed(stream) == [
        packet for byte in stream for packet in single.feed(bytes([byte]))
    ]


@settings(max_examples=200)
@given(index=st.sampled_from([0, 1, 91, 345, 384, 392]), edits=EDITS, report=st.binary(max_size=40))
def test_damaged_hid_descriptors(descriptors, index, edits, report):
    descriptor = bytearray.fromhex(descriptors[index]["hex"])
    for at, length, new in edits:
        at %= min(len(descriptor), 200)
        descriptor[at : at + length] = new
    with suppress(DeviceError):
        decoder = HidDecoder(bytes(descriptor), Identity(), Settings())
        for report_id in decoder.layouts:
            assert_sane(decoder.feed(bytes([report_id & 255]) + report.ljust(64, b"\1"), 0))


@pytest.fixture(scope="module")
def captures(data):
    def opening(name, first, count):
        text = lzma.decompress((data / "devices" / name).read_bytes()).decode()
        lines = [line.partition("#")[0] for line in text.splitlines() if line[:1] != "#"]
        events = [line for line in lines if line.startswith("E:")]
        return "\n".join([line for line in lines if line[0] in "RNIA"] + events[first:][:count])

    dump = (data / "devices/calcomp-serial/pen-tip-and-lower-button.hex").read_text()
    return [
        opening("hid-recordings/pen-ccw-circle.hid.xz", 200, 30),
        opening("evdev-recordings/uclogic-wp5540u.events.xz", 0, 150),
        dump,
        'S: wacom4\nM: {"name": "W", "x_max": 100, "y_max": 100, "x_lpi": 9, "y_lpi": 9, '
        '"pressure_max": 255, "eraser_button": 4, "y_up": false }\n'
        + "E: 0.1 e8 4e 10 0c 27 08 24\n"
        * 3,
    ]


@settings(max_examples=300)
@given(kind=st.integers(0, 3), swaps=SWAPS)
def test_damaged_captures(captures, kind, swaps):
    lines = swapped(captures[kind], swaps).split("\n")
    try:
        (ink,) = read_capture(enumerate(lines, 1))
    except InkFault as fault:
        assert "; " in str(fault)
    else:
        assert all(np.isfinite(trace).all() for trace in ink.traces)


SETTINGS = """version = 1
language = "en"
[daemon]
sources = [ "auto" , "none" ]
[writing]
mode = "hold"
grab = true
[[tablet]]
rotate = 90
area = [ 0 , 0 , 1 , 1 ]
[[tablet]]
size = [ 10 , 20 ]
threshold = 0.1
lpi = 200
"""


@settings(max_examples=300)
@given(text=SWAPS.map(lambda swaps: swapped(SETTINGS, swaps)) | st.text(max_size=30))
def test_damaged_settings(text):
    try:
        config = parse_config(text, Path("config.toml"))
    except PendError as error:
        number = re.fullmatch(r"config.toml:(\d+): .+", str(error))[1]
        assert 1 <= int(number) <= text.count("\n") + 1
    else:
        for tablet in config.tablet:
            assert tablet.rotate in (None, 0, 90, 180, 270)
            assert all(map(math.isfinite, (tablet.area or ()) + (tablet.size or ())))
