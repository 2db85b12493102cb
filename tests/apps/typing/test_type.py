"""What `pend type` promises on each way, against a real text field."""

import importlib.util
import os
import subprocess
import sys
import time

import pytest

from tests.apps.ink import revise_other_scripts, write_and_scratch
from tests.apps.programs import becomes, missing, require, running
from tests.apps.typing.desktops import X11, AccessibleX11, Gnome, IBus, Wayland
from tests.support.daemon import PEND, wait_for
from tests.support.scripted import text_of

TK_FIELD = """
import sys, tkinter
entry = tkinter.Entry()
entry.pack()
entry.bind("<FocusIn>", lambda _: (entry.unbind("<FocusIn>"), print("focused", flush=True)))
entry.wait_visibility()
entry.focus_force()
answer = lambda *_: (sys.stdin.readline(), print(entry.get(), flush=True))
entry.tk.createfilehandler(sys.stdin, tkinter.READABLE, answer)
entry.mainloop()
"""


@pytest.fixture(scope="class")
def started(request, daemon):
    daemon.await_target(None)
    with request.cls.kind(daemon) as desktop:
        yield desktop
        assert desktop.typist.poll() is None, desktop.typist.stderr.read()


@pytest.fixture
def desktop(started, daemon):
    daemon.word("#", space_before=False)  # so that the context that follows is news
    becomes(lambda: started.ask("'#' in buffer.props.text"), True)
    daemon.forget()
    started.clear()
    daemon.await_context("")
    return started


