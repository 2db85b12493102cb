"""What both editors promise. Ink is real; where a test needs one exact event, it is scripted."""

import os
import re
import signal
from pathlib import Path

import pytest

from tests.apps.editors.editors import Emacs, Neovim
from tests.apps.ink import revise_other_scripts, write_and_scratch
from tests.apps.programs import becomes
from tests.support.daemon import wait_for
from tests.support.scripted import text_of


@pytest.fixture(scope="module", params=[Neovim, Emacs])
def started(request, daemon):
    with request.param(daemon) as editor:
        daemon.await_target(editor.client)
        yield editor


@pytest.fixture
def editor(started, daemon):
    daemon.forget()
    started.open("#")
    daemon.await_context("#")
    started.keys("BSpace")
    daemon.await_context("")
    return started


def underlined(editor):
    return re.findall(r"\x1b\[4(?::3)?m(?:\x1b\[[\d;:]*m)*([^\x1b\n]+)", editor.screen("-e"))


def test_real_ink_lands_after_the_context(editor, daemon, sentences):
    editor.type("Grüße,")
    daemon.await_context("Grüße,")
    words = write_and_scratch(daemon, sentences[0])
    editor.holds(text_of(words, "Grüße,"))
    assert daemon.heard("context")[-1]["text"] == "Grüße,"  # pend's own words are not echoed


def test_a_real_word_is_corrected_from_its_alternatives(editor, daemon, sentences):
    *others, last = words = daemon.write(sentences[1])
    editor.holds(text_of(words))
    number = len(last["alternatives"])
    right = last["alternatives"][-1]["text"]
    editor.keys(*editor.alternatives_key.split())
    editor.shows("the right word")
    editor.correct_to(number)
    editor.holds(text_of([*others, last | {"text": right}]))
    [request] = wait_for(lambda: daemon.heard("correct"))
    assert (request["session"], request["id"], request["text"]) == (
        last["session"],
        last["id"],
        right,
    )


def test_the_word_at_the_cursor_is_corrected_by_typing(editor, daemon):
    first = daemon.word("dear", "clear")
    daemon.word("sky")
    editor.holds("dear sky")
    editor.keys(*["Left"] * 6, *editor.alternatives_key.split())
    editor.shows("clear")
    editor.correct_by_typing("bléu", readings=2)
    editor.holds("bléu sky")
    [request] = wait_for(lambda: daemon.heard("correct"))
    assert (request["id"], request["text"]) == (first, "bléu")


def test_spacing(editor, daemon):
    editor.type("f(x")
    editor.keys("Left")
    daemon.await_context("f(")
    daemon.words("één twee")
    daemon.word(",", space_before=False)
    editor.holds("f(één twee, x")


def test_code_is_read_as_code_but_its_comments_and_strings_as_text(editor, daemon):
    def mode_after(text):
        daemon.await_context(text)
        return daemon.heard("context")[-1].get("mode")

    assert mode_after("") is None
    editor.open('/* the */ f("a b"', name="code.c")
    assert mode_after('/* the */ f("a b"') == "code"
    editor.keys("Left")
    assert mode_after('/* the */ f("a b') is None
    editor.keys("Home", *["Right"] * 6)
    assert mode_after("/* the") is None
    editor.keys("End")
    assert mode_after('/* the */ f("a b"') == "code"
    daemon.word("//")
    assert mode_after('/* the */ f("a b" //') is None


def test_each_word_is_one_undo_step(editor, daemon):
    editor.type("a")
    editor.holds("a")
    daemon.words("two words")
    editor.holds("a two words")
    editor.type("!")
    editor.holds("a two words!")
    for text in ("a two words", "a two", "a"):
        editor.undo()
        editor.holds(text)


def test_the_word_under_the_pen_is_a_ghost(editor, daemon):
    daemon.word("a")
    editor.shows("pend:connected")
    daemon.preview("gho")
    editor.shows("a gho")
    editor.shows("pend:writing")
    assert editor.text() == "a"
    daemon.word("word")
    editor.shows("pend:connected")
    becomes(lambda: editor.screen().split("\n")[0], "a word")


