"""Editing by position: a page's session with the real daemon, and synthetic ink in millimetres."""

import os
from unittest import mock

import numpy as np
import pytest

from pend.shapes import synthetic
from tests.apps.pad.paper import Paper, install_mirrored_english, placed
from tests.apps.programs import becomes


def stroke(*corners):
    steps = np.linspace(0, len(corners) - 1, 30)
    x, y = (np.interp(steps, range(len(corners)), axis) for axis in zip(*corners, strict=True))
    return [np.column_stack([x, y, 10 * np.arange(30), np.full(30, 0.5)])]


BOTH_WAYS = pytest.mark.parametrize("paper", ["en", "mirror"], indirect=True)


@pytest.fixture
def paper(daemon, request):
    language = getattr(request, "param", "en")
    install_mirrored_english(daemon)
    daemon.request("language", language=language)
    with mock.patch.dict(os.environ, XDG_RUNTIME_DIR=daemon.env["XDG_RUNTIME_DIR"]):
        paper = Paper()
        paper.mirrored = language == "mirror"
        yield paper
        paper.close()
    daemon.request("language", language="en")
    daemon.await_target(None)


@BOTH_WAYS
def test_a_word_takes_the_place_of_one_that_was_scratched_out(paper):
    paper.write("the green house")
    left = paper.box(1)[0]
    paper.scratch(1)
    paper.says("the house")
    paper.write("blue", x=left + 1)
    paper.says("the blue house")
    for op, text in [("undo", "the house"), ("undo", "the green house"), ("redo", "the house")]:
        paper.call(op)
        paper.says(text)


@BOTH_WAYS
def test_words_go_into_gaps_and_lines_into_their_order(paper):
    paper.write("house", x=80, rule=1)
    paper.write("the", rule=1)
    paper.write("old", x=45, rule=1)
    paper.write("look")
    paper.write("here", x=60)
    paper.says("look here\nthe old house")


@BOTH_WAYS
def test_a_full_line_wraps_and_an_empty_one_makes_a_paragraph(paper):
    paper.write("hello", x=215)
    paper.write("world", rule=1)
    paper.says("hello world")
    paper.scratch(1)
    paper.write("again", rule=2)
    paper.says("hello\n\nagain")


@BOTH_WAYS
def test_a_letter_or_a_stop_added_later_joins_its_word(paper):
    paper.write("book")
    paper.write("here", x=70)
    paper.write("s", x=paper.box(0)[2] + 0.5)
    paper.says("books here")
    x = paper.box(1)[2] + 1.5
    paper.draw(stroke((x, 22.8), (x + 0.2, 23)), pause_ms=9000)
    paper.says("books here.")


@BOTH_WAYS
def test_writing_over_a_word_or_a_letter_replaces_it(paper):
    paper.write("the green house")
    paper.write("black", x=paper.box(1)[0])
    paper.says("the black house")
    paper.write("m", x=paper.box(2)[0] - 0.5)
    paper.says("the black mouse")


def test_a_rest_within_a_correction_does_not_cut_it_in_two(paper):
    paper.write("the green house")
    first, *others = placed("Today", paper.box(1)[0])
    paper.draw([first])
    paper.rest()
    paper.draw(others, pause_ms=900)
    paper.says("the Today house")


@BOTH_WAYS
def test_a_bow_joins_and_a_line_splits(paper):
    paper.write("some thing")
    gap = paper.box(0)[2], paper.box(1)[0]
    paper.draw(stroke((gap[0] - 2, 24), (sum(gap) / 2, 27), (gap[1] + 2, 24)))
    paper.says("something")
    paper.draw(stroke((sum(gap) / 2, 9), (sum(gap) / 2, 35)))
    paper.says("some thing")


def test_scratch_out_and_undo_work_after_the_focus_was_away(paper, daemon):
    paper.write("one old house")
    paper.call("focus", focused=False)
    daemon.await_target(None)
    paper.call("focus", focused=True)
    paper.scratch(1)
    paper.says("one house")
    rng = np.random.default_rng(3)
    paper.draw([synthetic.draw("undo", rng, 50, (140, 50))])
    paper.says("one old house")
    paper.draw([synthetic.draw("redo", rng, 50, (140, 50))])
    paper.says("one house")


def test_a_stray_tap_is_no_full_stop(paper):
    paper.write("hello")
    paper.draw(stroke((150, 60), (150.4, 60.5)))
    paper.write("world", x=50)
    paper.says("hello world")
    assert len(paper.state["words"]) == 2


def test_ink_outlasts_the_daemon(paper, daemon):
    paper.write("the house")
    paper.draw(placed("old", 15, rule=1))
    daemon.kill()
    paper.draw(placed("man", 45, rule=1))
    daemon.start()
    paper.says("the house\nold man")
    paper.scratch(0)
    paper.says("house\nold man")


@pytest.mark.parametrize("paper", ["mirror"], indirect=True)
def test_words_that_run_against_their_line_keep_their_own_order(paper, daemon):
    paper.write("look")
    paper.write("here", x=190)
    daemon.request("language", language="en")
    becomes(lambda: paper.status["language"], "en")
    paper.mirrored = False
    paper.write("old house", x=100)
    paper.says("look old house here")
