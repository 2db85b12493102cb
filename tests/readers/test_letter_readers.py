"""The four readers beside the network, through the recogniser."""

import subprocess
import sys
from functools import cache
from random import Random
from xml.etree import ElementTree

import numpy as np
import pytest

from pend import PendError, Recognizer
from pend.apps.explain.figure import figure_of_words
from pend.core.events import final_words
from pend.core.ink import Ink
from pend.core.lesson import Lesson
from pend.motor.synthesis import write
from pend.readers.registry import READERS
from pend.tools.evaluation import readers as measured
from tests.support.ink import moved

OTHERS = [name for name in READERS if name != "network"]


@pytest.fixture(scope="module")
def using(tmp_path_factory):
    folder = tmp_path_factory.mktemp("profile")
    return cache(lambda name, **options: Recognizer(reader=name, profile=folder, **options))


def printed(text):
    """Synthetic letters that do not touch."""
    traces, right = [], 0.0
    for place, letter in enumerate(text):
        if letter != " ":
            ink = write(letter)
            x = np.concatenate(ink.traces)[:, 0]
            traces += moved(ink, dx=right - x.min(), ms=2000 * place).traces
        right += 7.0 if letter == " " else np.ptp(x) + 0.8
    return Ink(traces)


def ink_for(name, text):
    return printed(text) if name == "attention" else write(text)


def texts(picture, panel):
    found = ElementTree.fromstring(picture).find(f"{{*}}g[@id='{panel}']")
    return [each.text for each in found.iterfind(".//{*}text")][1:]


def explained(recognizer, ink):
    return figure_of_words(recognizer, ink, recognizer.recognize(ink, word=True).words, range(1))


@pytest.mark.parametrize("name", OTHERS)
def test_a_line_is_read_alike_however_its_samples_are_chunked(using, name):
    line = "the old man had gone home"
    recognizer, ink = using(name), ink_for(name, line)
    pipeline, events = recognizer.pipeline(), []
    for chunk in np.array_split(ink.samples(), 7):
        events += pipeline.feed(chunk)
    words = final_words(events + pipeline.close())
    assert " ".join(word.text for word in words) == recognizer.recognize(ink).text
    assert sum(word.text == text for word, text in zip(words, line.split(), strict=True)) >= 4
    for word in words:
        chances = [each.confidence for each in word.alternatives]
        assert len(chances) > 1 and chances == sorted(chances, reverse=True) and sum(chances) < 1.01


@pytest.mark.parametrize("name", OTHERS)
def test_a_lexicon_and_an_alphabet_bind_the_reader(using, name):
    ink = ink_for(name, "home")
    assert using(name, lexicon=("hone", "quiz")).recognize(ink, word=True).text == "hone"
    assert set(using(name, alphabet="hoen").recognize(ink, word=True).text) <= set("hoen")


@pytest.mark.parametrize("name", OTHERS)
def test_ink_that_is_no_writing_is_read_and_explained_all_the_same(using, name):
    def trace(points):
        return np.column_stack([points, 8.0 * np.arange(len(points)), np.ones(len(points))])

    tangle = np.random.default_rng(0).normal(size=(300, 2)).cumsum(axis=0)
    for lines in ([[(0, 0)]], [[(0, 0), (90, 0)]], [[(0, 9), (0, 0)]], [[(1, 1)]] * 3, [tangle]):
        ink = Ink([trace(np.array(line, float)) for line in lines])
        [word] = using(name).recognize(ink, word=True).words
        assert word.text and 0 <= word.confidence <= 1
        assert "nan" not in explained(using(name), ink).replace(word.text, "")


@pytest.mark.parametrize("name", OTHERS)
def test_explain_shows_the_letters_that_were_read(using, name):
    recognizer, ink = using(name), ink_for(name, "home")
    shown = texts(explained(recognizer, ink), "lattice" if name == "kohonen" else "graph")
    read = recognizer.recognize(ink, word=True).text
    assert len(read) > 2 and "".join(label[0] for label in shown).startswith(read)


def test_explain_names_the_parts_of_a_rule_and_ten_sequences(using):
    picture = explained(using("grammar"), write("had"))
    assert {"stem", "arch", "c-shape"} <= set(texts(picture, "letters"))
    assert len(set(texts(picture, "sequences"))) == 10


def test_attention_reads_the_same_in_any_order(using):
    ink = printed("mother")
    shuffled = Ink([each.copy() for each in Random(1).sample(ink.traces, len(ink.traces))])
    for trace in shuffled.traces:
        trace[:, 2] -= trace[0, 2]
    assert using("attention").recognize(shuffled, word=True).text == "mother"


def test_attention_steers_windows_over_a_joined_word(using):
    assert using("attention").recognize(write("handy"), word=True).text == "handy"


def test_a_rule_of_the_users_adds_an_allograph(home, tmp_path):
    def read():
        reader = Recognizer(reader="grammar", profile=tmp_path, literal=True)
        return reader.recognize(ink, word=True).text

    x, y = np.interp(np.linspace(0, 2, 40), [0, 1, 2], [0, 3, 6]), np.linspace(-8, 8, 40)
    ink = Ink([np.column_stack([x, np.abs(y), 10.0 * np.arange(40), np.ones(40)])])
    assert read() != "λ"
    (rules := home / "config/pend/letters.grammar").parent.mkdir()
    rules.write_text(
        "shape λ = rise:up fall:backslash\n"
        "    fall.dx / height > 0.15 ~ 0.1\n"
        "    rise.height / height > 0.7 ~ 0.1\n"
    )
    assert read() == "λ"
    rules.write_text("shape λ = up\n    wdth > 1\n")
    with pytest.raises(PendError, match=r"letters.grammar, line 2: there is no attribute `wdth`"):
        read()


def test_kohonen_learns_a_real_hand_from_words(using, hand):
    def right(reader):
        return sum(o.exact for o in measured.read(reader, (lesson.ink for lesson in others)))

    base, lessons = using("kohonen").watcher.base, hand[:50]
    others = [each for each in hand[50:] if each.text not in {e.text for e in lessons}][:25]
    taught = base.adapted(base.fine_tune([Lesson(each.ink, each.text) for each in lessons]))
    assert right(taught) >= right(base) + 3
    assert base.adapted(b"damaged") is None


def test_a_reader_that_is_not_in_use_is_not_imported():
    code = "import sys, pend; pend.Recognizer(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "pend.readers.network.reader" in loaded.split()
    assert not [name for name in OTHERS if READERS[name].rpartition(".")[0] in loaded]
    assert "pend.readers.graph" not in loaded