def test_pausing_shows(editor, daemon):
    daemon.request("pause")
    editor.shows("pend:paused")
    daemon.request("resume")
    editor.shows("pend:connected")


def test_a_doubtful_word_is_marked_until_it_is_edited(editor, daemon):
    daemon.word("sure")
    daemon.word("maybe", confidence=0.3)
    becomes(lambda: underlined(editor), ["maybe"])
    editor.keys("BSpace")
    becomes(lambda: underlined(editor), [])


def test_a_revision_finds_its_word_after_typing_and_moving(editor, daemon):
    _, second, _ = daemon.words("één twe drie")
    editor.holds("één twe drie")
    editor.keys("Home")
    editor.type("λ ")
    editor.holds("λ één twe drie")
    daemon.word("twéé", replaces=[second])
    editor.holds("λ één twéé drie")
    editor.type("x ")
    editor.holds("λ x één twéé drie")


def test_a_revision_reaches_a_buffer_that_was_left(editor, daemon):
    path = editor.open("left")
    word = daemon.word("bchind")
    editor.holds("left bchind")
    editor.open()
    daemon.word("behind", replaces=[word])
    daemon.word("here")
    editor.holds("here")
    editor.visit(path)
    editor.holds("left behind")


def test_joining_words_keeps_what_the_user_typed_between(editor, daemon):
    first = daemon.word("to")
    editor.holds("to")
    editor.type(" mine")
    editor.holds("to mine")
    daemon.word("today", replaces=[first, daemon.word("day")])
    daemon.word("end")
    editor.holds("today mine end")


@pytest.mark.parametrize(
    ("keys", "edited"),
    [
        (["BSpace"], "wor"),
        (["s"], "words"),
        (["Left", "-", "End"], "wor-d"),
        (["Home", "s", "End"], "sword"),
    ],
)
def test_an_edited_word_is_never_deleted(editor, daemon, keys, edited):
    word = daemon.word("word")
    editor.holds("word")
    editor.keys(*keys)
    daemon.await_context(edited)
    daemon.gesture("scratch-out", word)
    daemon.word("", replaces=[word])
    daemon.word("new", replaces=[word])
    editor.holds(f"{edited} new")


@pytest.mark.parametrize("typed", ["م", "\u200cها"])
def test_a_persian_word_that_the_user_went_on_with_is_never_deleted(editor, daemon, typed):
    word = daemon.word("کتاب")
    editor.holds("کتاب")
    editor.type(typed)
    daemon.await_context(f"کتاب{typed}")
    daemon.gesture("scratch-out", word)
    daemon.word("نو")
    editor.holds(f"کتاب{typed} نو")


def test_arabic_persian_cyrillic_and_greek_are_revised_whole(editor, daemon):
    revise_other_scripts(daemon, editor.holds)


def test_scratching_out_and_bringing_back(editor, daemon):
    first, second, third = daemon.words("one two three")
    daemon.gesture("scratch-out", first)
    editor.holds("two three")
    daemon.word("one", before=second)
    editor.holds("one two three")
    daemon.gesture("scratch-out", second, third)
    daemon.word("end")
    editor.holds("one end")


def test_gestures_act_like_their_keys(editor, daemon):
    word = daemon.word("café")
    daemon.gesture("backspace")
    for name in ("space", "tab", "newline"):
        last = daemon.gesture(name)
    editor.holds("caf \t\n")
    daemon.gesture("undo", last)
    daemon.gesture("scratch-out", word)
    daemon.word("x", space_before=False)
    editor.holds(" \tx")
    daemon.gesture("undo")
    editor.holds(" \t")


def test_symbols_give_text_or_a_listed_action(editor, daemon):
    path = editor.open("Yours,")
    daemon.word("→", symbol="arrow")
    block = daemon.word("Ann\nLeiden", symbol="signature")
    for name in ("quit", "kill-emacs", "shout", "save"):
        daemon.gesture(name)
    becomes(lambda: path.read_text().rstrip("\n"), "Yours, → Ann\nLeiden")
    assert editor.variable("shouted") == 1
    daemon.gesture("scratch-out", block)
    editor.holds("Yours, →")


