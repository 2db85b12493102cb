import json
from xml.etree import ElementTree

import numpy as np
import pytest

from pend.apps.explain.figure import figure
from pend.core.events import Alternative
from pend.core.ink import Ink
from pend.formats.files import write_ink
from pend.motor.synthesis import write
from pend.readers.explanation import Subject
from pend.readers.kohonen.map import CELLS
from tests.support.commands import pend

PANELS = "ink speed from_features from_prototypes path_over_map lattice ranked_words"


def parsed(picture):
    """The title, and the panels by name. Every coordinate must be a number."""
    root = ElementTree.fromstring(picture)
    for element in root.iter():
        assert not any("nan" in value or "inf" in value for value in element.attrib.values())
    return root.find("{*}text").text, {each.get("id"): each for each in root.findall("{*}g")}


def texts(panel):
    return [each.text for each in panel.iterfind(".//{*}text")][1:]


def corners(panel):
    """The points of a panel's lines."""
    courses = (path.get("d").strip("M").removesuffix("h0") for path in panel.iterfind("{*}path"))
    return [np.array([point.split(",") for point in each.split()], float) for each in courses]


def subject(text, traces=None):
    return Subject(traces or write(text).traces, [Alternative(text, 0.9)], text)


@pytest.fixture(scope="module")
def reader(recognizer):
    return recognizer.current_reader()


@pytest.fixture
def file(tmp_path):
    write_ink(tmp_path / "ink.jsonl", [write("aquarel"), write("the quick brown fox jumps")])
    return tmp_path / "ink.jsonl"


def test_the_figure_shows_what_recognize_reads(capsys, file, tmp_path):
    [word] = json.loads(pend(capsys, "recognize", file, "--json", "--word").lines[0])["words"]
    assert pend(capsys, "explain", file, "--word", "-o", tmp_path / "out.svg") == (0, "", "")
    title, panels = parsed((tmp_path / "out.svg").read_text())
    assert title == word["text"] and list(panels) == PANELS.split()
    assert texts(panels["ranked_words"])[:-1:2] == [each["text"] for each in word["alternatives"]]
    assert "".join(name[0] for name in texts(panels["lattice"])).startswith(title)
    assert "".join(texts(panels["path_over_map"])) == title
    assert panels["path_over_map"].find("{*}path").get("d").count("M") == CELLS


def test_the_rebuilt_words_follow_the_ink_stroke_by_stroke(reader):
    _, panels = parsed(figure(reader.explain([subject("aquarel")])))
    ink, features, prototypes = (
        np.array([stroke[-1] - stroke[0] for stroke in corners(panels[name])]).ravel()
        for name in ("ink", "from_features", "from_prototypes")
    )
    assert 0.7 < np.corrcoef(ink, prototypes)[0, 1] < np.corrcoef(ink, features)[0, 1] > 0.9


def test_the_speed_curve_is_low_where_strokes_meet(reader):
    _, panels = parsed(figure(reader.explain([subject("mummy")])))
    curves = corners(panels["speed"])[1::2]  # each lies over its shading
    assert len(curves) > 12
    assert np.mean([each[0, 1] > each[:, 1].mean() for each in curves]) > 0.8  # y grows downward


def test_of_a_line_it_draws_the_first_words_or_the_one_asked_for(capsys, file):
    words = pend(capsys, "recognize", file).lines[1].split()
    first = pend(capsys, "explain", file, "--piece", 2)
    assert parsed(first.out)[0].split() == words[:3] and "--nth" in first.err
    title, panels = parsed(pend(capsys, "explain", file, "--piece", 2, "--nth", 4).out)
    assert title == "".join(texts(panels["path_over_map"])) == words[3]


def test_only_words_beside_it_count_as_its_surroundings(reader):
    small = subject("o", [trace * (0.3, 0.3, 1, 1) + (60, 8, 0, 0) for trace in write("o").traces])
    beside = write("hello").traces
    above = [trace - (0, 30, 0, 0) for trace in beside]
    alone, with_above, with_beside = (reader.explain([small], a) for a in ([], [above], [beside]))
    assert (
        alone.normalization.size
        == with_above.normalization.size
        < with_beside.normalization.size / 2
    )
    assert not any(with_beside.lifted)


@pytest.mark.parametrize(
    "strokes",
    [[[[1, 1]]], [[[0, 0], [9, 0]]], [[[0, 0], [0, 1e9]], [], [[5, 5]]], [[[2, 2, 0], [2, 2, 9]]]],
)
def test_scant_ink_is_drawn_too(capsys, tmp_path, strokes):
    (tmp_path / "ink.jsonl").write_text(json.dumps({"strokes": strokes}))
    outcome = pend(capsys, "explain", tmp_path / "ink.jsonl", "--word")
    assert list(parsed(outcome.out)[1]) == PANELS.split()
    assert ("no times" in outcome.out) == (len(strokes[0][0]) == 2)


def test_text_stays_text(reader):
    title, _ = parsed(figure(reader.explain([subject('<g>&"\0', write("a").traces)])))
    assert title == '<g>&"\ufffd'


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--piece", 3], "no piece 3"),
        (["--nth", 9], "no word 9"),
        (["-o", "out.png"], "ends in .svg"),
        (["-o", "/nowhere/out.svg"], "/nowhere/out.svg"),
    ],
)
def test_a_bad_request_gets_one_line(capsys, file, options, cause):
    assert cause in pend(capsys, "explain", file, *options).complaint


def test_no_ink_is_lost_and_no_file_made_on_failure(capsys, tmp_path):
    write_ink(ink := tmp_path / "ink.svg", [write("a")])
    before = ink.read_bytes()
    assert "replace its ink" in pend(capsys, "explain", ink, "-o", ink).complaint
    assert ink.read_bytes() == before
    write_ink(empty := tmp_path / "empty.jsonl", [Ink([])])
    assert "has no word" in pend(capsys, "explain", empty, "-o", tmp_path / "out.svg").complaint
    assert not (tmp_path / "out.svg").exists()