class EveryWay:
    def test_real_ink_lands(self, desktop, daemon, sentences):
        desktop.holds(text_of(write_and_scratch(daemon, sentences[0])))

    def test_text_is_unicode_and_never_keys_or_options(self, desktop, daemon):
        text = "--help -k Return ÀÉÎõß ŒĲ λΩж €→𝔭 $(id) AaZz@{}|~ the quick brown fox jumps"
        daemon.word(text)
        daemon.word("a\x1b\x08\tb")
        desktop.holds(f"{text} a   b")

    def test_spacing_follows_what_the_user_typed(self, desktop, daemon):
        desktop.keys("a")
        desktop.holds("a")
        daemon.word("word")
        daemon.word(",", space_before=False)
        desktop.holds("a word,")
        desktop.keys("space")
        desktop.holds("a word, ")
        daemon.word("next")
        desktop.holds("a word, next")

    def test_a_revision_changes_just_its_word(self, desktop, daemon):
        _, second, third = daemon.words("één twé dríe")
        second = daemon.word("twéé", replaces=[second])
        desktop.holds("één twéé dríe")
        daemon.word("both", replaces=[second, third])
        desktop.holds("één both")

    def test_nothing_is_deleted_once_the_user_has_typed(self, desktop, daemon):
        word = daemon.word("word")
        desktop.holds("word")
        desktop.keys("BackSpace", "d")
        desktop.keys("s")
        desktop.holds("words")
        daemon.gesture("scratch-out", word)
        daemon.word("new", replaces=[word])
        desktop.holds("words new")

    def test_nothing_is_deleted_once_the_user_has_clicked(self, desktop, daemon):
        desktop.keys("x")
        desktop.holds("x")
        word = daemon.word("word")
        desktop.holds("x word")
        desktop.click_at_start()
        becomes(lambda: desktop.ask("buffer.props.cursor_position"), 0)
        daemon.word("new", replaces=[word], space_before=False)
        desktop.holds("newx word")

    def test_a_word_that_an_editor_claimed_is_left_alone(self, desktop, daemon):
        daemon.word("theirs", target="nvim-1")
        daemon.word("ours")
        desktop.holds("ours")

    def test_it_names_its_way_and_refuses_a_second_typist(self, desktop):
        way = desktop.run(*PEND, "type", "--check", *desktop.type_arguments).stdout
        assert way.decode() == f"{desktop.name}\n"
        assert "runs already" in desktop.daemon.run("type").stderr

    def test_the_word_under_the_pen_is_a_ghost(self, desktop, daemon):
        daemon.preview("gho")
        becomes(desktop.ghost, "gho")
        desktop.holds("")
        daemon.word("ghost")
        desktop.holds("ghost")
        becomes(desktop.ghost, "")

    @pytest.mark.parametrize(
        ("keys", "right"), [("2", "clear"), ("f x BackSpace a r Return", "far")]
    )
    def test_correcting(self, desktop, daemon, keys, right):
        daemon.word("so")
        word = daemon.word("dear", "clear")
        desktop.holds("so dear")
        desktop.ask_for_alternatives()
        wait_for(lambda: "clear" in desktop.menu())
        desktop.keys(*keys.split())
        desktop.holds(f"so {right}")
        if not isinstance(self, Readable):
            wait_for(lambda: "Learn this correction?" in desktop.menu())
            assert not daemon.heard("correct")
            desktop.keys("y")
        [request] = wait_for(lambda: daemon.heard("correct"))
        assert (request["id"], request["text"]) == (word, right)
        becomes(desktop.menu, "")

    def test_gestures(self, desktop, daemon):
        first, second, _ = daemon.words("one two thréé")
        daemon.gesture("scratch-out", first)
        daemon.gesture("backspace")
        desktop.holds("two thré")
        daemon.word("one", before=second)
        daemon.gesture("space")
        daemon.gesture("tab")
        desktop.holds("one two thré \t")
        daemon.gesture("newline")
        desktop.holds("one two thré \t\n")
        daemon.word("four", space_before=False)
        desktop.holds("one two thré \t\nfour")

    def test_named_actions_press_only_the_listed_keys(self, desktop, daemon):
        for name in ("quit", "undo", "redo", "save"):
            daemon.gesture(name)
        becomes(lambda: desktop.seen("chords"), ["<Primary>z", "<Primary><Shift>z", "<Primary>s"])

    def test_a_password_is_typed_but_not_sent(self, desktop, daemon):
        daemon.word("a")  # so that the context that follows is news
        desktop.holds("a")
        daemon.forget()
        desktop.ask("password.set_text(''), password.grab_focus()")
        desktop.keys("p", "w")
        becomes(lambda: desktop.ask("password.get_text()"), "pw")
        daemon.await_context("")
        daemon.word("-1", "-7", space_before=False)
        becomes(lambda: desktop.ask("password.get_text()"), "pw-1")
        desktop.ask("view.grab_focus()")
        desktop.keys("a")
        desktop.holds("aa")
        assert {request["text"] for request in daemon.heard("context")} <= {"", "a", "aa"}


