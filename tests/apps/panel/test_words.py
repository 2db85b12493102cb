"""Folding alternatives, and editing text that runs to the left."""

import pytest

from pend.apps.editing.choices import choices
from pend.apps.editing.document import Entry
from pend.apps.editing.edits import edit_by
from pend.apps.editing.line import Line
from pend.apps.editing.traces import PenTrace
from pend.apps.panel.joining import joined_forms
from pend.core.events import Alternative
from tests.apps.panel.desktops import stroke


def folded(*readings):
    entry = Entry(readings[0], alternatives=tuple(Alternative(text, 0.1) for text in readings))
    return [[form.text for form in choice.forms] for choice in choices(entry)]


@pytest.mark.parametrize(
    ("readings", "groups"),
    [
        (
            ["have", "have.", "hare", "Have", "Hare,"],
            [["have", "Have", "HAVE", "have."], ["hare", "Hare,"]],
        ),
        (['"It,', "It"], [['"It,', '"it,', '"IT,', "It"]]),
        ([".", ","], [["."], [","]]),
        (["it's", "its"], [["it's", "It's", "IT'S"], ["its"]]),
    ],
)
def test_each_reading_is_offered_once_among_the_forms_of_its_word(readings, groups):
    assert folded(*readings) == groups


def test_the_short_labels_of_a_long_word_differ():
    readings = ["McDonald", "Mcdonald", "MCDonald", "McDonald,", "Mcdonald,", "(McDonald"]
    [choice] = choices(
        Entry(readings[0], alternatives=tuple(Alternative(t, 0.1) for t in readings))
    )
    assert len({form.label for form in choice.forms}) == len(choice.forms) == 8


def word(text, left):
    [ink] = stroke((left + 20, 0), (left, 8))
    return Entry(text, traces=(PenTrace(ink.tolist()),), leftward=True)


def test_a_bow_joins_words_that_run_to_the_left_in_their_order():
    line = Line.of_ink([word("كتاب", 60), word("خانه", 30), word("من", 0)], leftward=True)
    [bow] = stroke((62, 9), (55, 12), (48, 9))
    edit = edit_by(line, [PenTrace(bow.tolist())], ask=None)
    assert (edit.first, edit.end, edit.words[0].text) == (0, 2, "كتابخانه")


def test_a_number_keeps_its_digits_in_order_on_a_line_that_runs_to_the_left():
    line = Line.of_ink([word("۳۴", 30), word("۱۲", 0)], leftward=True)
    [bow] = stroke((32, 9), (25, 12), (18, 9))
    assert edit_by(line, [PenTrace(bow.tolist())], ask=None).words[0].text == "۱۲۳۴"


def test_a_letter_in_a_cell_has_the_form_that_it_has_in_its_word():
    shown = [each.replace("\u200d", "-") for each in joined_forms("كتاب")]
    assert shown == ["ك-", "-ت-", "-ا", "ب"]
    assert joined_forms("می\u200cرود")[1:4] == ["\u200dی", "\u200c", "ر"]
    assert joined_forms("book") == list("book")
