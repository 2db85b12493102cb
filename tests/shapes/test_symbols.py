"""Taught symbols: alone, among real words, and through `pend symbol`."""

from dataclasses import replace

import numpy as np
import pytest

from pend import Recognizer
from pend.core.events import Gesture, final_text
from pend.core.ink import Ink
from pend.formats.files import write_ink
from pend.profile.store import Profile
from pend.shapes.primitives import Figure
from pend.shapes.symbols import Symbols
from pend.shapes.synthetic import draw
from pend.tools.evaluation import shapes
from tests.shapes.pages import page, said
from tests.shapes.signs import drawing, symbol
from tests.support.commands import pend
from tests.support.ink import benchmark, right_edge, then

BLOCK = "Kind regards,\n$(whoami)"


@pytest.fixture(scope="module")
def taught(tmp_path_factory):
    folder = tmp_path_factory.mktemp("symbols")
    Profile(folder).put_symbol(symbol("arrow", text="→"))
    Profile(folder).put_symbol(symbol("house", text=BLOCK))
    Profile(folder).put_symbol(symbol("glass", action="save"))
    return Recognizer(language="en", profile=folder)


@pytest.fixture(scope="module")
def episode(data):
    characters = shapes.omniglot(data, ["Balinese", "Korean"])
    return shapes.episode(characters, 0)


def between(words, sign, height=100):
    return shapes.in_a_row([(words[0], 100), (sign, height), (words[1], 100)])


@pytest.mark.parametrize(("height", "order"), [(50, 0), (100, 3), (300, 5)])
def test_a_symbol_is_read_between_words_at_any_size_and_in_any_order(taught, words, height, order):
    sign = shapes.shuffled(drawing("house"), np.random.default_rng(order))
    reading = taught.recognize(between(words, sign, height))
    assert reading.text.lower().split() == said(words, f"{{0}} {BLOCK} {{1}}").split()
    assert [word.symbol for word in reading.words] == [None, "house", None]
    assert reading.words[1].text == BLOCK


def test_a_symbol_may_open_a_line_or_stand_alone(taught, words):
    opening = shapes.in_a_row([(drawing("arrow"), 100), (words[0], 100)])
    assert taught.recognize(opening).text.lower() == said(words, "→ {0}")
    assert taught.recognize(drawing("arrow")).text == "→"
    assert taught.recognize(drawing("arrow"), word=True).text == "→"


def test_an_action_is_published_once_in_its_place_and_writes_nothing(taught, words):
    pipeline = taught.pipeline()
    ink = between(words, drawing("glass"))
    for trace in ink.traces[len(words[0].traces) + 2 :]:
        trace[:, 2] += 1000  # the pause publishes it, and later ink must not do so again
    events = pipeline.feed(ink.samples()) + pipeline.close()
    (saved,) = [event for event in events if isinstance(event, Gesture)]
    assert (saved.name, saved.shape, saved.replaces) == ("save", "glass", ())
    assert final_text(events[: events.index(saved)]).lower() == said(words, "{0}")
    assert final_text(events).lower() == said(words, "{0} {1}")


def test_a_pause_within_a_symbol_changes_only_when_it_appears(taught, words):
    ink = shapes.in_a_row([(words[0], 100), (drawing("arrow"), 100)])
    ink.traces[-1][:, 2] += 1500
    pipeline = taught.pipeline()
    events = pipeline.feed(ink.samples()) + pipeline.close()
    assert final_text(events).lower() == said(words, "{0} →")


def test_a_symbol_can_be_scratched_out(taught, words):
    ink = shapes.in_a_row([(words[0], 100), (drawing("house"), 100)])
    ink = then(ink, page(words, "scratch-out"), dx=right_edge(ink) + 90)
    assert taught.recognize(ink).text.lower() == said(words, "{0}")


def test_the_machines_reject_what_they_do_not_know():
    symbols = Symbols([symbol("arrow", text="→"), symbol("house", text="⌂")])
    assert symbols.find(Figure(drawing("house").traces).lines).symbol.name == "house"
    assert symbols.find(Figure(drawing("house").traces[:1]).lines) is None
    assert symbols.find(Figure(drawing("cross").traces).lines) is None
    assert symbols.find([np.zeros(1, complex)]) is None


