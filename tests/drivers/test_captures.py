"""Real captures, against the values in recordings.tsv."""

import csv
import lzma
from itertools import groupby

import numpy as np
import pytest
from pend_drivers.evdev.decoder import is_absolute_mouse, is_pen
from pend_drivers.evdev.evemu import EvemuPlayback
from pend_drivers.playback import decode, play
from pend_drivers.types import UPPER, Settings

from pend.core.errors import PendError
from pend.core.ink import runs_of
from pend.core.paths import config_dir
from pend.formats.files import read_ink, write_ink


def text_of(path):
    return (
        lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    ).decode()


def counts(axis, mm):
    steps = round(mm / axis.mm * (axis.high - axis.low))
    return axis.high - steps if axis.flipped else axis.low + steps


def summary(path):
    text = text_of(path)
    if "intuos4" in path.name:
        text = text_of(path.with_name("wacom-intuos4-6x9.desc")) + text
    records = list(decode(enumerate(text.splitlines(), 1)))
    samples = [sample for _, _, found in records for sample in found]
    found = {"samples": len(samples)}
    for end, eraser in (("tip", False), ("eraser", True)):
        down = [sample.touching and sample.eraser == eraser for sample in samples]
        found[f"{end}_runs"] = sum(key for key, _ in groupby(down))
        found[f"{end}_samples"] = sum(down)
    for prefix, chosen in (("", samples), ("down_", [s for s in samples if s.touching])):
        for name in "xy" if chosen else "":
            axis = getattr(records[0][0].decoder.surface, name)
            values = [counts(axis, getattr(sample, name)) for sample in chosen]
            found |= {f"{prefix}{name}_min": min(values), f"{prefix}{name}_max": max(values)}
    if samples and path.suffix != ".hex":
        playback = records[0][0]
        top = playback.description.axes[0x18].high if isinstance(playback, EvemuPlayback) else 8191
        found["pressure_max"] = round(max(sample.pressure for sample in samples) * top)
    return found


