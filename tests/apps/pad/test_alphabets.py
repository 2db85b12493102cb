"""Making an alphabet in the page."""

from tests.support.alphabets import spelt
from tests.support.pad import expect, handwritten


def leftward(text, right, **place):
    traces = handwritten(text, x=0, **place)
    for trace in traces:
        trace[:, 0] = right - trace[:, 0]
    return traces


def test_an_alphabet_is_prompted_for_written_in_and_deleted(page, writer, daemon, profile):
    page.get_by_role("tab", name="Alphabets").click()
    page.get_by_label("Call it").fill("runes")
    page.get_by_label("Its letters").fill(spelt("dlo"))
    expect(page.get_by_label("Runs to the left")).to_be_checked()
    page.get_by_label("Words, one a line").fill(spelt("old\ndoll\nodd\nmoon"))
    for letter in "dlo":
        if letter == "o":
            page.get_by_role("button", name="Make the language").click()
            expect(page.locator("#toast")).to_contain_text(f"“{spelt('o')}” first")
        expect(page.locator("#letter")).to_have_text(spelt(letter))
        writer.draw(leftward(letter, 110, baseline=95), on="#letter-boxes .paper >> nth=0")
        page.get_by_role("button", name="Next letter").click()
    expect(page.locator("#letter-list .done")).to_have_count(3)
    try:
        page.get_by_role("button", name="Make the language").click()
        expect(page.locator("#alphabet-list")).to_contain_text("3 letters, 3 words")
        expect(page.locator("#alphabet-notes")).to_contain_text("1 of 4 words")
        expect(page.get_by_label("Language", exact=True)).to_have_value("runes")
        assert profile.alphabet("runes").right_to_left

        page.get_by_role("tab", name="Write").click()
        writer.draw(leftward("old", 600))
        expect(page.locator("#text")).to_have_text(spelt("old"))

        page.get_by_role("tab", name="Alphabets").click()
        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_label("Delete the alphabet runes").click()
        expect(page.locator("#alphabet-list li")).to_have_count(0)
        assert daemon.request("status")["language"] == "en" and not profile.alphabets()
    finally:
        daemon.request("language", language="en")
