"""The panel in real windows, typing into GTK, with a pointer and a simulated tablet."""

from pathlib import Path

import numpy as np
import pytest
from PIL import ImageChops

from pend.apps.panel.theme import LIGHT
from pend.profile.store import Profile
from pend.shapes.synthetic import cross_out
from tests.apps.pad.paper import install_mirrored_english
from tests.apps.panel.desktops import centred, handwritten, pixels_of, stroke
from tests.apps.programs import becomes
from tests.support.daemon import PEND, wait_for
from tests.support.tablet_firmware import Pose


def lessons(daemon):
    return [each.text for each in Profile(daemon.request("profile")["folder"]).lessons()]


def other_reading(desktop):
    wait_for(lambda: desktop.probe("bool(panel.scene.page)"))
    return desktop.probe("[c.action[2] for c in panel.scene.page.controls if c.label][-1]")


def test_the_pointer_writes_into_the_application_and_two_taps_correct_a_word(desktop, daemon):
    desktop.write("one old house")
    first, second, third = desktop.read(3)
    desktop.holds(f"{first} {second} {third}")
    desktop.tap(first)
    desktop.tap(other := other_reading(desktop), page=True)
    desktop.holds(f"{other} {second} {third}")
    becomes(lambda: lessons(daemon), [other])
    desktop.tap("undo")
    desktop.holds(f"{first} {second} {third}")
    assert desktop.ask("view.has_focus()")


def test_keys_and_signs(desktop):
    desktop.write("me")
    [word] = desktop.read(1)
    for name in ("signs", "@", "signs", "_", "backspace", "space", "signs", "%", "newline"):
        desktop.tap(name, page=len(name) == 1)
    desktop.holds(f"{word}@ %\n")


def test_a_tablet_shows_its_ink_and_corrects_with_no_keyboard(desktop, pen, daemon):
    pen.draw(handwritten("the old man went home", 20, 40, scale=1))
    words = desktop.read(5)
    assert pixels_of(LIGHT.read_ink, desktop.picture().crop((20, 40, 700, 160))) > 300

    pen.tap(words[1])
    pen.tap(other := other_reading(desktop), page=True)
    words[1] = other
    desktop.holds(" ".join(words))
    becomes(lambda: lessons(daemon), [other])

    pen.tap(words[3])
    x, y = desktop.cell(1)
    pen.draw_on_panel(centred("a", x, y + 14, scale=6))
    words[3] = "want"
    desktop.holds(" ".join(words))
    pen.tap("close_page")

    left, _, _, bottom = desktop.word_box(words[2])
    pen.draw_on_panel(handwritten("woman", left + 8, bottom - 20, scale=3))
    words[2] = "woman"
    desktop.holds(" ".join(words))

    left, top, right, bottom = desktop.word_box(words.pop(1))
    pen.draw_on_panel(stroke((left + 4, (top + bottom) / 2), (right - 4, (top + bottom) / 2)))
    desktop.holds(" ".join(words))


def test_the_cursor_of_a_hovering_pen_aims_a_scratch_out(desktop, pen):
    pen.draw(handwritten("one old house", 20, 40, scale=1))
    first, _, third = desktop.read(3)
    box = desktop.probe("panel.canvas.words[1].box")
    on_screen = f"panel.canvas.view.to_panel({box[0]}, {box[3]}, False).toTuple()"
    pen.aim(desktop.probe(on_screen))
    assert pen.place == pytest.approx((box[0], box[3]), abs=2)
    pen.draw([cross_out("to and fro", np.random.default_rng(1), box)])
    desktop.holds(f"{first} {third}")
    becomes(lambda: desktop.probe("len(panel.canvas.words)"), 2)


def test_words_are_split_and_joined_and_a_letter_is_corrected_in_the_strip(desktop, daemon):
    for word in ("somethimg", "else"):
        daemon.request("insert", text=word)
    desktop.holds("somethimg else")
    left, top, right, bottom = desktop.word_box("somethimg")
    desktop.draw(centred("n", left + 0.8 * (right - left), bottom - 20))
    desktop.holds("something else")
    x = left + 0.52 * (right - left)
    desktop.draw(stroke((x, top + 8), (x, bottom - 2)))
    desktop.holds("some thing else")
    gap = desktop.word_box("thing")[0]
    desktop.draw(stroke((gap - 16, bottom - 18), (gap, bottom - 6), (gap + 16, bottom - 18)))
    desktop.holds("something else")


def test_words_that_the_user_has_typed_behind_stay_as_they_are(desktop):
    desktop.write("hello")
    [word] = desktop.read(1)
    desktop.holds(word)
    desktop.keys("x")
    desktop.holds(word + "x")
    wait_for(lambda: not desktop.daemon.request("recent")["ids"])
    desktop.tap(word)
    desktop.tap(other_reading(desktop), page=True)
    wait_for(lambda: "cannot change" in desktop.probe("panel.state.message"))
    desktop.keys("y")
    desktop.holds(word + "xy")