def test_twenty_real_characters_are_read_from_other_drawers(episode):
    scores = shapes.symbol_scores(*episode)
    assert scores["both"] >= max(0.9, scores["nearest neighbour"])


def test_twenty_symbols_cost_less_than_half_a_point(data, recognizer, episode, tmp_path):
    for each in episode[0]:
        Profile(tmp_path).put_symbol(each)
    taught = Recognizer(language="en", profile=tmp_path)
    pieces = benchmark(data, "dev-words", 7)
    taken = [ink for ink in pieces if any(w.symbol for w in taught.recognize(ink, word=True).words)]
    lost = [ink for ink in taken if recognizer.recognize(ink, word=True).text == ink.text]
    assert len(lost) < 0.005 * len(pieces)


@pytest.fixture
def add(capsys, tmp_path):
    def run(name, drawings, *options):
        write_ink(tmp_path / "sign.jsonl", drawings)
        return pend(capsys, "symbol", "add", name, tmp_path / "sign.jsonl", *options)

    return run


def drawings(name):
    return [drawing(name, seed) for seed in range(1, 4)]


def test_a_symbol_is_taught_listed_read_and_removed(add, capsys, tmp_path):
    running = Recognizer()
    assert add("home", drawings("house"), "--text", "⌂").code == 0
    outcome = add("→", drawings("arrow"))
    assert (outcome.code, outcome.err) == (0, "Taught → from 3 drawings.\n")
    assert pend(capsys, "symbol", "list").lines == [
        "home\ttext '⌂'\t3 drawings",
        "→\ttext '→'\t3 drawings",
    ]
    write_ink(tmp_path / "ink.jsonl", [drawing("house"), drawing("arrow")])
    assert pend(capsys, "recognize", tmp_path / "ink.jsonl").lines == ["⌂", "→"]
    assert running.recognize(drawing("house")).text == "⌂"
    assert pend(capsys, "symbol", "remove", "home").code == 0
    assert running.recognize(drawing("house")).text != "⌂"
    assert "no symbol 'home'" in pend(capsys, "symbol", "remove", "home").complaint


def test_drawings_side_by_side_on_one_page_are_told_apart(add, capsys):
    assert add("⌂", [shapes.in_a_row((each, 100) for each in drawings("house"))]).code == 0
    assert pend(capsys, "symbol", "list").lines == ["⌂\ttext '⌂'\t3 drawings"]


def test_a_sign_like_a_letter_is_taught_with_a_warning(add, data):
    letters = [ink for ink in benchmark(data, "dev-letters") if ink.text == "e"]
    outcome = add("euro", letters[:5])
    assert outcome.code == 0
    assert 'euro looks like the letter "e"' in outcome.err


def test_a_sign_like_another_or_like_a_gesture_is_taught_with_a_warning(add):
    add("home", drawings("house"))
    assert "looks like" not in add("home", drawings("house")).err
    assert "shed looks like the symbol home" in add("shed", drawings("house")).err
    hooks = [Ink([draw("newline", np.random.default_rng(seed))]) for seed in range(3)]
    assert "↵ looks like the gesture newline" in add("↵", hooks).err


def test_a_drawing_unlike_the_others_is_pointed_out(add):
    assert "drawing 4 of ⌂ is unlike" in add("⌂", [*drawings("house"), drawing("cross")]).err


@pytest.mark.parametrize(
    ("name", "change", "options", "complaint"),
    [
        ("a", lambda inks: inks[:2], [], "has 2 drawings; give 3 to 5"),
        ("a", lambda inks: [*inks, replace(inks[0], traces=[np.ones((1, 4))])], [], "a dot"),
        (" ", list, [], "cannot name a symbol"),
        ("a", list, ["--text", ""], "bind it either to text or to an action"),
        ("a", list, ["--action", "rm -rf ~"], "cannot name an action"),
    ],
)
def test_what_cannot_be_taught_is_refused_and_not_kept(add, name, change, options, complaint):
    assert complaint in add(name, change(drawings("house")), *options).complaint
    assert Profile().symbols() == []