class Readable(EveryWay):
    def test_the_text_before_the_cursor_is_the_context(self, desktop, daemon):
        desktop.ask("buffer.set_text('Grüß')")
        desktop.keys("e")
        daemon.await_context("Grüße")

    def test_the_space_is_right_after_a_key_that_types_nothing(self, desktop, daemon):
        desktop.keys("a", "b", "BackSpace")
        desktop.holds("a")
        word = daemon.word("wcrd")
        desktop.holds("a wcrd")
        daemon.word("word", replaces=[word])
        desktop.holds("a word")

    def test_a_word_in_the_middle_of_accented_text_is_revised(self, desktop, daemon):
        daemon.word("ééé")
        desktop.holds("ééé")
        desktop.keys("space", "x", "y", "z", *["Left"] * 4)
        becomes(
            lambda: desktop.ask("buffer.props.text, buffer.props.cursor_position"), ["ééé xyz", 3]
        )
        word = daemon.word("öld")
        desktop.holds("ééé öld xyz")
        daemon.word("nëw", replaces=[word])
        desktop.holds("ééé nëw xyz")

    def test_arabic_persian_cyrillic_and_greek_are_revised_whole(self, desktop, daemon):
        revise_other_scripts(daemon, desktop.holds)

    def test_a_word_that_is_scratched_out_at_once_does_not_count_as_lost(self, desktop, daemon):
        first = daemon.word("one")
        desktop.holds("one")
        daemon.gesture("scratch-out", daemon.word("two"))
        time.sleep(3)  # the typist looks for its words after two seconds
        daemon.word("once", replaces=[first])
        desktop.holds("once")
        assert not daemon.request("status")["field"].get("kept")

    def test_a_new_line_can_be_undone(self, desktop, daemon):
        daemon.word("one")
        line = daemon.gesture("newline")
        daemon.gesture("undo", daemon.word("two", space_before=False))
        daemon.gesture("undo", line)
        daemon.word("three")
        desktop.holds("one three")

    def test_a_password_is_not_shown_corrected_or_spaced(self, desktop, daemon):
        daemon.word("a")
        desktop.holds("a")
        daemon.forget()
        desktop.ask("password.set_text(''), password.grab_focus()")
        desktop.keys("p")
        becomes(lambda: desktop.ask("password.get_text()"), "p")
        daemon.await_context("")
        daemon.word("word", "ward", confidence=0.1)
        becomes(lambda: desktop.ask("password.get_text()"), "pword")
        daemon.preview("secret")
        assert desktop.ghost() == ""
        desktop.ask_for_alternatives()
        desktop.keys("2")
        becomes(lambda: desktop.ask("password.get_text()"), "pword2")
        assert "secret" not in desktop.ghost()
        daemon.preview("")
        assert not daemon.heard("correct")
        desktop.ask("view.grab_focus()")
        desktop.keys("a")
        desktop.holds("aa")

    def test_nothing_is_deleted_from_a_field_that_changed_the_word(self, desktop, daemon):
        desktop.ask(
            "seen.update(hook=buffer.connect('end-user-action',"
            " lambda _: buffer.set_text(buffer.props.text.replace('teh', 'the'))))"
        )
        word = daemon.word("teh")
        desktop.holds("the")
        desktop.ask("buffer.disconnect(seen['hook'])")
        daemon.word("ten", replaces=[word])
        desktop.holds("the ten")


class InputMethod(Readable):
    def test_a_symbol_keeps_its_lines(self, desktop, daemon):
        daemon.word("Ann\nLeiden", symbol="signature")
        desktop.holds("Ann\nLeiden")


class TestAccessibleX11(Readable):
    kind = AccessibleX11

    def test_a_word_that_the_field_refuses_is_kept(self, desktop, daemon):
        desktop.ask(
            "seen.update(hook=buffer.connect('insert-text',"
            " lambda *_: buffer.stop_emission_by_name('insert-text')))"
        )
        daemon.word("full")
        becomes(lambda: daemon.request("status")["field"].get("kept"), 1)
        desktop.ask("buffer.disconnect(seen['hook'])")
        desktop.run(*PEND, "type", "--put")
        desktop.holds("full")

    def test_words_that_a_revision_erased_in_vain_are_kept(self, desktop, daemon):
        _, word, _ = daemon.words("one سؤال two")
        desktop.holds("one سؤال two")
        desktop.ask(
            "seen.update(hook=buffer.connect('delete-range', lambda *_:"
            " len(buffer.props.text) == 6 and buffer.stop_emission_by_name('delete-range')))"
        )
        daemon.word("new", replaces=[word])
        becomes(lambda: daemon.request("status")["field"].get("kept"), 2)
        desktop.ask("buffer.disconnect(seen['hook'])")
        desktop.clear()
        desktop.run(*PEND, "type", "--put")
        desktop.holds("new two")

    def test_a_word_is_spaced_after_a_click(self, desktop, daemon):
        desktop.ask("buffer.set_text('Dear')")
        desktop.run("xdotool", "click", "1")
        daemon.await_context("Dear")
        daemon.word("Ann")
        desktop.holds("Dear Ann")


