"""Floors on fixed samples of real ink by `dev` writers, a little under what is measured."""

import string

import pytest

from pend import Recognizer, read_ink
from pend.engine.lines import split
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import WriterState
from pend.readers.network.model import NetworkModel
from pend.tools.evaluation.changes import parse_change
from pend.tools.evaluation.scores import Scores
from tests.engine.overwritten import error_percent, groups, laid_out
from tests.support.ink import benchmark


def figures(recognizer, pieces, word):
    scores = Scores(lambda _: True)
    for ink in pieces:
        scores.add(ink, recognizer.recognize(ink, word=word), 0.0)
    return scores.as_map()


@pytest.fixture(scope="module")
def words(data):
    return benchmark(data, "dev-words", every=13)


@pytest.fixture(scope="module")
def plain(recognizer, words):
    return figures(recognizer, words, word=True)


def test_words(plain):
    assert plain["exact"] >= 89
    assert plain["top5"] >= 96.5


def test_confident_words_are_many_and_right(plain):
    assert plain["sure"] >= 77
    assert plain["sure_right"] >= 96.5


def test_running_text(recognizer, data):
    found = figures(recognizer, benchmark(data, "dev-text", every=3), word=False)
    assert found["cer"] <= 2.3
    assert found["wer"] <= 11


def test_letters(data):
    recognizer = Recognizer(alphabet=string.ascii_lowercase)
    assert figures(recognizer, benchmark(data, "dev-letters", every=6), word=True)["exact"] >= 94.5


@pytest.mark.parametrize(
    "change",
    ["rotate=15", "rotate=-15", "slant=20", "slant=-20", "rate=60", "rate=1000", "untimed"],
)
def test_another_hand_or_tablet_costs_little(recognizer, words, plain, change):
    changed = map(parse_change(change), words)
    assert figures(recognizer, changed, word=True)["exact"] >= plain["exact"] - 3


def test_a_word_is_hardly_ever_taken_for_two_lines(data):
    # A high dot, the cap of a T and the stem of a p all lie clear of the ink before them.
    words = benchmark(data, "dev-words", every=3)
    pieces = map(smoothed_traces, words)
    assert sum(len(split(traces, WriterState())) > 1 for traces in pieces) <= 0.0025 * len(words)


def test_words_on_top_of_each_other_read_nearly_as_well_as_side_by_side(recognizer, data):
    chosen = groups(benchmark(data, "dev-words"))[::16]
    beside, on_top = (
        error_percent(recognizer, [laid_out(words, way, 600) for words in chosen])
        for way in (False, True)
    )
    assert on_top <= beside + 1.5


def test_signs_are_not_taken_for_letters(recognizer, data):
    pieces = list(read_ink(data.parent / "cases/reading/signs.jsonl"))
    assert [recognizer.recognize(ink).text for ink in pieces] == [ink.text for ink in pieces]


def test_the_language_model_keeps_the_strings_that_the_network_saw(recognizer, data):
    pieces, literal = (
        list(read_ink(data.parent / "cases/reading/strings.jsonl")),
        Recognizer(literal=True),
    )
    seen, read = (
        {i.text for i in pieces if r.recognize(i).text == i.text} for r in (literal, recognizer)
    )
    assert seen <= read and "git commit -m fix" in read and len(read) >= 5


@pytest.mark.parametrize(("name", "every"), [("pendigits", 4), ("detexify-signs", 1)])
def test_lone_digits_and_signs(recognizer, data, name, every):
    pieces = list(read_ink(data / f"signs/{name}/dev.jsonl.xz"))[::every]
    assert figures(recognizer, pieces, word=True)["exact"] >= 80


def test_a_lone_sharp_s_is_read(recognizer, data):
    pieces = [i for i in read_ink(data / "signs/detexify-signs/dev.jsonl.xz") if i.text == "ß"]
    assert figures(recognizer, pieces, word=True)["exact"] >= 50


def test_a_second_language_costs_little(words, plain):
    mixed = figures(Recognizer(language="de+en"), words, word=True)
    assert mixed["exact"] >= plain["exact"] - 2


@pytest.mark.parametrize("language", ["de", "fr", "nl", "es", "de+en"])
def test_numbers_stay_whole_in_every_language(recognizer, data, language):
    numbers = [i for i in benchmark(data, "dev-text") if sum(map(str.isdigit, i.text)) >= 7]
    english, other = (
        figures(r, numbers, False) for r in (recognizer, Recognizer(language=language))
    )
    assert other["cer"] <= english["cer"] + 2.5


def test_other_views_put_more_doubtful_words_right_than_wrong(recognizer, data, monkeypatch):
    words = benchmark(data, "dev-words", every=2)
    with_views = figures(recognizer, words, word=True)["exact"]
    monkeypatch.setattr(NetworkModel, "with_other_views", lambda _, first: first)
    assert with_views >= figures(recognizer, words, word=True)["exact"] + 0.15