def test_text_is_never_keys(editor, daemon):
    text = '<Esc>:q!<CR> \x1b:q!\x18\x03 %s "\\ (kill-emacs) $(id) 𝔭😀'
    daemon.word(text)
    editor.holds(text)


def test_a_read_only_buffer_keeps_its_text_and_loses_no_word(editor, daemon):
    word = daemon.word("kept")
    editor.holds("kept")
    editor.read_only(True)
    daemon.gesture("scratch-out", word)
    daemon.gesture("backspace")
    daemon.word("refused", replaces=[daemon.word("rcfused")])
    daemon.preview("fence")
    editor.shows("pend:writing")
    assert "is read-only;" in editor.messages()
    assert editor.text() == "kept"
    editor.read_only(False)
    daemon.word("later")
    editor.holds("kept later")
    editor.put()
    editor.holds("kept later refused")


def test_a_password_can_be_written_but_is_not_sent_or_shown(editor, daemon):
    editor.ask_password()
    becomes(lambda: bool(re.search(r"^Password: ?\s*$", editor.screen(), re.MULTILINE)), True)
    editor.type("hunter")
    editor.shows("Password: ******")
    daemon.word("2go", space_before=False)
    daemon.preview("ghost")
    editor.shows("Password: *********")
    assert "ghost" not in editor.screen()
    editor.keys("Enter")
    becomes(lambda: editor.variable("secret"), "hunter2go")
    editor.open("done")
    daemon.await_context("done")
    assert not [request for request in daemon.heard("context") if "hunter" in request["text"]]


def test_nothing_is_sent_from_a_private_file(editor, daemon):
    daemon.forget()
    editor.open("TOKEN=", name=".env")
    daemon.await_context("")
    daemon.word("abc", "abd", space_before=False)
    editor.holds("TOKEN=abc")
    editor.keys(*editor.alternatives_key.split())
    editor.shows("abd")
    editor.correct_to(2)
    editor.holds("TOKEN=abd")
    editor.open("done")
    daemon.await_context("done")
    assert {request["text"] for request in daemon.heard("context")} <= {"", "done"}
    assert not daemon.heard("correct")


def test_words_follow_the_focus(editor, daemon):
    editor.focus(False)
    daemon.await_target(None)
    daemon.word("elsewhere")
    editor.focus()
    daemon.await_target(editor.client)
    daemon.word("here")
    editor.holds("here")


def test_neither_a_last_word_nor_the_wheel_takes_the_pen_back(editor, daemon):
    editor.focus(False)
    daemon.await_target(None)
    daemon.word("late", target=editor.client)
    editor.holds("late")
    editor.turn_wheel()
    daemon.word("later", target=editor.client)
    editor.holds("late later")
    assert daemon.request("status")["target"] is None
    editor.focus()
    daemon.await_target(editor.client)


def test_the_focused_editor_takes_the_pen_that_another_client_left(editor, daemon):
    editor.focus()
    editor.type("x")
    daemon.await_context("x")
    with daemon.client() as other:
        other.claim("other")
        daemon.word("elsewhere")
    daemon.await_target(editor.client)
    daemon.word("here")
    editor.holds("x here")


def test_a_key_takes_the_pen_back(editor, daemon):
    with daemon.client() as other:
        other.claim("other")
        daemon.word("elsewhere")
        wait_for(lambda: editor.keys("End") or daemon.request("status")["target"] == editor.client)
    daemon.word("here")
    editor.holds("here")


def test_a_killed_bridge_is_replaced(editor, daemon):
    daemon.word("once")
    editor.holds("once")
    tasks = Path(f"/proc/{editor.pid}/task")
    children = [pid for file in tasks.glob("*/children") for pid in file.read_text().split()]
    [bridge] = [pid for pid in children if b"bridge" in Path(f"/proc/{pid}/cmdline").read_bytes()]
    os.kill(int(bridge), signal.SIGKILL)
    daemon.await_context("once")
    daemon.word("more")
    editor.holds("once more")
