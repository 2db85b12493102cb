"""A picture is traced in several ways, and each word comes from the one that reads best."""

import pickle
from dataclasses import replace

import numpy as np
from PIL import Image

from pend import read_ink
from pend.core.events import Word
from pend.engine.tracings import TracedLine, by_line, surest_words
from pend.tools.evaluation.distance import edits


def dash(left, right, y=0):
    return np.array([[x, y, np.nan, np.nan] for x in range(left, right + 1)], float)


def line(*words):
    """Each word is its text, its confidence, and the ends of its traces."""
    traces, found = [], []
    for text, confidence, *ends in words:
        own = tuple(range(len(traces), len(traces) + len(ends)))
        found.append(Word(text, text, confidence, (), box=(0, 0, 0, 0), traces=own))
        traces += [dash(*pair) for pair in ends]
    return TracedLine(traces, found)


def chosen(first, *others):
    return [(word.text, word.traces) for word in surest_words(first, others)]


def test_the_surer_word_is_taken_and_lies_on_the_first_tracing():
    first = line(("good", 0.9, (0, 40)), ("heas", 0.3, (50, 60), (62, 90)))
    other = line(("god", 0.5, (1, 20), (22, 41)), ("news", 0.8, (49, 91)), ("x", 1, (120, 130)))
    assert chosen(first, other) == [("good", (0,)), ("news", (1, 2))]


def test_words_are_parted_and_joined_but_none_is_left_without_ink():
    two = line(("he", 0.9, (0, 20)), ("will", 0.9, (30, 60)))
    assert chosen(line(("heart", 0.2, (0, 20), (30, 60))), two) == [("he", (0,)), ("will", (1,))]
    assert chosen(two, line(("swill", 1, (0, 60)))) == [("swill", (0, 1))]
    assert chosen(line(("heart", 0.2, (0, 60))), two) == [("heart", (0,))]


def test_a_drawing_that_the_first_tracing_left_out_stays_out():
    lines = [[dash(0, 50, 0)], [dash(0, 50, 30)]]
    shared = by_line([dash(5, 9, 29), dash(0, 50, 90), dash(1, 40, 1)], lines)
    assert [[trace[0, 1] for trace in each] for each in shared] == [[1], [29]]


def test_a_real_scan_reads_better_for_it_also_in_another_process(data, tmp_path, recognizer):
    rows = dict(row.split("\t") for row in (data / "scans/truth.tsv").read_text().splitlines())
    name = "w0031_s01_pWOZ_r01.png"
    Image.open(data / "scans" / name).crop((0, 0, 2550, 1500)).save(tmp_path / "a.bmp")
    (page,) = read_ink(tmp_path / "a.bmp")
    once = recognizer.recognize(replace(page, retrace=None))
    reading = recognizer.recognize(pickle.loads(pickle.dumps(page)))
    errors = [edits(rows[name], " ".join(each.text.split())) for each in (reading, once)]
    assert errors[0] < 0.9 * errors[1]
    placed = [n for each in (*reading.words, *reading.not_writing) for n in each.traces]
    assert sorted(placed) == list(range(len(page.traces)))