class TestX11(EveryWay):
    kind = X11

    @pytest.mark.parametrize("layout", ["fr", "ru,de"])
    def test_the_layout_does_not_matter(self, desktop, daemon, layout):
        require("setxkbmap")
        desktop.run("setxkbmap", layout)
        try:
            daemon.word("azqwy, 1É@")
            desktop.holds("azqwy, 1É@")
        finally:
            desktop.run("setxkbmap", "us")

    def test_caps_lock_does_not_matter_and_stays_on(self, desktop, daemon):
        desktop.keys("Caps_Lock")
        daemon.word("Small")
        desktop.holds("Small")
        desktop.keys("38", "Caps_Lock")
        desktop.holds("SmallA")

    def test_a_word_waits_while_control_is_held(self, desktop, daemon):
        desktop.run("xdotool", "keydown", "ctrl")
        daemon.word("quit")
        desktop.run("xdotool", "sleep", "0.3", "keyup", "ctrl")
        desktop.holds("quit")
        assert desktop.seen("chords") == []

    def test_the_hotkey_is_the_programs_while_an_editor_has_the_pen(self, desktop, daemon):
        with daemon.client() as editor:
            editor.claim("editor")
            wait_for(lambda: desktop.ask_for_alternatives() or desktop.seen("chords"))
        daemon.await_target(None)

    def test_the_right_word_is_typed_with_dead_keys_and_altgr(self, desktop, daemon):
        desktop.run("setxkbmap", "de")
        try:
            daemon.word("fete", "fate")
            desktop.holds("fete")
            desktop.ask_for_alternatives()
            wait_for(lambda: "fate" in desktop.menu())
            desktop.keys("41", "49", "26", "108+24", "Return")  # the codes of f ^ e AltGr+q
            desktop.holds("fê@")
            wait_for(lambda: "Learn this correction?" in desktop.menu())
            desktop.keys("n")
            becomes(desktop.menu, "")
            assert not daemon.heard("correct")
        finally:
            desktop.run("setxkbmap", "us")

    @pytest.mark.parametrize(("layout", "typed"), [("ru", "фы"), ("gr", "ασ"), ("ara", "شس")])
    def test_the_keys_of_other_scripts_are_letters(self, desktop, daemon, layout, typed):
        desktop.run("setxkbmap", f"{layout},us")
        try:
            desktop.keys("38")
            desktop.holds(typed[0])
            daemon.word("one", "once")
            desktop.holds(f"{typed[0]} one")
            desktop.keys("37+64+33")  # the codes of Ctrl+Alt+P
            wait_for(lambda: "once" in desktop.menu())
            desktop.keys("38", "39", "Return")
            desktop.holds(f"{typed[0]} {typed}")
            desktop.keys("Escape")
            becomes(desktop.menu, "")
        finally:
            desktop.run("setxkbmap", "us")

    def test_the_right_word_is_typed_in_the_second_layout(self, desktop, daemon):
        desktop.run("setxkbmap", "us,ru", "-option", "grp:caps_toggle")
        try:
            daemon.word("one", "once")
            desktop.holds("one")
            desktop.ask_for_alternatives()
            wait_for(lambda: "once" in desktop.menu())
            desktop.tap(66, 38, 39)  # Caps Lock switches the layout
            becomes(desktop.menu, "The right word: ??_")  # a window's name is Latin-1
            desktop.tap(66, 36)
            desktop.holds("фы")
            desktop.keys("Escape")
            becomes(desktop.menu, "")
        finally:
            desktop.run("setxkbmap", "us", "-option", "")

    def test_a_word_that_could_not_be_erased_exactly_is_held(self, desktop, daemon):
        first = daemon.word("سؤال", settled=False)
        wait_for(desktop.ghost)
        desktop.holds("")
        daemon.word("می\u200cروم", replaces=[first])
        desktop.holds("می\u200cروم")

    def test_a_line_break_in_text_is_no_key(self, desktop, daemon):
        daemon.word("ls\nrm", symbol="two-lines")
        desktop.holds("ls rm")

    def test_a_doubtful_word_is_noted(self, desktop, daemon):
        daemon.word("maybe", confidence=0.2)
        becomes(desktop.note, "maybe?")

    def test_tk_reads_keys_that_were_bound_anew(self, desktop, daemon):
        """Tk looks a key up before it handles the changes of the layout that came with it."""
        if not importlib.util.find_spec("_tkinter"):
            missing("Tk for this Python")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with running([sys.executable, "-c", TK_FIELD], env=desktop.env, **pipes) as field:

            def text():
                print(file=field.stdin, flush=True)
                return field.stdout.readline().rstrip("\n")

            assert field.stdout.readline() == "focused\n"
            words = ["abcdefghijklm", "ÀÉÎõßŒλΩж€→", "nopqrstuvwxyz"]
            for count, word in enumerate(words, 1):
                daemon.word(word)
                becomes(text, " ".join(words[:count]))
        desktop.run("xdotool", "search", "--onlyvisible", "--name", "field", "windowfocus")
        desktop.ready()

    def test_the_borrowed_keys_come_back_even_after_a_kill(self, desktop, daemon):
        def layout():
            return desktop.run("xkbcomp", "-xkb", desktop.env["DISPLAY"], "-").stdout.decode()

        daemon.word("αβγδεζηθικλμνξοπρστυφχψω")
        desktop.holds("αβγδεζηθικλμνξοπρστυφχψω")
        assert "U03C9" in layout()
        desktop.typist.kill()
        desktop.stop_typist()
        desktop.start_typist()
        daemon.word("!", space_before=False)
        desktop.holds("αβγδεζηθικλμνξοπρστυφχψω!")
        assert desktop.stop_typist() == ""
        assert "U03" not in layout()
        desktop.start_typist()


