"""An alphabet from the command line, with synthetic ink that runs to the left."""

import json
from xml.etree import ElementTree

import pytest

from pend import Recognizer, write_ink
from pend.core.ink import Ink
from pend.core.lesson import Lesson
from pend.engine.teaching import teach
from pend.profile.store import Profile
from tests.support import alphabets
from tests.support.alphabets import WORDS, letters, spelt
from tests.support.daemon import Daemon, events_until, words_of


@pytest.fixture
def add(pend, tmp_path):
    def run(*more, name="runes", pieces=None, words=WORDS):
        write_ink(tmp_path / "letters.jsonl", pieces or letters())
        (tmp_path / "words.txt").write_text("\n".join(spelt(words).split()))
        files = tmp_path / "letters.jsonl", "--words", tmp_path / "words.txt"
        return pend("alphabet", "add", name, *files, "--rtl", *more)

    return run


@pytest.fixture
def line(tmp_path):
    write_ink(tmp_path / "line.jsonl", [alphabets.written("the old man")])
    return tmp_path / "line.jsonl"


def test_one_sample_of_each_letter_reads_joined_words(pend, add, line):
    assert "11 letters and 12 words" in add().err
    assert pend("alphabet").lines == ["runes\t11 letters\t11 samples\t12 words\tright to left"]
    assert "runes" in pend("language", "list").lines
    read = json.loads(pend("recognize", line, "--language", "runes", "--json").lines[0])
    assert read["text"] == spelt("the old man")
    first, _, last = read["words"]
    assert first["box"][0] > last["box"][2] and len(first["alternatives"]) > 1

    picture = ElementTree.fromstring(pend("explain", line, "--language", "runes").out)
    assert picture.find("{*}text").text == spelt("the old man")

    assert pend("alphabet", "remove", "runes").code == 0
    assert "no language 'runes'" in pend("recognize", line, "--language", "runes").complaint
    assert "no alphabet" in pend("alphabet", "remove", "runes").complaint


def test_an_alphabet_travels_with_the_profile(pend, add, line, tmp_path):
    add()
    other = "--profile", tmp_path / "other"
    pend("profile", "export", tmp_path / "export.jsonl")
    assert "1 alphabet" in pend("profile", "import", tmp_path / "export.jsonl", *other).err
    pend("profile", "forget", "--all")
    assert pend("alphabet").lines == []
    assert pend("recognize", line, "--language", "runes", *other).lines == [spelt("the old man")]


def test_a_correction_teaches_another_form_of_a_letter(pend, add, tmp_path):
    def with_capital_e(text, seed):
        return Ink(alphabets.written(text.replace("e", "E"), seed).traces, spelt(text))

    def read():
        return recognizer.recognize(with_capital_e("meals", 2), word=True).words[0]

    add()
    recognizer = Recognizer(language="runes", gestures=False)
    assert read().literal != spelt("meals")
    [kept] = teach(recognizer, [Lesson(with_capital_e("dream", 3), spelt("dream"))])
    assert kept.doubt is None and read().literal == spelt("meals")

    recognizer.watcher.relearn()
    assert read().literal == spelt("meals") and not recognizer.watcher.is_behind
    pend("alphabet", "remove", "runes")
    assert not Profile().lessons()


def test_a_label_that_does_not_fit_is_not_learnt_from(add):
    add()
    recognizer = Recognizer(language="runes", gestures=False)
    [kept] = teach(recognizer, [Lesson(alphabets.written("another"), spelt("old"))])
    assert "does not look like" in kept.doubt


def test_the_daemon_streams_an_alphabet_and_leaves_one_that_is_removed(pend, add, home):
    add()
    with Daemon("--language", "runes", root=home) as daemon:
        client = daemon.client("text")
        answer = daemon.play(alphabets.written("the old man sent another stone"))
        words = words_of(events_until(client, answer["text_seq"]))
        assert [word["text"] for word in words] == spelt("the old man sent another stone").split()
        assert "runes" in daemon.request("languages")["languages"]
        pend("alphabet", "remove", "runes")
        assert daemon.request("status")["language"] == "en"


def test_what_is_left_out_is_named(add):
    extra = [alphabets.written("stone"), Ink(letters()[0].traces)]
    notes = add(pieces=letters() + extra, words=f"{WORDS} quiz").err
    assert "1 piece with a whole word" in notes and "1 piece without label" in notes
    assert "1 of 13 words, since there is no sample of" in notes


def test_what_makes_no_alphabet_is_refused_in_one_line(pend, add, line):
    assert "cannot name an alphabet" in add(name="../x").complaint
    assert "no piece is labelled" in add(pieces=[alphabets.written("another")]).complaint
    assert "spell no word" in add(words="quick jig").complaint
    assert pend("alphabet").lines == []
    add()
    assert "mixes with none" in pend("recognize", line, "--language", "en+runes").complaint
    by_network = pend("recognize", line, "--language", "runes", "--reader", "network")
    assert "drop --reader" in by_network.complaint
