"""Gestures and symbols as a client of a real daemon gets them."""

import pytest

from pend.formats.files import write_ink
from tests.shapes.pages import page, said
from tests.shapes.signs import drawing
from tests.support.commands import pend
from tests.support.daemon import Daemon, words_of


@pytest.fixture(scope="module")
def daemon():
    with Daemon() as running:
        yield running


@pytest.fixture
def play(daemon):
    """Plays each ink as a piece of its own, and returns the `text` events."""
    daemon.request("context", text="")
    status = daemon.request("status")
    seen = daemon.request("ink", source="test", samples=[], end=True)["text_seq"]

    def run(*pieces):
        for ink in pieces:
            daemon.play(ink)
        return daemon.request("since", session=status["session"], seq=seen)["events"]

    return run


def text_of(events):
    return "".join(" " * w["space_before"] + w["text"] for w in words_of(events)).lower()


def test_gestures_come_in_order_with_the_words(play, words):
    events = play(page(words, "0 tab 1 scratch-out newline 2"))
    standing = words_of(events)
    order = [e.get("name") or e["text"].lower() for e in events if "name" in e or e in standing]
    assert order == said(words, "{0} tab scratch-out newline {2}").split()
    assert not standing[-1]["space_before"]


def test_a_gesture_edits_the_pieces_before_it(play, words):
    events = play(*(page(words, script) for script in ["0", "1", "scratch-out"]))
    assert text_of(events) == said(words, "{0}")
    assert text_of(play(page(words, "undo"))) == said(words, "{0} {1}")


def test_undo_brings_back_the_corrected_word(daemon, play, words):
    (word,) = words_of(play(page(words, "0")))
    daemon.request("correct", session=word["session"], id=word["id"], text=f"{word['text']}s")
    assert text_of(play(page(words, "scratch-out undo"))) == said(words, "{0}s")


def test_a_gesture_never_names_the_words_of_another_client(daemon, play, words):
    play(page(words, "0"))
    with daemon.connect() as editor:
        editor.request("claim", client="editor")
        gesture = play(page(words, "scratch-out"))[-1]
    assert (gesture["name"], gesture["target"], gesture["replaces"]) == (
        "scratch-out",
        "editor",
        [],
    )


def test_a_running_daemon_reads_a_new_symbol(daemon, play, capsys, tmp_path):
    write_ink(tmp_path / "sign.jsonl", [drawing("glass", seed) for seed in range(1, 4)])
    folder = daemon.request("profile")["folder"]
    arguments = ["glass", tmp_path / "sign.jsonl", "--action", "save", "--profile", folder]
    assert pend(capsys, "symbol", "add", *arguments).code == 0
    events = play(drawing("glass"))
    assert (events[-1]["type"], events[-1]["name"], words_of(events)) == ("gesture", "save", [])