def test_under_review_the_text_waits_and_outlasts_the_daemon(desktop, daemon, tablet):
    desktop.tap("review")
    daemon.await_target("panel")
    desktop.write("old house")
    first, second = desktop.read(2)
    daemon.kill()
    becomes(lambda: desktop.probe("panel.state.status.state"), "offline")
    daemon.start()
    daemon.await_target("panel")
    becomes(
        lambda: desktop.probe("[e.key[0] for e in panel.words.entries]"),
        [daemon.request("status")["session"]] * 2,
    )
    desktop.tap(first)
    desktop.tap(first.upper(), page=True)
    becomes(desktop.strip, [first.upper(), second])
    desktop.holds("")
    desktop.tap("send")
    desktop.holds(f"{first.upper()} {second}")
    desktop.tap("review")
    becomes(lambda: desktop.probe("panel.words.reviewing"), False)


def test_a_password_leaves_nothing_on_the_screen(desktop, pen, daemon):
    daemon.request("insert", text="earlier")
    desktop.holds("earlier")
    desktop.ask("password.grab_focus()")
    becomes(lambda: desktop.probe("panel.state.status.is_private"), True)
    blank = desktop.steady_picture()
    pen.draw(handwritten("secret", 20, 40, scale=1))
    pen.leave()
    wait_for(lambda: desktop.ask("password.props.text"))
    desktop.probe("panel.presence.show(stays=True)")
    assert ImageChops.difference(desktop.steady_picture(), blank).getbbox() is None
    desktop.ask("view.grab_focus()")
    becomes(lambda: desktop.probe("panel.state.status.is_private"), False)
    assert desktop.strip() == [] and desktop.probe("panel.canvas.is_empty")


def test_the_switches(desktop, daemon):
    def status(key):
        return lambda: daemon.request("status")[key]

    for page, key, other, usual in [
        ("languages", "language", "nl", "en"),
        ("modes", "mode", "code", "text"),
    ]:
        for value in (other, usual):
            desktop.tap(page)
            desktop.tap(value, page=True)
            becomes(status(key), value)
    desktop.tap("toggle")
    becomes(status("writing"), False)
    desktop.write("me")  # the pen is a pointer now, and writes on the panel
    desktop.holds(*desktop.read(1))
    desktop.tap("toggle")
    becomes(status("writing"), True)


def test_it_appears_with_the_ink_fades_after_it_and_then_sleeps(desktop, pen, tablet):
    desktop.run(*PEND, "panel", "--toggle")
    becomes(lambda: desktop.probe("panel.presence.visible"), False)
    hidden = desktop.steady_picture()
    pen.draw(handwritten("me", 20, 40, scale=1))
    desktop.read(1)
    assert ImageChops.difference(desktop.picture(), hidden).getbbox()
    becomes(lambda: desktop.probe("panel.presence.visible"), False)
    assert ImageChops.difference(desktop.steady_picture(), hidden).getbbox() is None

    def wakes():
        def count():
            tasks = Path(f"/proc/{desktop.panel.pid}/task").glob("*/status")
            return [
                line for task in tasks for line in task.read_text().splitlines() if "ctxt" in line
            ]

        before = count()
        tablet.move([Pose(*pen.place + 1)] * 200)  # a pen that lies on the tablet
        return count() != before

    desktop.run(*PEND, "panel")
    becomes(lambda: desktop.probe("panel.presence.visible"), True)
    becomes(wakes, False)


def test_it_is_dragged_and_docked_and_other_windows_make_room(desktop):
    def height():
        return desktop.ask("window.get_size().height")

    desktop.ask("window.maximize()")
    wait_for(lambda: height() > 500)
    left, top, *_ = place = desktop.probe("panel.presence.rect.getRect()")
    for step in (-60, 60):
        desktop.draw(stroke((380, 14), (380 + step, 14 + step)))
        moved = [left - 60, top - 60, *place[2:]] if step < 0 else place
        becomes(lambda: desktop.probe("panel.presence.rect.getRect()"), moved)
    desktop.tap("dock")
    wait_for(lambda: height() < 360)
    desktop.write("me", x=200)
    desktop.holds(*desktop.read(1))
    assert desktop.steady_picture().width == 1024
    desktop.tap("dock")
    wait_for(lambda: height() > 500)
    assert desktop.probe("panel.presence.rect.getRect()") == place
    assert desktop.ask("view.has_focus()")


def test_it_is_a_client_like_any_other(desktop):
    assert not {"numba", "numpy"} & set(desktop.probe("list(sys.modules)"))


def test_text_that_runs_to_the_left(desktop, daemon):
    install_mirrored_english(daemon)
    daemon.request("language", language="mirror")
    try:
        for word in ("كتاب", "خانه", "من"):
            daemon.request("insert", text=word)
        desktop.holds("كتاب خانه من")
        first, second = desktop.word_box("كتاب"), desktop.word_box("خانه")
        assert first[2] > 700 and first[0] == pytest.approx(second[2], abs=1)
        gap, bottom = first[0], first[3]
        desktop.draw(stroke((gap + 16, bottom - 18), (gap, bottom - 6), (gap - 16, bottom - 18)))
        desktop.holds("كتابخانه من")
        desktop.tap("كتابخانه")
        (x, y), (next_x, _) = desktop.cell(7), desktop.cell(6)
        assert x < next_x
        desktop.draw(stroke((x + 24, y), (x - 24, y)))
        desktop.holds("كتابخان من")
    finally:
        daemon.request("language", language="en")
