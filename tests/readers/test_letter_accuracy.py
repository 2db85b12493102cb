"""The readers beside the network on real ink: floors on small samples of the `dev` writers."""

import string
from statistics import mean

import pytest

from pend.core.ink import Ink
from pend.tools.evaluation import alphabets
from pend.tools.evaluation.readers import Run, characters_right, detected, english, read, taught
from pend.tools.evaluation.scans import ink_of, picture_of_word


@pytest.fixture(scope="module")
def run(data):
    return Run(data, "dev", [], None)


@pytest.fixture(scope="module")
def russian(run):
    """A reader made of one sample of each letter, and that writer's words."""
    letters, words = alphabets.russian_writers(run)[0]
    return alphabets.reader_for("shape-vectors", letters, alphabets.short_list(words), True), words


def exact(reader, pieces):
    return mean(outcome.exact for outcome in read(reader, pieces))


def test_the_detector_and_the_grammar_name_lone_letters(run):
    letters = run.some(run.pieces("letters"), 200)
    assert detected(letters) > 0.85
    assert exact(english("grammar", True, 1, string.ascii_lowercase), letters) > 0.78


def test_attention_reads_print_whose_traces_are_shuffled(run):
    assert exact(english("attention"), run.printed("shuffled", 40)) >= 0.7


def test_the_grammar_reads_cursive_with_no_lexicon(run):
    cursive = [ink for ink in run.pieces("words") if ink.extra.get("style") == "cursive"]
    words = run.some([ink for ink in cursive if ink.text.islower()], 40)
    outcomes = read(english("grammar", literal=True, top=10), words)
    assert characters_right(outcomes, best_of=10) > characters_right(outcomes) > 0.5


def test_one_sample_of_each_letter_reads_that_writers_cursive_and_pictures_of_it(russian):
    reader, words = russian
    assert exact(reader, words) > 0.8
    pictures = [Ink(ink_of(picture_of_word(ink)[0]).traces, ink.text) for ink in words[:9]]
    assert exact(reader, pictures) > 0.5


def test_a_correction_mends_the_same_word_written_again(run):
    letters, words = alphabets.russian_writers(run)[1]
    reader = alphabets.reader_for("shape-vectors", letters, alphabets.short_list(words), True)
    first, again = words[:9], words[9:18]
    assert exact(taught(reader, first), again) > exact(reader, again)
