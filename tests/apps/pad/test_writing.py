"""The page in Chromium, with the real server, daemon and recogniser behind it."""

import os
import signal
from difflib import SequenceMatcher

import numpy as np
import pytest

from pend.core.ink import Ink
from pend.motor.synthesis import write
from pend.shapes import synthetic
from tests.apps.pad.paper import install_mirrored_english
from tests.apps.programs import children_of
from tests.support.daemon import events_until, next_event, wait_for, words_of
from tests.support.pad import PX_PER_MM, Writer, expect, handwritten, running_pad

WORDS = "button.word"
INKS = "#sheet svg > g:has(g)"
TRACES = "#sheet svg g g:not(.gone)"


def gesture(name, size, at):
    return [synthetic.draw(name, np.random.default_rng(3), size, at)]


def line(x, y, length=80):
    return [np.array([(x + k * length / 8, y + k * k / 2, 10 * k, 0.5) for k in range(9)])]


def written(page, count):
    """The text, once there are this many words and no ink waits to be read."""
    expect(page.locator(WORDS)).to_have_count(count)
    expect(page.locator(".ghost")).to_have_text("")
    return page.locator("#text").text_content()


def said(daemon, text, *others, at=0):
    """A word of a simulated tablet, with this very text."""
    samples = [[at, 0, 0, 0.5], [at + 9, 6, 50, 0.5], [at + 9, 6, 50, 0]]
    daemon.request("say", topic="ink", event={"type": "ink", "source": "x", "samples": samples})
    return daemon.word(text, *others, source="x", box=[at, 0, at + 9, 6], traces=[0])


def choose_by_keys(page, *keys):
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#chooser")).to_be_visible()
    for key in keys:
        page.keyboard.press(key)


@pytest.mark.parametrize("pointer", ["pen", "mouse", "touch"])
def test_a_word_appears_under_its_ink(page, writer, pointer):
    writer.write("hello", pointer=pointer, x=200)
    assert SequenceMatcher(None, written(page, 1), "hello").ratio() > 0.7
    ink, word = (page.locator(each).first.bounding_box() for each in (INKS, WORDS))
    assert ink["x"] < word["x"] + word["width"] / 2 < ink["x"] + ink["width"]
    assert 0 < word["y"] - ink["y"] - ink["height"] < 40


def test_every_coalesced_sample_arrives_with_its_time_and_pressure(page, writer, daemon):
    [trace] = handwritten("me")
    listener = daemon.client("ink")
    page.evaluate("""() => addEventListener("pointermove", () => {
        window.moves = (window.moves ?? 0) + 1;
        for (const end = performance.now() + 150; performance.now() < end; );
    })""")
    writer.draw([trace])
    samples = []
    while not samples or samples[-1][3]:
        samples += next_event(listener, type="ink")["samples"]
    got = np.array(samples[:-1])
    assert page.evaluate("moves") < len(trace) - 1 and len(got) == len(trace)
    np.testing.assert_allclose(got[:, :2] * PX_PER_MM, trace[:, :2], atol=1)
    np.testing.assert_allclose(got[:, 2] - got[0, 2], trace[:, 2], atol=1)
    np.testing.assert_allclose(got[:, 3], trace[:, 3], atol=0.01)
    assert page.locator(f"{TRACES} path").count() > 1  # one for each width


def test_palms_and_stray_clicks_leave_no_ink(page, writer):
    writer.draw(line(300, 200), pointer="touch", radius=40)
    page.mouse.click(500, 400)
    expect(page.locator(TRACES)).to_have_count(0)
    writer.draw(line(100, 60))
    writer.draw(line(300, 200), pointer="touch")  # a finger, but of the hand that holds the pen
    writer.draw(line(600, 330, length=1)[:1], pause_s=2)
    expect(page.locator(TRACES)).to_have_count(2)
    writer.draw([np.array([(800, 200, 0, 0.5), (801, 201, 20, 0.5)])])  # a pen's tap
    expect(page.locator(TRACES)).to_have_count(2)


def test_the_first_trace_takes_the_words_from_another_application(page, writer, daemon):
    editor = daemon.client("text")
    editor.claim("editor")
    writer.write("me")
    word = next_event(editor, type="word")
    assert word["target"] == word["source"] and word["traces"] == [0]
    page.evaluate("dispatchEvent(new Event('blur'))")
    daemon.await_target(None)


