"""A page of notes is read whichever way up it lies, and only its writing is."""

import re
from dataclasses import replace
from itertools import groupby, islice

import numpy as np
import pytest

from pend import Recognizer, read_ink
from pend.core.ink import Ink, mirrored
from pend.engine.notes import NoteReader
from pend.engine.sorted_line import read_sorted_line
from pend.motor.movement import smoothed_traces
from pend.motor.synthesis import write
from pend.pages.turns import turned_back
from pend.tools.evaluation.distance import edits
from pend.tools.evaluation.pages import single_lines, stacked

TEXT = "bring paper and some ink\nthen write it all down"


def page_of(traces):
    return Ink(list(traces), extra={"page": 1})


@pytest.fixture(scope="module")
def real_pages(data):
    """A few lines by each `dev` writer."""
    lines = single_lines(read_ink(data / "benchmark/dev-text.jsonl.xz"))
    own = groupby(sorted(lines, key=lambda line: line.writer), lambda line: line.writer)
    return [replace(stacked(list(islice(each, 6))), extra={"page": 1}) for _, each in own]


@pytest.mark.parametrize("turn", [1, 2, 3])
def test_a_turned_page_reads_as_it_does_upright(recognizer, real_pages, turn):
    for page in real_pages[turn::2]:
        turned = page_of(turned_back(trace, -turn) for trace in page.traces)
        reading, upright = recognizer.recognize(turned), recognizer.recognize(page).text
        assert edits(upright, reading.text) <= 0.02 * len(upright)
        assert set(reading.turns) == {turn}
        points = np.concatenate([turned.traces[n] for n in reading.words[0].traces])[:, :2]
        assert reading.words[0].box == (*points.min(axis=0), *points.max(axis=0))


def test_four_words_on_their_side_are_enough(notes, recognizer):
    (page,) = read_ink(notes / "sideways.xopp")
    assert edits("hello paris buenos aires", recognizer.recognize(page).text) <= 2


def test_a_note_up_the_margin_is_read_too(recognizer):
    margin = [
        turned_back(t, 1) + np.array([-40, 60, 0, 0]) for t in write("keep a good copy").traces
    ]
    reading = recognizer.recognize(page_of([*write(TEXT).traces, *margin]))
    assert reading.text == f"{TEXT}\nkeep a good copy"


@pytest.mark.parametrize("turn", [0, 1])
def test_a_page_that_runs_to_the_left_is_ordered_in_the_mirror(recognizer, turn):
    def read_line(line):
        return read_sorted_line(recognizer.current_reader().read, smoothed_traces(mirrored(line)))

    page = page_of(turned_back(trace, -turn) for trace in mirrored(write(TEXT)).traces)
    content = NoteReader(read_line, right_to_left=True, selective=True).read(page)
    assert content.text == TEXT and set(content.turns) == {turn}


def test_no_line_of_prose_is_lost(recognizer, real_pages):
    for page in real_pages:
        reading = recognizer.recognize(page)
        prose = [line for line in page.text.splitlines() if re.search("[a-z]{3}", line)]
        for line in prose:
            assert min(edits(line, read) for read in reading.text.splitlines()) < 0.4 * len(line)


def test_nor_of_prose_in_another_language(data, recognizer):
    (page,) = read_ink(data / "formats/rnote/lecture_note_1.rnote")
    text = recognizer.recognize(page).text
    assert len(text.splitlines()) >= 15 and text.count("ation") >= 2


def test_formulas_are_left_out_and_their_labels_are_not(data, recognizer):
    pages = list(read_ink(data / "formats/real-notes/formulas.xopp"))[4:]
    readings = [recognizer.recognize(page) for page in pages]
    kept = [word.text for reading in readings for word in reading.words]
    tried = [each for reading in readings for each in reading.not_writing if each.text]
    assert {"function", "observed", "gravity", "Hessian", "method"} <= set(kept)
    assert len(kept) < 0.35 * len(tried)
    for page, reading in zip(pages, readings, strict=True):
        placed = [n for each in (*reading.words, *reading.not_writing) for n in each.traces]
        assert sorted(placed) == [n for n, trace in enumerate(page.traces) if len(trace)]


def test_a_literal_reading_leaves_nothing_out(notes, tmp_path):
    (page,) = read_ink(notes / "diagram.xopp")
    assert Recognizer(language="en", profile=tmp_path, literal=True).recognize(page).words
