import os
import stat

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pend.cli.main import main
from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.formats.files import read_ink, write_ink

FORMATS = ["jsonl", "inkml", "unipen", "csv", "svg"]


@st.composite
def pieces(draw):
    timed, pressed = draw(st.booleans()), draw(st.booleans())
    place = st.floats(-1e9, 1e9, allow_subnormal=False)
    traces, now = [], draw(st.sampled_from([0.0, 1.7e12]))
    for count in draw(st.lists(st.integers(1, 4), max_size=3)):
        rows = []
        for _ in range(count):
            now += draw(st.floats(0.01, 500))
            pressure = draw(st.floats(0.01, 1)) if pressed else np.nan
            rows.append([draw(place), draw(place), now if timed else np.nan, pressure])
        traces.append(np.array(rows))
    text = draw(
        st.none() | st.text("a é→\n\t\"'\\,;<&=.-#@", max_size=8).map(str.strip).filter(bool)
    )
    return Ink(traces, text, draw(st.sampled_from([None, "w007", "Zoë B"])))


def assert_same(found, wanted):
    assert [(ink.text, ink.writer) for ink in found] == [(ink.text, ink.writer) for ink in wanted]
    for one, other in zip(found, wanted, strict=True):
        for a, b in zip(one.traces, [t for t in other.traces if len(t)], strict=True):
            np.testing.assert_array_equal(a, b)


@pytest.mark.parametrize("extension", FORMATS)
@settings(max_examples=30)
@given(written=st.lists(pieces(), min_size=1, max_size=3))
def test_points_times_pressure_and_labels_come_back(tmp_path_factory, extension, written):
    path = tmp_path_factory.getbasetemp() / f"trip.{extension}"
    write_ink(path, written)
    assert_same(list(read_ink(path.rename(path.with_suffix(".unknown")))), written)


@pytest.mark.parametrize("extension", [*FORMATS, "jsonl.xz", "csv.gz"])
@pytest.mark.parametrize("sample", ["iinkts/paris.json", "office/ink1.xml"])
def test_convert_keeps_real_ink(data, tmp_path, sample, extension):
    source, target = data / "formats" / sample, tmp_path / f"out.{extension}"
    assert main(["convert", str(source), str(target)]) == 0
    (before,), (after,) = read_ink(source), read_ink(target)
    assert_same([after], [before])
    assert after.extra.get("page") == before.extra.get("page")


def test_rows_keep_keys_they_do_not_know(tmp_path):
    row = '{"text":"i","style":"print","strokes":[[[12,40,0],[14,31.5,10,0.5]],[[30,12]]]}\n'
    (tmp_path / "in").write_text(row)
    write_ink(tmp_path / "out.jsonl", read_ink(tmp_path / "in"))
    assert (tmp_path / "out.jsonl").read_text() == row


def test_a_label_is_no_formula_in_a_spreadsheet(tmp_path):
    write_ink(tmp_path / "out.csv", [Ink([np.ones((1, 4))], "=1+1")])
    assert ",'=1+1," in (tmp_path / "out.csv").read_text()


@pytest.mark.parametrize("extension", FORMATS)
def test_a_failure_leaves_the_output_as_it_was(tmp_path, capsys, extension):
    source, target = tmp_path / "in", tmp_path / f"out.{extension}"
    source.write_text('{"strokes": [[[1, 2]]]}\n{"strokes": [[[1,')
    target.write_text("precious")
    assert main(["convert", str(source), str(target)]) == 1
    assert f"{source}, line 2: the JSON is cut off" in capsys.readouterr().err
    assert target.read_text() == "precious"
    assert set(tmp_path.iterdir()) == {source, target}


def test_a_file_can_be_converted_in_place_and_stays_private(tmp_path):
    path = tmp_path / "ink.csv"
    path.write_text('{"strokes": [[[1, 2]]]}')
    path.chmod(0o600)
    assert main(["convert", str(path), str(path)]) == 0
    assert path.read_text().splitlines()[1] == "1,1,1,2,,,,,"
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_ink_can_come_through_a_pipe():
    reading, writing = os.pipe()
    os.write(writing, b"x,y\n1,2\n")
    os.close(writing)
    (ink,) = read_ink(f"/dev/fd/{reading}")
    os.close(reading)
    assert ink.traces[0][0, :2].tolist() == [1, 2]


def test_a_row_in_a_pipe_is_read_before_the_next_is_sent():
    reading, writing = os.pipe()
    pieces = read_ink(f"/dev/fd/{reading}")
    for text in "ab":
        os.write(writing, f'{{"strokes": [], "text": "{text}"}}\n'.encode())
        assert next(pieces).text == text
    os.close(writing)
    assert not list(pieces)
    os.close(reading)


def test_an_unknown_extension_lists_the_known_ones(tmp_path):
    with pytest.raises(PendError, match=r"out\.doc: .*\.inkml"):
        write_ink(tmp_path / "out.doc", [])