class TestIBus(InputMethod):
    kind = IBus

    def test_the_state_and_doubt_show_in_the_panel(self, desktop, daemon):
        daemon.preview("may")
        becomes(lambda: desktop.seen("state"), "pend: writing")
        daemon.word("maybe", confidence=0.2)
        becomes(desktop.note, "maybe?")
        becomes(lambda: desktop.seen("state"), "pend: connected")

    def test_a_pause_gives_the_users_engine_back(self, desktop, daemon):
        def engine():
            return desktop.ask("bus.get_global_engine().get_name()")

        desktop.ask("bus.set_global_engine_async('xkb:us::eng', -1, None, None)")
        becomes(engine, "xkb:us::eng")
        daemon.word("mine")
        desktop.holds("mine")
        assert engine() == "pend"
        daemon.request("pause")
        try:
            becomes(lambda: desktop.seen("state"), "pend: paused")  # "mine" can still be corrected
            desktop.keys("End")
            becomes(engine, "xkb:us::eng")
        finally:
            daemon.request("resume")
        becomes(engine, "pend")


@pytest.mark.skipif(not os.environ.get("PEND_TEST_GNOME"), reason="slow; set PEND_TEST_GNOME=1")
class TestGnome(InputMethod):
    kind = Gnome

    def test_named_actions_press_only_the_listed_keys(self, desktop, daemon):
        """GNOME lets no input method hold Ctrl. The letter must not be typed in its place."""
        daemon.gesture("undo")
        daemon.word("end")
        desktop.holds("end")

    def test_correcting(self, desktop, daemon):
        word = daemon.word("déar", "clear")
        desktop.holds("déar")
        desktop.ask_for_alternatives()
        time.sleep(1)  # the shell draws the candidates, and tells no other program
        desktop.keys("2")
        desktop.holds("clear")
        assert wait_for(lambda: daemon.heard("correct"))[0]["id"] == word


class TestWayland(InputMethod):
    kind = Wayland

    def test_a_program_without_an_input_method_gets_keys_and_no_deletions(self, desktop, daemon):
        desktop.ask("plain.grab_focus()")
        wait_for(lambda: desktop.keys("minus") or desktop.seen("keys"))
        desktop.ask("seen.update(keys='')")
        text = "".join(map(chr, [*range(33, 127), *range(0x3B1, 0x3C9)]))
        word = daemon.word(text, space_before=False)
        becomes(lambda: desktop.seen("keys"), text)
        daemon.word(text, replaces=[word])
        daemon.word("É\n")
        becomes(lambda: desktop.seen("keys"), f"{text} É ")
