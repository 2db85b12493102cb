"""Real words and synthetic gestures, through the whole pipeline."""

import json
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from pend import Recognizer
from pend.core.errors import PendError
from pend.core.events import final_text, final_words
from pend.core.ink import Ink
from pend.formats.files import read_ink, write_ink
from pend.shapes.history import History
from tests.shapes.pages import configure, line, page, said
from tests.support.commands import pend
from tests.support.ink import right_edge, then

SCRIPTS = [
    ("0 1 scratch-out", "{0}"),
    ("0 1 scratch-out 2", "{0} {2}"),
    ("0 1 scratch-out scratch-out scratch-out 2", "{2}"),
    ("0 1 2 scratch@1", "{0} {2}"),
    ("0 1 2 scratch@01", "{2}"),
    ("0 1 2 strike@1", "{0} {2}"),
    ("0 1 backspace", "{0} {cut}"),
    ("0 1 backspace 2", "{0} {cut}{2}"),
    ("0 newline 1", "{0}\n{1}"),
    ("0 newline newline 1", "{0}\n\n{1}"),
    ("0 space 1", "{0} {1}"),
    ("0 tab 1", "{0}\t{1}"),
    ("0 1 undo", "{0}"),
    ("0 newline undo 1", "{0} {1}"),
    ("0 newline backspace undo 1", "{0}\n{1}"),
    ("0 1 scratch-out undo 2", "{0} {1} {2}"),
    ("0 1 2 scratch@01 undo", "{0} {1} {2}"),
    ("0 1 2 scratch@0 scratch@1 undo undo", "{0} {1} {2}"),
    ("0 1 backspace backspace undo undo 2", "{0} {1} {2}"),
    ("0 1 scratch-out undo undo", "{0}"),
    ("0 1 undo undo redo redo 2", "{0} {1} {2}"),
    ("0 newline undo redo 1", "{0}\n{1}"),
    ("0 1 2 scratch@1 undo redo", "{0} {2}"),
    ("0 1 2 scratch@1 undo redo undo", "{0} {1} {2}"),
]


@pytest.mark.parametrize(("script", "text"), SCRIPTS)
def test_gestures_edit_the_text(recognizer, words, script, text):
    reading = recognizer.recognize(page(words, script))
    assert reading.text.lower() == said(words, text)
    drawn = ["scratch-out" if "@" in s else s for s in script.split() if not s.isdigit()]
    assert [gesture.name for gesture in reading.gestures] == drawn


@pytest.mark.parametrize("chunk", [1, 37])
def test_chunks_ticks_and_previews_change_nothing(recognizer, words, chunk):
    ink = page(words, "0 1 backspace undo newline 2 scratch@0 undo strike@1")
    samples, pipeline, events = ink.samples(), recognizer.pipeline(), []
    for start in range(0, len(samples), chunk):
        while pipeline.deadline is not None and pipeline.deadline < samples[start, 2]:
            events += pipeline.tick(pipeline.deadline)
        events += pipeline.feed(samples[start : start + chunk])
        if start % 150 == 0:
            pipeline.preview()
    events += pipeline.close()
    assert final_text(events) == recognizer.recognize(ink).text
    assert len({event.id for event in events}) == len(events)


def test_redo_presses_backspace_again(recognizer, words):
    reading = recognizer.recognize(page(words, "0 1 backspace undo redo"))
    assert reading.text.lower() == said(words, "{0} {cut}")


@pytest.mark.parametrize("script", ["0 redo", "0 1 undo 2 redo"])
def test_the_shape_of_redo_is_writing_unless_it_follows_an_undo(recognizer, words, script):
    assert "redo" not in [g.shape for g in recognizer.recognize(page(words, script)).gestures]


def test_a_line_from_the_right_strikes_out_and_is_no_backspace(recognizer, words):
    ink = page(words, "0 1 2 strike@1")
    ink.traces[-1][:, :2] = ink.traces[-1][::-1, :2].copy()
    assert recognizer.recognize(ink).text.lower() == said(words, "{0} {2}")


def test_a_backspace_over_ink_that_was_written_over_strikes_nothing(recognizer, words):
    first, second = page(words, "0 1 2"), page(words, "2 backspace")
    later = np.array([0, 0, first.traces[-1][-1, 2] + 6000, 0])
    reading = recognizer.recognize(Ink(first.traces + [trace + later for trace in second.traces]))
    assert reading.text.lower().split() == said(words, "{0} {1} {2} {2}")[:-1].split()


def test_recognize_lists_and_applies_gestures_unless_told_not_to(capsys, tmp_path, words):
    write_ink(tmp_path / "ink.jsonl", [page(words, "0 1 scratch-out newline 2")])
    (row,) = map(json.loads, pend(capsys, "recognize", "--json", tmp_path / "ink.jsonl").lines)
    assert row["text"].lower() == said(words, "{0}\n{2}")
    assert [gesture["name"] for gesture in row["gestures"]] == ["scratch-out", "newline"]
    (plain,) = pend(capsys, "recognize", "--json", "--no-gestures", tmp_path / "ink.jsonl").lines
    assert json.loads(plain)["gestures"] == []


def test_a_gesture_is_published_soon_after_the_pen_lifts(recognizer):
    pipeline = recognizer.pipeline()
    assert pipeline.feed(Ink([line((90, 0), (0, 0))]).samples()) == []
    assert pipeline.deadline == 390 + 350
    assert [event.name for event in pipeline.tick(pipeline.deadline)] == ["backspace"]
    assert pipeline.deadline is None


