import pytest

from pend.text.script import shipped_script


@pytest.mark.parametrize(
    ("script", "text"),
    [
        ("arabic", "في المدينة على كل مكان"),
        ("arabic", "أين إبراهيم؟ شيء، مسؤول"),
        ("arabic", "عام ١٩٤٨ أو 2024/05/17"),
        ("persian", "می\u200cکنیم یکی ۴۵۶"),
        ("cyrillic", "Ёжик съел №5"),
        ("greek", "Ευφυΐα της γλώσσας"),
    ],
)
def test_a_text_comes_back_from_its_labels(script, text):
    script = shipped_script(script)
    assert script.can_spell(text)
    assert script.composed(script.spelling(text)) == text


def test_a_number_is_spelt_in_the_order_that_the_line_meets_it():
    assert shipped_script("arabic").spelling("عام 1948.") == "عام 8491."


def test_arabic_and_persian_share_their_shapes_and_keep_their_code_points():
    arabic, persian = shipped_script("arabic"), shipped_script("persian")
    assert arabic.spelling("كبير ١٢") == persian.spelling("کبیر ۱۲")
    assert arabic.spelling("علي") != arabic.spelling("على")


def test_vowel_marks_and_tatweel_need_no_label():
    assert shipped_script("arabic").spelling("مُحَمَّـد") == "محمد"