def test_every_capture_decodes_to_the_known_values(data):
    with (data / "devices/recordings.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) == 25
    for row in rows:
        name = row.pop("file")
        others = ("records", "down_hz", "note")
        wanted = {key: int(text) for key, text in row.items() if text != "-" and key not in others}
        assert summary(data / "devices" / name) == wanted, name


@pytest.mark.parametrize(
    ("name", "traces", "width_mm", "rate_hz"),
    [
        ("hid-recordings/pen-three-vertical-strokes.hid.xz", 3, 185.1, 201),
        ("hid-recordings/pen-ccw-circle.hid.xz", 1, 71.4, 201),
        ("hid-recordings/eraser-ccw-circle.hid.xz", 0, None, None),
        ("hid-recordings/touch-single-tap-in-center.hid.xz", 0, None, None),
        ("hid-recordings/battery-reporting.hid.xz", 0, None, None),
        ("evdev-recordings/dell-canvas.events.xz", 1, 8.0, 198),
        ("evdev-recordings/uclogic-wp5540u.events.xz", 1, 0.4, 114),
        ("evdev-recordings/wacom-intuos4-6x9.drag.events.xz", 1, 115.6, 200),
        ("evdev-recordings/wacom-intuos4-6x9.move.events.xz", 0, None, None),
        ("calcomp-serial/pen-tip.hex", 5, 0.9, 125),  # six runs, of which one is a bounce
        ("calcomp-serial/reply-size.hex", 0, None, None),
    ],
)
def test_captures_are_ink_files(data, name, traces, width_mm, rate_hz):
    (ink,) = read_ink(data / "devices" / name)
    assert len(ink.traces) == traces
    if traces:
        assert np.ptp(np.concatenate(ink.traces)[:, 0]) == pytest.approx(width_mm, abs=0.1)
        ms = max(ink.traces, key=len)[:, 2]
        assert 1000 / np.diff(ms).mean() == pytest.approx(rate_hz, rel=0.03)


def test_the_settings_of_a_tablet_apply_to_its_captures(data):
    path = data / "devices/hid-recordings/pen-light-horizontal.hid.xz"
    (plain,) = read_ink(path)
    config_dir().mkdir()
    (config_dir() / "config.toml").write_text('[[tablet]]\nmatch = "056a:0357"\nrotate = 180\n')
    (turned,) = read_ink(path)
    assert turned.traces[0][:, :2] == pytest.approx([224, 148] - plain.traces[0][:, :2])


def test_a_capture_that_was_cut_off_opens_but_a_broken_line_is_named(data, tmp_path):
    text = text_of(data / "devices/evdev-recordings/dell-canvas.events.xz")
    path = tmp_path / "cut"
    path.write_text(text[: text.rindex("\nE:") + 9])
    assert len(next(read_ink(path)).traces) == 1
    lines = text.splitlines()
    lines[299] = "E: 0.5 0003"
    path.write_text("\n".join(lines))
    with pytest.raises(PendError, match="cut, line 300: not a line of a capture"):
        list(read_ink(path))
    path.write_text("# pend capture 2\nS: calcomp\n")
    with pytest.raises(PendError, match="upgrade pend"):
        list(read_ink(path))


def test_a_comment_may_run_on_in_lines_without_a_mark(data, tmp_path):
    text = text_of(data / "devices/hid-recordings/pen-ccw-circle.hid.xz")
    comment = "# first step\n   - its second line\nA: land the pen | X: 12\n"
    (tmp_path / "plain").write_text(text)
    (tmp_path / "noted").write_text(comment + text.replace("\nE:", f"\n{comment}E:", 40))
    (plain,), (noted,) = (read_ink(tmp_path / name) for name in ("plain", "noted"))
    assert plain.traces and np.array_equal(plain.samples(), noted.samples(), equal_nan=True)


def test_a_capture_of_a_hovering_pen_with_such_a_comment_is_taken(data):
    (ink,) = read_ink(data.parent / "cases/tablets/comment-continues.hid")
    assert ink.traces == [] and "recording" in ink.extra


def test_pens_are_told_from_pads_fingers_and_mice(data):
    kinds = {}
    for path in (data / "devices/evdev-recordings").glob("*.desc"):
        playback = EvemuPlayback(None)
        for line in path.read_text().splitlines():
            if line[1:2] == ":":
                playback.take(line[0], line[2:])
        _, keys, axes = playback.description
        kinds[path.stem] = (
            "pen" if is_pen(keys, axes) else is_absolute_mouse(keys, axes) and "mouse"
        )
    assert kinds == {
        "genius-easypen-i405x": "pen",
        "qemu-usb-tablet": "mouse",
        "wacom-bamboo-16fg-finger": False,
        "wacom-bamboo-16fg-pen": "pen",
        "wacom-intuos4-6x9-pad": False,
        "wacom-intuos4-6x9": "pen",
        "wacom-isdv4-e6-pen": "pen",
        "wacom-serial-penabled-2fg": "pen",
    }


def test_a_side_button_that_is_reported_as_the_eraser_is_a_button(data, recognizer):
    path = data.parent / "cases/tablets/xppen-button2-in-air.txt"
    samples = list(play(enumerate(path.read_text().splitlines(), 1), lambda _: Settings()))
    pressed = [sample for sample in samples if sample.buttons]
    assert pressed[0].ms == pytest.approx(930_386, abs=1)
    assert {(sample.buttons, sample.touching) for sample in pressed} == {(UPPER, False)}
    assert not any(sample.eraser for sample in samples)
    reading = recognizer.recognize(next(read_ink(path)))
    assert reading.text and not reading.gestures


def test_a_capture_keeps_what_the_eraser_did(data, recognizer, tmp_path):
    (circle,) = read_ink(data / "devices/hid-recordings/eraser-ccw-circle.hid.xz")
    assert [len(run) > 100 for eraser, run in runs_of(circle) if eraser] == [True]

    # The same capture as above, with a real eraser: it hovers first, and then presses.
    lines = (data.parent / "cases/tablets/xppen-button2-in-air.txt").read_text().splitlines()
    at = lines.index("E: 930.386364 0001 0141 1") + 1
    lines[at:at] = ["E: 930.386364 0000 0000 0", "E: 930.386364 0003 0018 900"]
    (tmp_path / "erased.txt").write_text("\n".join(lines))
    write_ink(tmp_path / "erased.jsonl", read_ink(tmp_path / "erased.txt"))
    for name in ("erased.txt", "erased.jsonl"):
        reading = recognizer.recognize(next(read_ink(tmp_path / name)))
        assert (reading.text, [each.shape for each in reading.gestures]) == ("", ["eraser"])
