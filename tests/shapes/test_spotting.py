"""Writing sets off no gesture, and gestures are found. None of this depends on the model."""

import numpy as np
import pytest

from pend.core.ink import Ink
from pend.formats.files import read_ink
from pend.motor.synthesis import write
from pend.shapes.bindings import Gestures, shipped_grammar
from pend.shapes.parser import Sieve, matches, rules_of
from pend.shapes.primitives import Figure
from pend.shapes.synthetic import NAMES, WAYS, draw
from pend.tools.evaluation import shapes
from tests.shapes.pages import line
from tests.support.ink import benchmark

GESTURES = Gestures.of({})


def set_off(pieces):
    return [shape for ink in pieces for shape in shapes.spotted(ink, GESTURES)]


@pytest.fixture(scope="module")
def text(data):
    return benchmark(data, "dev-text")


@pytest.fixture(scope="module")
def long_words(data):
    return [ink for ink in benchmark(data, "dev-words", 7) if len(ink.text) > 2]


@pytest.fixture(scope="module")
def signs(data):
    return list(read_ink(data / "gestures/gestures.jsonl.xz"))


@pytest.mark.parametrize("hand", [lambda ink: ink, shapes.barred_from_the_right])
def test_fewer_than_one_word_in_a_thousand_sets_off_a_gesture(text, hand):
    words = sum(len(ink.text.split()) for ink in text)
    assert len(set_off(map(hand, text))) < words / 1000


def test_writing_over_earlier_words_scratches_nothing_out(long_words):
    writers = {ink.writer for ink in long_words}
    own = [[ink for ink in long_words if ink.writer == writer] for writer in writers]
    piles = [shapes.written_over(inks[i : i + 3]) for inks in own for i in range(0, len(inks), 3)]
    assert len(set_off(piles)) <= 1


@pytest.mark.parametrize("phrase", ["mmm www", "zzz pizza Z", "Title that Fit", "a - b well-to-do"])
def test_the_traps_are_writing(phrase):
    ink = write(phrase)
    assert set_off([ink, shapes.barred_from_the_right(ink)]) == []


def test_the_bar_of_a_t_is_writing_once_its_stem_follows():
    bar = line((100, 0), (0, 0))
    assert set_off([Ink([bar, line((50, 0), (50, 120), ms=550)])]) == []
    assert set_off([Ink([bar, line((50, 0), (50, 120), ms=1000)])]) == ["backspace"]


@pytest.mark.parametrize("name", NAMES)
def test_synthetic_gestures_are_found_beside_real_words(long_words, name):
    rng = np.random.default_rng(5)
    pieces = [shapes.with_gesture(ink, name, rng) for ink in long_words[::8]]
    assert np.mean([set_off([ink]) == [name] for ink in pieces]) >= 0.95


@pytest.mark.parametrize("way", WAYS)
def test_synthetic_scribbles_are_found_over_real_words(long_words, way):
    rng = np.random.default_rng(5)
    pieces = [shapes.crossed_out(ink, way, rng) for ink in long_words[::8]]
    shape, least = ("strike-out", 0.85) if way == "line" else ("scratch-out", 0.93)
    assert np.mean([set_off([ink]) == [shape] for ink in pieces]) >= least


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("size", [1e-3, 1e5])
def test_a_gesture_needs_neither_units_nor_times(name, size):
    trace = draw(name, np.random.default_rng(0), size)
    trace[:, 2] = np.nan
    assert set_off([Ink([trace])]) == [name]


def test_rules_written_from_two_writers_read_the_real_signs_of_the_others(signs):
    others = [ink for ink in signs if ink.writer not in shapes.RULE_WRITERS][::5]
    assert np.mean([shapes.sign_of(ink) == ink.text for ink in others]) >= 0.95


def test_the_sieve_turns_most_writing_away_and_never_a_match(text, signs):
    grammar, rng = shipped_grammar(), np.random.default_rng(0)
    rules = rules_of(grammar, [shape for shape in grammar.shapes if shape in GESTURES.bindings])
    sieve = Sieve(rules)
    writing = [Figure([trace]) for ink in text[::20] for trace in ink.traces]
    drawn = [Figure([draw(name, rng)]) for name in NAMES * 10]
    for figure in writing + drawn + [Figure(ink.traces) for ink in signs[::40]]:
        assert matches(grammar, figure, rules=sieve(figure)) == matches(
            grammar, figure, None, rules
        )
    assert np.mean([not sieve(figure) for figure in writing]) > 0.6
