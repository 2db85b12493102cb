"""The label on X11 has a font, and no layout engine."""

import unicodedata

from pend.apps.typing.x11.bidi import visual


def names(text):
    return [unicodedata.name(character).removeprefix("ARABIC LETTER ") for character in text]


def test_arabic_is_joined_and_begins_at_the_right():
    assert names(visual("بيت")) == ["TEH FINAL FORM", "YEH MEDIAL FORM", "BEH INITIAL FORM"]


def test_a_non_joiner_parts_its_letters_and_is_not_drawn():
    assert names(visual("ب\u200cت")) == ["TEH ISOLATED FORM", "BEH ISOLATED FORM"]


def test_each_number_of_a_menu_stays_with_its_reading():
    assert unicodedata.normalize("NFKC", visual("[1 ب]  2 ت  3 س")) == "س 3  ت 2  [ب 1]"
    assert visual("[1 ёж]  2 ΐώ") == "[1 ёж]  2 ΐώ"
