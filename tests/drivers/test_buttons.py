"""Side buttons that pens report as something else, after the kernel's HID-BPF programs."""

import pytest
from pend_drivers.buttons import ButtonRepair
from pend_drivers.hid.decoder import HidDecoder, pen_layouts
from pend_drivers.hid.descriptor import parse_descriptor
from pend_drivers.tracker import Tracker
from pend_drivers.types import LOWER, UPPER, Identity, Sample, Settings

SIGNS = {
    "_": {"near": False},
    ".": {},
    "#": {"touching": True, "pressure": 0.5},
    "t": {"touching": True},
    "T": {"touching": True, "buttons": LOWER},
    "p": {"pressure": 0.5},
    "r": {"eraser": True},
    "e": {"eraser": True, "touching": True},
    "E": {"eraser": True, "touching": True, "pressure": 0.5},
    "R": {"eraser": True, "pressure": 0.5},
}
MEANINGS = {
    (False, False, 0): "hover",
    (True, False, 0): "write",
    (False, False, UPPER): "button",
    (True, False, UPPER): "write+button",
    (False, True, 0): "rubber",
    (True, True, 0): "erase",
}


@pytest.mark.parametrize(
    ("quirk", "reported", "meant"),
    [
        ("eraser", "._eer_.", "hover hover button button button hover hover"),
        ("eraser", "#_EEe_", "write hover write+button write+button button hover"),
        ("eraser", "_rRr", "hover rubber erase rubber"),
        (None, "._eer.", "hover hover button button button hover"),
        (None, "_reEr", "hover rubber erase erase rubber"),
        (None, "_eEe", "hover button erase erase"),
        (None, ".t#t", "hover write write write"),
        ("tip", ".tt.T.", "hover button button hover button hover"),
        ("tip", ".p#t.t", "hover write write hover hover button"),
    ],
)
def test_what_a_report_means(quirk, reported, meant):
    repair = ButtonRepair(quirk)
    samples = [repair.feed(Sample(0, 0, 0, **SIGNS[sign])) for sign in reported]
    assert " ".join(MEANINGS[s.touching, s.eraser, s.buttons] for s in samples) == meant


def test_the_third_bit_of_every_xp_pen_and_veikk_is_the_second_button(descriptors):
    found = 0
    for entry in (each for each in descriptors if each["vendor"] in (0x28BD, 0x2FEB)):
        descriptor = bytes.fromhex(entry["hex"])
        for number, layout in pen_layouts(parse_descriptor(descriptor)).items():
            identity = Identity("", entry["bus"], entry["vendor"], entry["product"])
            decoder = HidDecoder(descriptor, identity, Settings())
            bits = number | 1 << layout["near"].bit | 1 << layout["tip"].bit + 2
            samples = decoder.feed(bits.to_bytes(32, "little"), 0)
            [sample] = Tracker(decoder, Settings()).feed(samples, 0)
            assert (sample.buttons, sample.touching, sample.eraser) == (UPPER, False, False), entry
            found += 1
    assert found == 22
