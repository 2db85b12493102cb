"""Real ink in the applications that used to garble it, each on its own desktop."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from rapidfuzz.distance import Levenshtein

from pend import Recognizer
from pend.apps.playback import play
from pend.formats.files import read_ink
from tests.apps.programs import becomes
from tests.apps.typing import applications as apps
from tests.apps.typing import sessions, table
from tests.support.daemon import PEND, wait_for, words_of

pytestmark = pytest.mark.timeout(400)


@pytest.fixture(scope="module")
def case(data):
    return lambda name: next(iter(read_ink(data.parent / "cases" / "typing" / f"{name}.jsonl")))


@pytest.fixture(scope="class")
def desktop(request, daemon):
    daemon.await_target(None)
    with request.cls.kind(daemon) as desktop:
        yield desktop
        assert desktop.typist.poll() is None, desktop.complaints.read_text()


@pytest.fixture
def write(desktop, daemon, case, tmp_path):
    """Plays cases into an application, and checks that it gets what the daemon published.

    That may differ a little from what `recognize` reads, since the field gives a context.
    """

    def write(application, *names, speed=0):
        def published(_mode):
            since = daemon.request("since", session=start["session"], seq=start["text_seq"])
            words = words_of(since["events"])
            return "".join(" " * word["space_before"] + word["text"] for word in words).lstrip()

        lines, start = list(map(case, names)), daemon.request("status")
        result = table.measure(application, lines, speed, published)
        assert result.arrived == result.expected
        recognizer = Recognizer(profile=tmp_path, mode=daemon.request("status")["mode"])
        read = " ".join(w for ink in lines for w in recognizer.recognize(ink).text.split())
        assert Levenshtein.normalized_distance(read, result.arrived) < 0.15
        return application.text()

    return write


def field(daemon):
    return daemon.request("status")["field"] or {}


def complains(desktop, text):
    wait_for(lambda: text in desktop.complaints.read_text())


def settings(desktop, text):
    """Restarts `pend type` with these settings."""
    file = Path(desktop.env["XDG_CONFIG_HOME"], "pend", "config.toml")
    file.parent.mkdir(exist_ok=True)
    file.write_text(text)
    desktop.stop_typist()
    try:
        desktop.start_typist()
    finally:
        file.unlink()


class TestX11:
    kind = sessions.X11

    @pytest.mark.parametrize("program", [apps.Writer, apps.BareWriter])
    def test_text_does_not_overtake_backspace(self, desktop, daemon, write, program):
        with program(desktop) as writer:
            text = write(writer, "pay")
            daemon.word("4:56", replaces=[daemon.word("1:54")])
            writer.holds(f"{text} 4:56")
            for _ in range(3):
                daemon.gesture("scratch-out", daemon.word("gone"))
                daemon.word("stays")
            writer.holds(f"{text} 4:56 stays stays stays")

    def test_words_stay_out_of_a_window_that_they_were_not_written_for(self, desktop, daemon):
        with apps.Qt5(desktop) as first:
            daemon.word("één")
            first.holds("één")
            pid = first.process.pid
            daemon.preview("late")
            wait_for(lambda: desktop.ghost() == "late")
            os.kill(pid, signal.SIGSTOP)
            daemon.words("late words")
            with apps.Gtk3(desktop) as second:
                os.kill(pid, signal.SIGCONT)
                complains(desktop, "a word was not typed: the focus went to another window")
                becomes(lambda: field(daemon).get("kept"), 2)
                daemon.word("here")
                second.holds("here")
                desktop.run(*PEND, "type", "--put")
                second.holds("here late words")
            assert first.text() == "één"
        assert "late" not in desktop.complaints.read_text()

    def test_typing_is_noticed_after_the_hotkey(self, desktop, daemon):
        with apps.Xterm(desktop) as terminal:
            daemon.word("dear", "clear")
            terminal.holds("dear")
            desktop.run("xdotool", "keydown", "ctrl+alt+p", "keyup", "ctrl+alt", "keyup", "p")
            wait_for(lambda: "clear" in desktop.menu())
            desktop.keys("Escape")
            becomes(desktop.menu, "")
            word = daemon.word("jim")
            terminal.holds("dear jim")
            desktop.keys("p", "p", "p")
            terminal.holds("dear jimppp")
            daemon.gesture("scratch-out", word)
            complains(desktop, "a word could not be deleted there")
            assert terminal.text() == "dear jimppp"

    def test_a_terminal_gets_no_key_that_runs_or_stops_a_command(self, desktop, daemon, case):
        with apps.Xterm(desktop) as terminal:
            becomes(lambda: daemon.request("status")["mode"], "code")
            assert field(daemon)["purpose"] == "terminal"
            for name in ("undo", "jim-newline"):
                play(daemon.client(), case(name), "case", 0)
            for name in ("redo", "save"):
                daemon.gesture(name)
            daemon.word("end", space_before=False)
            wait_for(lambda: terminal.text().endswith(" end"))
            assert terminal.text().isprintable()
            for name in ("undo", "newline"):
                complains(desktop, f"the gesture {name} presses no key in a terminal")

    def test_each_application_has_its_settings(self, desktop, daemon):
        settings(
            desktop,
            '[[type.app]]\nmatch = "xterm"\nhold = true\nmode = "number"\n'
            'actions = { newline = "Return", tab = false }\n'
            '[[type.app]]\nmatch = "gtk*"\noff = true\n',
        )
        with apps.Xterm(desktop) as terminal:
            becomes(lambda: daemon.request("status")["mode"], "number")
            word = daemon.word("1", settled=False)
            becomes(desktop.ghost, "1")
            assert terminal.text() == ""
            daemon.word("12", replaces=[word])
            for name in ("tab", "newline"):
                daemon.gesture(name)
            terminal.holds("12\r")
        with apps.Gtk3(desktop) as editor:
            daemon.word("word")
            complains(desktop, "pend is off in this program")
            assert editor.text() == ""
        settings(desktop, "")

    def test_firefox_tells_what_its_fields_are_for(self, desktop, daemon, write):
        with apps.Firefox(desktop) as firefox:
            text = write(firefox, "jim")
            desktop.click(400, 400)
            daemon.await_context(text)
            write(firefox, "java")
            assert firefox.text().startswith(f"{text} ")
            desktop.keys("Tab")
            becomes(lambda: field(daemon)["purpose"], "password")
            daemon.preview("secret")
            daemon.word("secret", "secrete", confidence=0.1)
            firefox.holds("secret")
            assert desktop.ghost() == ""
            for purpose, mode in [("url", "address"), ("email", "address"), ("number", "number")]:
                desktop.keys("Tab")
                becomes(lambda: field(daemon)["purpose"], purpose)
                becomes(lambda: daemon.request("status")["mode"], mode)
            desktop.keys("Tab")
            becomes(lambda: field(daemon)["purpose"], None)
            daemon.word("press")
            complains(desktop, "no text field has the focus")

    def test_a_word_is_spaced_after_a_click_in_a_field_that_is_not_read(
        self, desktop, daemon, write
    ):
        with apps.BareWriter(desktop) as writer:
            text = write(writer, "jim")
            desktop.click(400, 400)
            daemon.await_context("_")
            write(writer, "java")
            assert writer.text().startswith(f"{text} ")

    def test_a_label_goes_with_its_word(self, desktop, daemon):
        with apps.Gtk3(desktop) as editor:
            word = daemon.word("maybe", confidence=0.2)
            becomes(desktop.note, "maybe?")
            daemon.gesture("scratch-out", word)
            editor.holds("")
            assert desktop.note() == ""

    def test_a_gesture_that_does_nothing_is_reported(self, desktop, daemon):
        with apps.Gtk3(desktop):
            daemon.gesture("scratch-out")
            complains(desktop, "there was no handwritten word to scratch out")
            daemon.gesture("bold")
            complains(desktop, "the action bold has no key")

    def test_the_doctor_sees_a_typist_that_was_started_by_hand(self, desktop):
        doctor = subprocess.run([*PEND, "doctor"], env=desktop.env, capture_output=True, text=True)
        assert "through X11" in doctor.stdout


class TestX11WithIBus:
    kind = sessions.X11WithIBus

    def test_gtk4_gets_its_keys_in_order(self, desktop, write):
        with apps.Gtk4(desktop) as editor:
            write(editor, "little", "director")

    def test_qt_gets_its_keys_in_order(self, desktop, daemon):
        text = " ".join(["quick brown foxes jump over the lazy dog"] * 6)
        with apps.Qt5(desktop) as editor:
            daemon.words(text)
            editor.holds(text)

    def test_firefox_loses_no_key_that_comes_twice(self, desktop, daemon):
        text = " ".join(["Mississippi bookkeeper 110011"] * 6)
        with apps.Firefox(desktop) as firefox:
            daemon.words(text)
            firefox.holds(text)


class TestThroughIBus:
    kind = sessions.X11ThroughIBus

    def test_firefox_keeps_its_spaces(self, desktop, write):
        with apps.Firefox(desktop) as firefox:
            write(firefox, "little", "director", speed=3)

    def test_gtk4_takes_a_new_line_a_tab_and_a_backspace(self, desktop, daemon):
        with apps.Gtk4(desktop) as editor:
            daemon.word("one")
            for name in ("newline", "tab", "tab"):
                daemon.gesture(name)
            editor.holds("one\n\t\t")
            desktop.keys("x")
            editor.holds("one\n\t\tx")
            daemon.gesture("backspace")
            editor.holds("one\n\t\t")
            daemon.gesture("save")
            complains(desktop, "GTK 4 takes no keys from IBus")

    def test_revisions_do_not_pile_up_in_a_terminal(self, desktop, write):
        with apps.Vte(desktop) as terminal:
            write(terminal, "director", "digits", speed=4)

    def test_a_word_for_no_field_is_kept(self, desktop, daemon):
        becomes(lambda: field(daemon)["purpose"], None)
        daemon.word("lost")
        complains(desktop, "a word was not typed: no text field has the focus")
        with apps.Gtk3(desktop) as editor:
            desktop.run(*PEND, "type", "--put")
            editor.holds("lost")

    def test_the_users_engine_comes_back_after_a_kill(self, desktop):
        becomes(desktop.engine, "pend")
        desktop.typist.kill()
        becomes(desktop.engine, "xkb:us::eng")
        desktop.start_typist()


class TestSway:
    kind = sessions.Sway

    def test_firefox_keeps_its_spaces(self, desktop, write):
        with apps.Firefox(desktop) as firefox:
            write(firefox, "jim", "director", speed=3)

    def test_gtk4_loses_no_more_than_the_revised_letters(self, desktop, daemon):
        with apps.Gtk4(desktop) as editor:
            daemon.word("stays")
            word = daemon.word("äöü")
            editor.holds("stays äöü")
            daemon.word("aou", replaces=[word])
            editor.holds("stays aou")

    @pytest.mark.parametrize("program", [apps.Foot, apps.Qt5, apps.XWayland])
    def test_no_word_is_lost_or_doubled(self, desktop, write, program):
        with program(desktop) as application:
            write(application, "director", "digits", speed=6)
            write(application, *["little"] * 10)

    def test_a_held_word_is_scratched_out_before_it_is_typed(self, desktop, daemon):
        with apps.Foot(desktop) as terminal:
            first = daemon.word("stays")
            daemon.gesture("scratch-out", daemon.word("goes", settled=False))
            hand = daemon.word("hand", traces=[5, 6])
            terminal.holds("stays hand")
            daemon.word("handsome", replaces=[hand], traces=[5, 6, 7])
            terminal.holds("stays handsome")
            daemon.gesture("scratch-out", first)
            complains(desktop, "a word could not be deleted there")


class TestKWinWithFcitx:
    kind = sessions.KWinWithFcitx

    def test_the_words_arrive(self, desktop, daemon, write):
        assert desktop.run(*PEND, "type", "--check").stdout == b"the RemoteDesktop portal\n"
        with apps.Qt5(desktop) as editor:
            text = write(editor, "jim", "pay")
            daemon.word("Grüße→Ж", replaces=[daemon.word("Gruse")])
            editor.holds(f"{text} Grüße→Ж")
            assert field(daemon)["app"] == "qt5-editor"

    def test_fcitx_is_not_taken_for_ibus(self, desktop):
        command = [*PEND, "type", "--check", "--way", "ibus"]
        done = subprocess.run(command, env=desktop.env, capture_output=True, text=True)
        assert done.returncode == 1
        assert "takes no engines" in done.stderr


class TestGnome:
    kind = sessions.Gnome

    def test_words_that_come_together_all_arrive(self, desktop, write):
        with apps.Gtk4(desktop) as editor:
            write(editor, *["little", "java"] * 3)