def test_gestures_edit_and_undo_brings_ink_back(page, writer):
    writer.write("one  hello")
    text = written(page, 2)
    traces = page.locator(TRACES).count()
    ink = page.locator(INKS).first.bounding_box()
    writer.draw(gesture("scratch-out", ink["width"] + 30, (ink["x"] - 30, 64)), pause_s=1)
    assert written(page, 1) == text.split()[1]
    writer.draw(gesture("undo", 220, (500, 70)), pause_s=1)
    assert written(page, 2) == text
    expect(page.locator(WORDS)).to_have_text(text.split())
    expect(page.locator(TRACES)).to_have_count(traces)
    writer.draw(gesture("backspace", 160, (500, 70)), pause_s=1)
    expect(page.locator("#text")).to_have_text(text[:-1])


def test_the_eraser_end_removes_a_word(page, writer):
    writer.write("hello")
    written(page, 1)
    # The browser's input protocol has no eraser, so these events are the page's own.
    page.evaluate("""() => {
        const sheet = document.querySelector("#sheet"), { x, y } = sheet.getBoundingClientRect();
        const fire = (type, at, buttons) => sheet.dispatchEvent(new PointerEvent(type, {
            pointerId: 1, pointerType: "pen", button: 5, buttons, pressure: 0.5,
            clientX: x + at, clientY: y + 78,
        }));
        fire("pointerdown", 80, 32);
        for (let at = 85; at < 190; at += 5) fire("pointermove", at, 32);
        fire("pointerup", 190, 0);
    }""")
    assert written(page, 0) == ""
    expect(page.locator(TRACES)).to_have_count(0)


def test_a_tablet_is_mirrored_live_and_its_words_flow(page, daemon):
    listener = daemon.client("text")
    first, second = write("hello"), write("world", 1)
    for trace in second.traces:
        trace[:, 2] += first.traces[-1][-1, 2] + 900  # in the same place, as on a blind tablet
    rows = Ink(first.traces + second.traces).samples().tolist()
    daemon.request("ink", source="hid:simulated", samples=rows[:40], patience=60)
    expect(page.locator(TRACES)).to_have_count(1)
    expect(page.locator("#toggle")).to_be_visible()

    # The same pen may move the pointer too.
    twin = Writer(page)
    twin.clock -= 3
    twin.draw(line(300, 200), pointer="mouse")
    answer = daemon.request("ink", source="hid:simulated", samples=rows[40:], end=True)
    assert len(written(page, 2).split()) == 2
    words = words_of(events_until(listener, answer["text_seq"]))
    expect(page.locator(WORDS)).to_have_text([word["text"] for word in words])
    expect(page.locator(TRACES)).to_have_count(len(first.traces + second.traces))
    one, other = (each.bounding_box() for each in page.locator(INKS).all())
    assert one["x"] + one["width"] < other["x"]


def test_text_is_never_html(page, daemon, profile):
    text = "<b>x</b>&amp;"
    said(daemon, text, "<i>y</i>")
    assert written(page, 1) == text
    page.click(WORDS)
    expect(page.locator("#alternatives div").nth(1)).to_contain_text("<i>y</i>")
    page.click("#explain-open")
    expect(page.locator("#explanation img")).to_have_js_property("naturalWidth", 1100)
    page.keyboard.press("Escape")
    page.click("#copy")
    expect(page.locator("#toast")).to_have_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == text
    profile.add_words([text])
    page.get_by_role("tab", name="Taught").click()
    expect(page.locator("#words li")).to_contain_text(text)
    assert page.locator("b, i").count() == 0


def test_a_word_is_corrected_or_deleted_by_keyboard_alone(page, daemon, profile):
    said(daemon, "dear", "clear")
    said(daemon, "sky", at=20)
    written(page, 2)
    page.focus("#scroller")
    choose_by_keys(page, "ArrowDown", "Enter")
    expect(page.locator("#text")).to_have_text("clear sky")
    # The daemon does not know this word's ink, so it is the page's copy that is kept.
    assert [lesson.text for lesson in wait_for(profile.lessons)] == ["clear"]
    choose_by_keys(page, "ArrowUp", "Tab", "Tab", "Tab", "Tab", "Enter")
    assert written(page, 1) == "clear"
    daemon.await_context("clear")
    page.click("#clear")
    assert written(page, 0) == ""
    daemon.await_context("")
    page.click("#undo")
    assert written(page, 1) == "clear"
    expect(page.locator(TRACES)).to_have_count(1)
    page.keyboard.press("Control+z")
    assert written(page, 2) == "clear sky"
    page.click("#redo")
    assert written(page, 1) == "clear"


