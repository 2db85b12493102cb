"""Real words and synthetic gestures, through the whole pipeline."""

from itertools import count

import numpy as np
import pytest

from pend import Recognizer
from pend.errors import PendError
from pend.evaluation.shapes import in_a_row
from pend.events import final_text, final_words
from pend.ink.files import read_ink
from pend.ink.types import Ink
from pend.shapes.history import History
from pend.shapes.primitives import Figure
from pend.shapes.synthetic import draw


def line(*corners, ms=0.0):
    steps = np.linspace(0, len(corners) - 1, 40)
    x, y = (np.interp(steps, range(len(corners)), axis) for axis in zip(*corners, strict=True))
    return np.column_stack([x, y, ms + 10.0 * np.arange(40), np.ones(40)])


def page(words, script):
    """A digit writes that word; `scratch@1` and `strike@1` cover it; others are drawn beside."""
    rng = np.random.default_rng(3)
    traces, boxes, x, ms = [], {}, 0.0, 0.0
    for step in script.split():
        name, _, aim = step.partition("@")
        if step.isdigit():
            new = [t + np.array([x, 0, ms, 0]) for t in in_a_row([(words[int(step)], 100)]).traces]
            boxes[step] = Figure(new).box
        elif aim:
            left, right = boxes[aim[0]][0], boxes[aim[-1]][2]
            swings = [((left, right)[i % 2], 8 * i - 25) for i in range(7)]
            level = np.median(np.concatenate(traces)[:, 1])
            through = [(left - 10, level), (right + 10, level)]
            new = [line(*(through if name == "strike" else swings), ms=ms)]
        else:
            new = [draw(name, rng, 250, (x + 20, -20), ms)]
        traces += new
        x = max(x, Figure(new).box[2] + 90)
        ms = np.nan_to_num(Figure(new).ended, nan=ms) + 300
    return Ink(traces)


def said(words, template):
    return template.format(*(w.text for w in words), cut=words[1].text[:-1]).lower()


def configure(home, settings="", grammar=""):
    (home / "config/pend").mkdir()
    (home / "config/pend/config.toml").write_text(f"[gestures]\n{settings}")
    (home / "config/pend/gestures.grammar").write_text(grammar)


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
