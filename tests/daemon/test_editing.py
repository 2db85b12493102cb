"""The operations by which a client edits the text, asks about ink, and takes part of a tablet."""

import numpy as np
import pytest

from pend.client import Refused
from pend.core.ink import Ink
from pend.motor.synthesis import write
from pend.profile.store import Profile
from pend.shapes.synthetic import cross_out
from tests.support.daemon import Daemon, next_event, rows_of, wait_for, words_of
from tests.support.tablet_firmware import Pose, poses_of
from tests.support.tablets import SimulatedTablet


@pytest.fixture
def published(daemon):
    start = daemon.request("status")
    return lambda: daemon.request("since", session=start["session"], seq=start["text_seq"])[
        "events"
    ]


def named(word):
    return {"session": word["session"], "id": word["id"]}


def test_an_earlier_word_is_revised_in_place_and_taught(daemon, phrase, published):
    daemon.play(phrase, end=False)
    before = words_of(published())
    answer = daemon.request("revise", text="odd", **named(before[1]))
    after = words_of(published())
    assert len(after) == 5, "the open word is published first"
    assert (after[1]["id"], after[1]["text"]) == (answer["id"], "odd")
    assert after[1]["box"] == before[1]["box"] and after[1]["settled"]
    assert before[1]["text"] in [each["text"] for each in after[1]["alternatives"]]
    assert daemon.request("revise", text="old", **named(after[1]))["learnt"]
    profile = Profile(daemon.request("profile")["folder"])
    for key, text in [("undo", "odd"), ("redo", "old")]:
        daemon.request("key", name=key)
        assert words_of(published())[1]["text"] == text
        assert [lesson.text for lesson in profile.lessons()] == [text]
    daemon.request("ink", source="test", end=True)
    profile.forget()
    daemon.request("profile")


def test_a_removal_is_undone(daemon, phrase, published):
    daemon.play(phrase)
    words = words_of(published())
    daemon.request("revise", text="", **named(words[1]))
    assert words_of(published()) == words[:1] + words[2:]
    daemon.request("key", name="undo")
    assert (published()[-1]["text"], published()[-1]["before"]) == (
        words[1]["text"],
        words[2]["id"],
    )


def test_words_that_typing_has_left_behind_are_out_of_reach(daemon, word, published):
    daemon.play(word)
    [written] = words_of(published())
    assert daemon.request("recent")["ids"] == [written["id"]]
    daemon.request("context", text="typed since")
    assert daemon.request("recent")["ids"] == []
    with pytest.raises(Refused, match="out of pend's reach"):
        daemon.request("revise", text="other", **named(written))
    assert words_of(published()) == [written]


def test_signs_and_keys_are_spaced_as_if_written(daemon, word, published):
    daemon.request("insert", text="anna")
    daemon.request("insert", text="@", space_before=False, space_after=False)
    daemon.play(word)
    daemon.request("insert", text=",")
    daemon.request("insert", text="too")
    daemon.request("key", name="newline")
    daemon.play(word)
    words = words_of(published())
    assert [each["space_before"] for each in words] == [False, False, False, False, True, False]
    assert [each["shape"] for each in published() if each["type"] == "gesture"] == ["key"]
    first = daemon.request(
        "insert", text="dear", session=words[0]["session"], before=words[0]["id"]
    )
    assert daemon.request("recent")["ids"][:2] == [first["id"], words[0]["id"]]


@pytest.mark.parametrize(
    ("op", "keys"),
    [
        ("insert", {"text": ""}),
        ("insert", {"text": "a\x1b"}),
        ("key", {"name": "ctrl+c"}),
        ("shape", {"samples": []}),
        ("reserve", {"source": "x", "area": [1, 2, 3]}),
    ],
)
def test_bad_requests_publish_nothing(daemon, published, op, keys):
    with pytest.raises(Refused) as refusal:
        daemon.request(op, **keys)
    assert refusal.value.code == "bad_request" and not published()


def test_questions_are_answered_as_the_pen_would_be(daemon, phrase, published, recognizer):
    words = daemon.request("read", samples=rows_of(phrase))["words"]
    assert [each["text"] for each in words] == recognizer.recognize(phrase).text.split()
    assert len(daemon.request("read", samples=rows_of(phrase), word=True)["words"]) == 1
    assert daemon.request("read")["words"] == []
    scribble = Ink([cross_out("to and fro", np.random.default_rng(0), words[2]["box"])])
    found = daemon.request("shape", samples=rows_of(scribble), around=rows_of(phrase))
    assert found["gestures"][0]["name"] == "scratch-out"
    assert daemon.request("known", text="House, hoxse")["known"] == ["House,"]
    assert not published()


def test_a_question_is_read_in_the_mode_of_the_field_until_the_user_chooses(daemon, word):
    def read():
        return daemon.request("read", samples=rows_of(word), word=True)["words"][0]["text"]

    usual = read()
    daemon.request("context", text="", mode="number")
    assert read() != usual
    assert daemon.request("mode", mode="text")["mode"] == "text" and read() == usual


def test_a_pen_hovers_and_writes_nothing_where_a_client_holds_the_tablet(tmp_path):
    with (
        SimulatedTablet("isdv4", tmp_path) as tablet,
        Daemon("--source", tablet.source) as daemon,
    ):
        tablet.wait_streaming()
        pen, text = daemon.client("pen"), daemon.client("text")
        poses = poses_of(write("hello"), tablet.firmware.rate_hz, at=(20, 100))

        def hovers():
            tablet.move([Pose(30, 40)] * 12)
            return pen.receive(0.5)

        seen = wait_for(hovers)
        assert seen["near"] and seen["samples"][0][:2] == pytest.approx([30, 40], abs=0.1)
        pen.request("reserve", source=seen["source"], area=[0, 90, *seen["area"][2:]])
        tablet.move(poses, speed=4)
        touching = 0
        while (event := next_event(pen, type="pen"))["near"] or not touching:
            touching += sum(sample[3] > 0 for sample in event["samples"])
        assert touching > 50 and daemon.request("status")["text_seq"] == 0

        watcher = daemon.client("pen")
        pen.claim("gone with its connection")
        pen.close()
        wait_for(lambda: watcher.request("status")["target"] is None)
        tablet.move(poses, speed=4)
        assert next_event(text, type="word")["source"] == seen["source"]
