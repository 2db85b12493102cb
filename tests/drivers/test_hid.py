"""Real report descriptors, with hid-tools as an independent decoder."""

import csv
import random

import pytest
from hidtools.hid import ReportDescriptor
from pend_drivers.hid.decoder import HidDecoder, pen_layouts
from pend_drivers.hid.descriptor import parse_descriptor
from pend_drivers.types import DeviceError, Identity, Settings

ROLES = {0x30: "pressure", 0x32: "near", 0x3C: "invert", 0x42: "tip", 0x45: "eraser", 0x44: "lower"}
THEIR_ROLES = {
    **{page << 16 | usage: role for page in (0x0D, 0xFF0D) for usage, role in ROLES.items()},
    **{0x10030: "x", 0x10031: "y", 0xFF0D0130: "x", 0xFF0D0131: "y"},
}


@pytest.fixture(scope="module")
def pen_reports(data):
    with (data / "devices/hid-descriptors/pen-reports.tsv").open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def decoder_of(entry, settings=None):
    identity = Identity(entry["name"], entry["bus"] or 0, entry["vendor"], entry["product"])
    return HidDecoder(bytes.fromhex(entry["hex"]), identity, settings or Settings())


def test_every_descriptor_parses_into_the_known_pen_reports(descriptors, pen_reports):
    found = {
        (index, report_id): layout
        for index, entry in enumerate(descriptors)
        for report_id, layout in pen_layouts(parse_descriptor(bytes.fromhex(entry["hex"]))).items()
        if "tip" in layout
    }
    assert (len(descriptors), len(found), len(pen_reports)) == (442, 284, 284)
    for row in pen_reports:
        layout = found[
            int(row["index"]), int(row["report_id"].replace("-1", "0").replace("-", "0"))
        ]
        assert layout["tip"].bit == int(row["tip_bit"])
        for axis, size in (("x", "width_mm"), ("y", "height_mm")):
            field = layout[axis]
            wanted = [int(row[f"{axis}_{key}"]) for key in ("bit", "bits", "min", "max")]
            assert [field.bit, field.size, field.low, field.high] == wanted
            assert field.mm == pytest.approx(float(row[size]), abs=0.011)


def test_every_pen_report_decodes_as_hid_tools_has_it(descriptors, pen_reports):
    chance = random.Random(0)
    for row in pen_reports:
        entry = descriptors[int(row["index"])]
        decoder = decoder_of(entry)
        theirs = ReportDescriptor.from_bytes(list(bytes.fromhex(entry["hex"])))
        report_id = -1 if row["report_id"] == "-" else int(row["report_id"])
        fields = {}
        for field in theirs.input_reports[report_id]:
            if field.usage in THEIR_ROLES and not field.is_const:
                fields.setdefault(THEIR_ROLES[field.usage], field)
        for _ in range(8):
            report = bytes([report_id] * (report_id > 0)) + chance.randbytes(
                int(row["report_bytes"])
            )
            value = {role: field.get_values(list(report))[0] for role, field in fields.items()}
            (sample,) = decoder.feed(report, 0)
            for axis, got, extent in zip("xy", sample[1:3], decoder.surface, strict=False):
                low, high = fields[axis].logical_min, fields[axis].logical_max
                assert got == pytest.approx((value[axis] - low) / (high - low) * extent.mm)
            assert sample.touching == bool(value["tip"] or value.get("eraser"))
            assert sample.eraser == bool(value.get("invert") or value.get("eraser"))
            assert sample.near == (sample.touching or bool(value.get("near", 1)))
            assert sample.buttons & 1 == bool(value.get("lower"))
            if "pressure" in value:
                pressure = value["pressure"] / int(row["pressure_max"])
                assert sample.pressure == pytest.approx(min(max(pressure, 0), 1))


def test_fingers_and_short_reports_give_nothing(descriptors):
    decoder = decoder_of(descriptors[1])  # pen on report 7, touch screen on report 1
    assert decoder.feed(b"\x01" + b"\xff" * 63, 0) == []
    assert decoder.feed(b"\x07\x03\x10", 0) == decoder.feed(b"", 0) == []


@pytest.mark.parametrize(
    ("index", "size", "guessed"),
    [
        (438, (101.6, 76.2), False),  # 32767 counts on both axes
        (345, (152.4, 101.6), False),  # states 21 x 28 mm
        (424, (203.2, 127.0), False),  # states 1032 x 645 mm
        (91, (200, 125), True),  # Huion's reduced mode states 52 x 52 mm
    ],
)
def test_sizes(descriptors, index, size, guessed):
    surface = decoder_of(descriptors[index]).surface
    assert (surface.x.mm, surface.y.mm) == pytest.approx(size, abs=0.01)
    assert surface.guessed == guessed
    assert decoder_of(descriptors[index], Settings(size=(90, 50))).surface.y.mm == 50


def test_a_pen_without_a_tip_switch_is_read_by_its_pressure(descriptors):
    decoder = decoder_of(descriptors[0])
    assert decoder.is_pen
    assert not decoder.has_tip_switch


def test_an_absolute_mouse_writes_with_its_first_button():
    mouse = bytes.fromhex(
        "0501 0902 a101 0509 1901 2903 1500 2501 7501 9503 8102 9505 8101"
        "0501 0930 0931 26ff7f 7510 9502 8102 c0"
    )
    decoder = HidDecoder(mouse, Identity(), Settings())
    (sample,) = decoder.feed(bytes.fromhex("01 ff7f 0000"), 0)
    assert not decoder.is_pen
    assert (sample.x, sample.y, sample.touching) == (200, 0, True)
    relative = mouse[:-3] + bytes.fromhex("8106 c0")
    assert not HidDecoder(relative, Identity(), Settings()).layouts


@pytest.mark.parametrize(
    ("descriptor", "reason"),
    [
        ("26ff", "cut off"),
        ("fe0900", "cut off"),
        ("b4", "pops"),
        ("a101" * 40, "nests"),
        ("7520 97ffffffff 8102", "too much"),
    ],
)
def test_malformed_descriptors_are_refused(descriptor, reason):
    with pytest.raises(DeviceError, match=reason):
        parse_descriptor(bytes.fromhex(descriptor))


def test_a_long_item_is_skipped():
    assert len(parse_descriptor(bytes.fromhex("fe0200b4b4 0930 7508 9501 8102"))) == 1