def test_light_and_dark(page):
    def brightness():
        colour = page.evaluate("getComputedStyle(document.body).backgroundColor")
        return int(colour.removeprefix("rgb(").split(",")[0])

    assert brightness() > 200
    page.emulate_media(color_scheme="dark")
    assert brightness() < 50
    page.click("#theme")
    assert brightness() > 200


def test_every_view_fits_a_small_screen(page):
    page.set_viewport_size({"width": 320, "height": 560})
    page.get_by_role("tab", name="Write").focus()
    for view in ("enrol", "symbols", "alphabets", "taught", "write"):
        page.keyboard.press("ArrowRight")
        expect(page.locator(f"#{view}")).to_be_visible()
        for part in ("html", "main"):
            assert page.locator(part).evaluate("(e) => e.scrollWidth <= e.clientWidth"), view
    expect(page.locator("#copy")).to_be_in_viewport(ratio=1)


def test_the_slim_form_keeps_the_latest_word_and_its_correction_in_sight(page, daemon):
    page.click("#slim")
    page.set_viewport_size({"width": 500, "height": 230})
    for number in range(12):
        said(daemon, f"word{number}", "one", "two", "three", "four", at=20 * number)
    written(page, 12)
    expect(page.locator(WORDS).first).not_to_be_in_viewport()
    expect(page.locator(WORDS).last).to_be_in_viewport(ratio=1)
    page.locator(WORDS).last.click()
    expect(page.locator("#word-delete")).to_be_in_viewport(ratio=1)
    assert page.url.endswith("?slim")


def test_full_paper_moves_up(page, writer):
    page.set_viewport_size({"width": 700, "height": 290})
    writer.write("me", x=520)
    wait_for(lambda: page.locator("#scroller").evaluate("(e) => e.scrollTop") > 60)


def test_ink_and_text_survive_a_reload_and_can_still_be_edited(page, writer, daemon):
    writer.write("one  hello")
    said(daemon, "tablet")
    text, traces = written(page, 3), page.locator(TRACES).count()
    page.reload()
    assert written(page, 3) == text
    expect(page.locator(TRACES)).to_have_count(traces)
    ink = page.locator(INKS).first.bounding_box()
    writer.draw(gesture("scratch-out", ink["width"] + 30, (ink["x"] - 30, 64)), pause_s=1)
    assert written(page, 2) == text.split(maxsplit=1)[1]


def test_forms_of_one_word_share_a_row(page, daemon, profile):
    said(daemon, "have", "have.", "hare", "Have", "Hare")
    page.click(WORDS)
    expect(page.locator("#alternatives button:first-child")).to_have_text(["have", "hare"])
    page.get_by_role("button", name="Hare", exact=True).click()
    expect(page.locator("#text")).to_have_text("Hare")
    wait_for(profile.lessons)


def test_the_pad_starts_a_daemon_that_has_died_and_reads_what_was_written_meanwhile(window, home):
    (home / "config/pend").mkdir()
    (home / "config/pend/config.toml").write_text('[daemon]\nsources = ["none"]\n')
    with running_pad(os.environ | {"PEND_KEY": ""}) as pad, window.new_page() as page:
        page.goto(pad.address)
        expect(page.locator("#state")).to_have_text("Ready")
        writer = Writer(page)
        writer.write("hello")
        first = written(page, 1)
        os.kill(*children_of(pad.pid), signal.SIGKILL)
        expect(page.locator("#state")).not_to_have_text("Ready")
        writer.write("world", baseline=208)
        assert written(page, 2).startswith(first + "\n")
        expect(page.locator("#state")).to_have_text("Ready")


def test_a_language_that_runs_to_the_left_flows_from_the_right(page, daemon):
    install_mirrored_english(daemon)
    daemon.request("language", language="mirror")
    try:
        expect(page.locator("#language")).to_have_value("mirror")
        for number, text in enumerate(["كتاب", "جميل"]):
            said(daemon, text, at=20 * number)
        assert written(page, 2) == "كتاب جميل"
        margin, first, second = (
            each.bounding_box()["x"]
            for each in [page.locator("#margin"), *page.locator(INKS).all()]
        )
        assert margin > first > second > 500
    finally:
        daemon.request("language", language="en")
