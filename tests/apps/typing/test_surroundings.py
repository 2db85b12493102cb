"""Reports that Firefox gives only now and then, while it deletes."""

import pytest

from pend.apps.typing.surroundings import Around, SurroundingText

HALF_DONE = [Around("one twc", "", selected=True), Around("one tw", "c")]


@pytest.fixture
def text():
    text = SurroundingText()
    text.report(Around("one twc", ""))
    text.expect_edit("c", "o")
    return text


@pytest.mark.parametrize("report", HALF_DONE)
def test_a_deletion_under_way_is_not_the_users_doing(text, report):
    assert not text.report(report)
    assert not text.ends_with("two")
    assert not text.report(Around("one two", ""))
    assert text.ends_with("two")


@pytest.mark.parametrize("report", HALF_DONE)
def test_the_same_report_is_the_users_once_the_edit_has_shown(text, report):
    text.report(Around("one two", ""))
    assert text.report(report)


@pytest.mark.parametrize(
    ("before", "is_safe"), [("one two", True), ("één two", False), ("", False)]
)
def test_an_old_report_counts_only_plain_bytes_rightly(before, is_safe):
    text = SurroundingText()
    text.report(Around(before, ""))
    text.expect_edit("", " x")
    assert text.counts_bytes_of("x") == is_safe
    text.report(Around(f"{before} x", ""))
    assert text.counts_bytes_of("x")


@pytest.fixture
def composing():
    text = SurroundingText()
    text.report(Around("the quick brown fox jumps over", ""))
    text.expect_ghost(" the l")
    text.expect_edit("", " the")
    text.expect_ghost(" la")
    return text


@pytest.mark.parametrize(("end", "after"), [(" th", "e"), (" the l", "")])
def test_leftovers_of_preedit_text_are_not_the_users_doing(composing, end, after):
    assert not composing.report(Around(f"the quick brown fox jumps over{end}", after))
    assert not composing.ends_with("the")
    assert not composing.report(Around("the quick brown fox jumps over the", ""))
    assert composing.ends_with("the")


def test_a_click_elsewhere_is_noticed_beside_preedit_text(composing):
    assert composing.report(Around("the", " quick brown fox jumps over the"))


def test_typing_beside_preedit_text_is_noticed_once_that_is_gone(composing):
    typed = Around("the quick brown fox jumps over thex", "")
    composing.expect_ghost("")
    assert [composing.report(typed), composing.report(typed)] == [False, True]


def test_the_late_echo_of_one_key_is_not_taken_for_that_of_the_next():
    text = SurroundingText()
    text.report(Around("one two", ""))
    text.expect_key()
    text.learn_outcome("one tw")
    text.expect_key()
    assert not text.report(Around("one tw", ""))
    assert not text.report(Around("one t", ""))
    assert text.ends_with("one t")


def test_typing_is_noticed_once_a_word_has_replaced_the_preedit_text(composing):
    composing.expect_edit("", " lazy")
    assert not composing.report(Around("the quick brown fox jumps over the lazy", ""))
    assert composing.report(Around("the quick brown fox jumps over the lazyx", ""))


def test_the_rest_of_preedit_text_may_stand_after_a_word_that_was_committed_from_it():
    text = SurroundingText()
    text.report(Around("one", ""))
    text.expect_ghost(" two t")
    text.expect_edit("", " two")
    reports = [Around("one two", " t"), Around("one two", " t"), Around("one two", "")]
    assert not any(map(text.report, reports))
    assert text.ends_with(" two")


def test_preedit_text_in_a_first_report_is_not_expected_for_ever():
    text = SurroundingText()
    text.expect_ghost(" t")
    text.report(Around("one", " t"))
    for number in range(100):
        text.expect_ghost(f" t{number}")
    text.expect_edit("", " two")
    assert not text.report(Around("one two", ""))


def test_the_cursor_may_be_reported_inside_preedit_text():
    text = SurroundingText()
    text.report(Around("one", ""))
    text.expect_ghost(" two")
    assert not any(text.report(Around("one t", "wo")) for _ in range(2))
