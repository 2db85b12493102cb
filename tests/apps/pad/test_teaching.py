"""Teaching in the page, and what the profile holds afterwards."""

import string
from urllib.parse import unquote

import numpy as np
import pytest

from pend.apps.pad.prompts import PROMPTS, _from_lexicon
from pend.core.lesson import Lesson
from pend.motor.synthesis import write
from pend.text.catalog import installed
from pend.text.language_file import LanguageFile
from tests.support.pad import expect

ENGLISH = PROMPTS["en"]


def show(page, view):
    page.get_by_role("tab", name=view).click()


def star(turn, x=80, y=70):
    corners = 45 * np.exp(1j * (np.arange(6) * 0.8 * np.pi + turn - np.pi / 2)) + complex(x, y)
    path = np.interp(np.linspace(0, 5, 31), np.arange(6), corners)
    return [np.column_stack([path.real, path.imag, 25 * np.arange(31), np.full(31, 0.5)])]


@pytest.mark.parametrize(
    ("language", "own"), [("en", ""), ("de", "äöüß"), ("fr", "éèç"), ("nl", "ë")]
)
def test_the_prompts_cover_letters_and_digits(language, own):
    assert set(string.ascii_letters + string.digits + own) <= set("".join(PROMPTS[language]))


def test_any_other_language_is_enrolled_with_words_of_its_lexicon():
    lines = _from_lexicon(LanguageFile.load(installed()["de"]))
    assert set(string.ascii_lowercase + "äöü") <= set("".join(lines)) and len(lines) < 30


def test_enrolment_follows_the_chosen_language(page, daemon):
    show(page, "Enrol")
    try:
        page.get_by_label("Language").select_option("de")
        expect(page.locator("#prompt")).to_have_text(PROMPTS["de"][0])
        assert daemon.request("status")["language"] == "de"
    finally:
        daemon.request("language", language="en")


def test_a_correction_is_listed_explained_and_deleted(page, writer, profile):
    writer.write("melo")
    page.click("button.word")
    page.get_by_label("The right word").fill("meloh")
    page.keyboard.press("Enter")
    expect(page.locator("#toast")).to_contain_text("earnt")
    expect(page.locator("#text")).to_have_text("meloh")
    assert [(each.text, each.kind) for each in profile.lessons()] == [("meloh", "correction")]

    show(page, "Taught")
    expect(page.locator("#lessons b")).to_have_text(["meloh"])
    page.locator("#lessons").get_by_role("button", name="Explain").click()
    expect(page.locator("#explanation img")).to_have_js_property("naturalWidth", 1100)
    assert "Allograph lattice" in unquote(page.get_attribute("#explanation a", "href"))
    page.keyboard.press("Escape")
    page.locator("#lessons").get_by_label("Delete meloh").click()
    expect(page.locator("#summary")).to_contain_text("No ink yet")
    assert not profile.lessons() and not profile.words()


def test_words_are_added_and_deleted(page, profile):
    show(page, "Taught")
    page.get_by_label("A word to add").fill("two words")
    page.keyboard.press("Enter")
    expect(page.locator("#toast")).to_contain_text("is not one word")
    page.get_by_label("A word to add").fill("Kohonen")
    page.keyboard.press("Enter")
    expect(page.locator("#words li")).to_have_count(1)
    assert profile.words() == ["Kohonen"]
    page.get_by_label("Delete Kohonen").click()
    expect(page.locator("#words li")).to_have_count(0)
    assert not profile.words()


def test_enrolment_takes_the_prompt_and_nothing_else(page, writer, daemon, profile):
    show(page, "Enrol")
    expect(page.locator("#prompt")).to_have_text(ENGLISH[0])
    page.click("#enrol-next")
    expect(page.locator("#toast")).to_contain_text("no ink")
    writer.write("o", on="#enrol .paper")
    page.click("#enrol-next")
    expect(page.locator("#toast")).to_contain_text("does not look like the line")
    page.click("#enrol-undo")
    expect(page.locator("#enrol path")).to_have_count(0)
    assert not profile.lessons()

    # From a tablet, and in two lines.
    ink = write(ENGLISH[0].replace(" brown", "\nbrown"))
    daemon.play(ink)
    expect(page.locator("#enrol svg g g")).to_have_count(len(ink.traces))
    page.click("#enrol-next")
    expect(page.locator("#prompt")).to_have_text(ENGLISH[1])
    assert [lesson.text for lesson in profile.lessons()] == ["the quick", "brown fox"]
    expect(page.locator("#text")).to_be_empty()
    page.reload()
    show(page, "Enrol")
    expect(page.locator("#count")).to_contain_text("1 of")


def test_proposed_marks_are_mended_into_a_fused_pair(page, profile):
    profile.add([(Lesson(write("her"), "her"), [])])
    show(page, "Taught")
    page.get_by_role("button", name="Mark", exact=True).click()
    expect(page.locator("#marks b")).to_have_text(["h", "e", "r"])
    page.locator(".stroke[aria-label$='in e']").first.locator("circle").dispatch_event("click")
    for _ in range(page.locator(".stroke").count()):
        page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    page.keyboard.type("er\n")
    expect(page.locator("#marks b")).to_have_text(["h", "er"])
    page.fill("#label input", "him")
    page.click("#marks-save")
    expect(page.locator("#marker-fault")).to_contain_text("'er'")
    page.fill("#label input", "her")
    page.click("#marks-save")
    expect(page.locator("#lessons")).to_contain_text("Marked")
    [lesson] = profile.lessons()
    assert [mark.name for mark in lesson.marks] == ["h", "er"]


def test_a_sign_is_taught_written_and_deleted(page, writer, profile):
    show(page, "Symbols")
    page.get_by_label("Name", exact=True).fill("star")
    page.fill("#symbols textarea", "★")
    for box in range(3):
        if box == 2:
            page.get_by_role("button", name="Save").click()
            expect(page.locator("#toast")).to_contain_text("2 drawings")
        writer.draw(star(0.06 * box), on=f"#drawings .paper >> nth={box}")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#symbol-list")).to_contain_text("writes ★")

    show(page, "Write")
    writer.draw(star(0.04, x=200))
    expect(page.locator("button.word")).to_have_text("★")
    show(page, "Symbols")
    page.get_by_label("Delete the symbol star").click()
    expect(page.locator("#symbol-list li")).to_have_count(0)
    assert not profile.symbols()
