"""The pack `pend-arabic`, on real Persian by `dev` writers."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from pend import Recognizer, write_ink
from pend.core import packs
from pend.core.events import Gesture, Word, final_words, joined
from pend.core.ink import Ink, mirrored
from pend.engine.leftward_lines import judge
from pend.engine.lines import split
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import WriterState
from pend.text import catalog
from pend.tools.evaluation.distance import edits
from tests.support.commands import pend
from tests.support.ink import moved, then
from tests.support.persian import persian

JOINER = "\u200c"


@pytest.fixture(scope="module")
def farsi(tmp_path_factory):
    return Recognizer(language="fa", profile=tmp_path_factory.mktemp("profile"))


@pytest.fixture(scope="module")
def lines(data, farsi):
    """Lines of three words that are read without a fault."""
    three = [ink for ink in persian(data, "line") if len(ink.text.split()) == 3]
    return [ink for ink in three[::4] if farsi.recognize(ink).text == ink.text]


def exact(recognizer, pieces, word=True):
    return np.mean([recognizer.recognize(ink, word=word).text == ink.text for ink in pieces])


def error_rate(pairs):
    return sum(edits(said, " ".join(read.split())) for said, read in pairs) / sum(
        len(said) for said, _ in pairs
    )


def extent(ink):
    points = np.concatenate(ink.traces)[:, :2]
    return *points.min(axis=0), *points.max(axis=0)


def test_words(data, farsi):
    assert exact(farsi, persian(data, "word")[::6]) >= 0.78


def test_running_text(data, farsi):
    pieces = persian(data, "text")[::8]
    assert error_rate([(ink.text, farsi.recognize(ink).text) for ink in pieces]) <= 0.08


def test_numbers_run_to_the_right(data, farsi):
    assert exact(farsi, persian(data, "number"), word=False) >= 0.6


def test_the_non_joiner_is_kept(data, farsi):
    assert exact(farsi, [ink for ink in persian(data, "word") if JOINER in ink.text]) >= 0.6


def test_dots_bars_and_numbers_hardly_ever_begin_a_line(data):
    pieces = [*persian(data, "word")[::3], *persian(data, "line"), *persian(data, "number")]
    parts = [split(smoothed_traces(mirrored(ink)), WriterState(), judge) for ink in pieces]
    assert sum(len(each) > 1 for each in parts) <= 0.01 * len(pieces)


def test_dashes_for_dots_are_hardly_ever_a_backspace(data, farsi):
    pieces = [ink for ink in persian(data, "word") if ink.text.endswith("ت")]
    assert sum(bool(farsi.recognize(ink).gestures) for ink in pieces) <= 0.01 * len(pieces)


def test_words_stream_from_right_to_left(lines, farsi):
    early = 0
    for ink in lines:
        pipeline = farsi.pipeline()
        events = pipeline.feed(ink.samples())
        early += bool(events)
        words = final_words(events + pipeline.close())
        assert joined(words) == ink.text
        assert all(one.box[2] > other.box[2] for one, other in pairwise(words))
    assert early > 0.8 * len(lines) > 10


def test_late_dots_revise_their_word(data, farsi):
    revised = tried = 0
    for ink in (ink for ink in persian(data, "word") if ink.text == "به" and len(ink.traces) == 2):
        body, dot = (Ink([trace]) for trace in ink.traces)
        pipeline = farsi.pipeline()
        events = pipeline.feed(then(body, dot, pause=1500).samples()) + pipeline.close()
        assert joined(final_words(events)) == farsi.recognize(ink).text
        tried, revised = tried + 1, revised + any(e.replaces for e in events if isinstance(e, Word))
    assert revised > tried / 4 > 2


def test_a_backspace_is_drawn_to_the_right(lines, farsi):
    ink = lines[0]
    left, top, _, bottom = extent(ink)
    along = np.linspace(0, 1, 30)
    stroke = np.column_stack(
        [left - 300 + 220 * along, 0 * along + (top + bottom) / 2, 300 * along, 0 * along + 1]
    )
    pipeline = farsi.pipeline()
    events = pipeline.feed(then(ink, Ink([stroke]), pause=600).samples()) + pipeline.close()
    assert [event.name for event in events if isinstance(event, Gesture)] == ["backspace"]


def test_a_page_is_ordered_from_the_right_and_from_the_top(lines, farsi):
    own = [ink for ink in lines if ink.writer == lines[0].writer][:3]
    placed = [moved(ink, -extent(ink)[2], 260 * n - extent(ink)[1]) for n, ink in enumerate(own)]
    page = Ink([trace for ink in placed[::-1] for trace in ink.traces], extra={"page": 1})
    said = " ".join(ink.text for ink in own)
    assert len(own) > 1 and error_rate([(said, farsi.recognize(page).text)]) < 0.15


def test_arabic_is_written_with_its_own_code_points(data):
    arabic, shapes = Recognizer(language="ar"), str.maketrans("کی", "كي")
    pieces = [ink for ink in persian(data, "word") if {"ک", "ی"} & set(ink.text[:-1])][:60]
    read = [arabic.recognize(ink, word=True).text for ink in pieces]
    assert not set("".join(read)) & {"ک", "ی", JOINER}
    assert sum(r == ink.text.translate(shapes) for r, ink in zip(read, pieces, strict=True)) > 15


def test_a_lexicon_serves_a_line_of_several_words(data):
    pieces = persian(data, "line")[::5]
    for entries in ({i.text for i in pieces}, {word for i in pieces for word in i.text.split()}):
        assert exact(Recognizer(language="fa", lexicon=entries), pieces, word=False) >= 0.8


def test_a_taught_word_is_read_and_explained(data, farsi, capsys, tmp_path):
    def is_near_miss(ink):
        (word,) = farsi.recognize(ink, word=True).words
        return ink.text in [each.text for each in word.alternatives[1:3]]

    ink = next(filter(is_near_miss, persian(data, "word")[::7]))
    write_ink(file := tmp_path / "word.jsonl", [replace(ink, extra={})])
    assert pend(capsys, "teach", "--language", "fa", file).lines == ["learnt from 1 word"]
    assert pend(capsys, "recognize", "--word", "--language", "fa", file).lines == [ink.text]
    assert pend(capsys, "explain", "--language", "fa", file, "-o", tmp_path / "a.svg").code == 0
    assert ink.text in (tmp_path / "a.svg").read_text()


def test_scans(data):
    pytest.importorskip("skimage")
    from pend.tools.evaluation.arabic_scans import read_picture, scanned_words

    arabic, words = Recognizer(language="ar"), scanned_words(data, "dev", 11)
    assert error_rate([(text, read_picture(arabic, each, False)) for text, each in words]) <= 0.35


def test_without_the_pack_one_line_says_how_to_install_it(capsys, monkeypatch, tmp_path):
    for module in (packs, catalog):
        monkeypatch.setattr(module, "pack_folders", list)
    write_ink(tmp_path / "a.jsonl", [Ink([np.ones((2, 4))])])
    complaint = pend(capsys, "recognize", "--language", "ar", tmp_path / "a.jsonl").complaint
    assert "pip install ./packs/arabic" in complaint