def test_a_word_written_where_one_was_scratched_out_stays_on_the_line(recognizer, words):
    again = page(words, "0 1").traces[len(words[0].traces) :]
    ink = page(words, "0 1 scratch@1")
    later = np.array([0, 0, ink.traces[-1][-1, 2], 0])
    reading = recognizer.recognize(Ink(ink.traces + [trace + later for trace in again]))
    assert reading.text.lower() == said(words, "{0} {1}")


def test_a_scribble_spares_the_words_that_were_written_over(recognizer, words):
    first, second = page(words, "0 1"), page(words, "2 scratch@2")
    later = np.array([0, 0, first.traces[-1][-1, 2] + 6000, 0])
    reading = recognizer.recognize(Ink(first.traces + [trace + later for trace in second.traces]))
    assert reading.text.lower() == said(words, "{0} {1}")


def test_the_eraser_removes_the_word_it_touches_and_no_more(recognizer, words):
    pipeline = recognizer.pipeline()
    events = pipeline.feed(page(words, "0 1 2").samples()) + pipeline.flush()
    left, _, right, _ = final_words(events)[1].box
    for _ in range(2):
        events += pipeline.erase(Ink([line((left + 5, 0), (right - 5, 0))]).samples())
    assert final_text(events).lower() == said(words, "{0} {2}")
    events += pipeline.feed(Ink([line((300, 400), (0, 400), (300, 410))]).samples())
    assert final_text(events + pipeline.close()).lower() == said(words, "{0} {1} {2}")


def test_pieces_that_share_a_history_edit_each_other(recognizer, words):
    ids, history, events = count(1), History(), []
    for script in ["0", "1", "scratch-out", "undo", "newline", "2"]:
        pipeline = recognizer.pipeline(ids, history=history)
        events += pipeline.feed(page(words, script).samples()) + pipeline.close()
    assert final_text(events).lower() == said(words, "{0} {1}\n{2}")


def test_undo_brings_back_a_character_that_the_user_typed(recognizer, words):
    pipeline = recognizer.pipeline()
    pipeline.set_context("café")
    backspace, undo, word, own = (
        pipeline.feed(page(words, "backspace undo undo").samples()) + pipeline.close()
    )
    assert undo.replaces == (backspace.id,)
    assert (word.text, word.space_before) == ("é", False)
    assert (own.name, own.replaces) == ("undo", ())


@pytest.mark.parametrize("name", ["iinkjs", "iinkts"])
def test_a_real_word_struck_through_is_scratched_out(recognizer, data, name):
    (ink,) = read_ink(data / f"formats/{name}/helloStrike.json")
    reading = recognizer.recognize(ink)
    assert reading.text == ""
    assert [(g.name, g.shape) for g in reading.gestures] == [("scratch-out", "strike-out")]


def test_gestures_can_be_switched_off_rebound_and_added(home, words):
    configure(
        home,
        'tab = false\nspace = "undo"\nnewline = { text = "¶" }',
        "shape save = upward\n    scale > 3 ~ 1",
    )
    recognizer = Recognizer()
    assert recognizer.recognize(page(words, "0 tab")).gestures == []
    assert recognizer.recognize(page(words, "0 1 space newline")).text.lower() == said(
        words, "{0} ¶"
    )
    (saved,) = recognizer.recognize(Ink([line((0, 500), (0, 0))])).gestures
    assert saved.name == "save"


def test_the_grammar_in_the_manual_works(home, words):
    manual = (Path(__file__).parents[2] / "docs/gestures.md").read_text()
    configure(home, grammar=next(part for part in manual.split("```") if "shape save" in part))
    ink = page(words, "0")
    roof = Ink([line((0, 200), (200, -200), (400, 200))])
    reading = Recognizer().recognize(then(ink, roof, dx=right_edge(ink) + 90))
    assert [gesture.name for gesture in reading.gestures] == ["save"]


def test_a_sign_does_nothing_until_it_is_bound(home, recognizer):
    tick = Ink([line((0, 60), (40, 100), (130, -40))])
    assert not any(word.symbol for word in recognizer.recognize(tick).words)
    configure(home, 'check = { text = "✓" }')
    assert Recognizer().recognize(tick).text == "✓"


def test_the_eraser_can_be_switched_off(home, words):
    configure(home, "eraser = false")
    pipeline = Recognizer().pipeline()
    events = pipeline.feed(page(words, "0").samples())
    events += pipeline.erase(Ink([line((0, 0), (90, 0))]).samples()) + pipeline.close()
    assert final_text(events).lower() == said(words, "{0}")


def test_a_fault_in_the_users_grammar_names_the_file_and_the_line(home, capsys, tmp_path, words):
    configure(home, grammar="shape save = upward\n    scael > 3")
    write_ink(tmp_path / "ink.jsonl", words)
    complaint = pend(capsys, "recognize", tmp_path / "ink.jsonl").complaint
    assert "gestures.grammar, line 2: there is no attribute `scael`" in complaint


def test_all_gestures_can_be_switched_off(home, words):
    ink = page(words, "0 scratch-out")
    assert Recognizer(gestures=False).recognize(ink).gestures == []
    configure(home, "enabled = false")
    assert Recognizer().recognize(ink).gestures == []
    assert len(Recognizer(gestures=True).recognize(ink).gestures) == 1


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ("tabs = false", "config.toml:2: gestures.tabs is not a shape"),
        ('tab = "rm -rf ~"', "gestures.tab must be false, the name of an action"),
        ('tab = { command = "ls" }', "gestures.tab must be"),
        ("enabled = 0", "must be true or false"),
    ],
)
def test_a_wrong_setting_is_named(home, settings, complaint):
    configure(home, settings)
    with pytest.raises(PendError, match=complaint):
        Recognizer()
