import json
import lzma
import subprocess
import sys

import pytest

from pend.cli.main import COMMANDS


def test_one_line_a_piece(pend, written):
    path = written("good morning", "two\nlines")
    assert pend("recognize", path, path).lines == ["good morning", "two lines"] * 2


def test_json_keeps_line_breaks_and_describes_each_word(pend, written):
    (line,) = pend("recognize", "--json", "--top", 3, written("two\nlines")).lines
    piece = json.loads(line)
    assert piece["text"] == "two\nlines" and piece["ms"] > 0
    two, lines = piece["words"]
    assert (two["text"], two["space_before"], lines["space_before"]) == ("two", False, True)
    assert two["alternatives"][0] == {"text": "two", "confidence": two["confidence"]}
    assert len(two["alternatives"]) <= 3
    assert two["box"][3] < lines["box"][3] and max(two["traces"]) < min(lines["traces"])


def test_word_takes_the_piece_as_one_word(pend, written):
    assert pend("recognize", "--word", written("some thing")).lines == ["something"]


def test_literal_is_the_literal_reading(pend, written):
    (word,) = json.loads(pend("recognize", "--json", "--literal", written("wunder")).out)["words"]
    assert word["text"] == word["literal"] == "wunder"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_lexicon_allows_only_its_words(pend, written, tmp_path, encoding):
    (tmp_path / "words").write_text("Mouse\r\n\r\ncafé \r\nelephant\r\n", encoding)
    outcome = pend("recognize", "--lexicon", tmp_path / "words", written("house", "cafe"))
    assert outcome.lines == ["Mouse", "café"]


def test_an_alphabet_allows_only_its_characters(pend, written):
    (line,) = pend("recognize", "--word", "--alphabet", "0123456789", written("SO")).lines
    assert line == "50"


def test_the_language_comes_from_the_flag_or_the_settings(pend, written, home):
    path = written("une école à côté")
    assert pend("recognize", "--language", "fr", path).lines == ["une école à côté"]
    (home / "config/pend").mkdir()
    (home / "config/pend/config.toml").write_text('language = "xx"\n')
    assert "'xx'" in pend("recognize", path).complaint


def test_a_dot_and_no_ink_are_answers(pend, tmp_path):
    (tmp_path / "dot").write_text('{"strokes": [[[3, 4, 0]]]}\n{"strokes": []}\n')
    assert pend("recognize", tmp_path / "dot").lines == [".", ""]


def test_a_large_file_is_read_in_order_up_to_its_fault(data, tmp_path):
    with lzma.open(data / "benchmark/dev-words.jsonl.xz", "rt") as rows:
        (tmp_path / "cut").write_text("".join(next(rows) for _ in range(700)) + '{"strokes": [[[1,')
    command = [sys.executable, "-m", "pend", "recognize", "--word", tmp_path / "cut", "--jobs"]
    alone, shared = (subprocess.run([*command, n], capture_output=True, text=True) for n in "12")
    assert shared.stdout == alone.stdout and len(shared.stdout.splitlines()) == 700
    assert shared.returncode == 1 and "line 701" in shared.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--top", "0"], "from 1 up"),
        (["--top", "999"], "1 to 100"),
        (["--language", "tlh"], "pend language add"),
        (["--alphabet", "λμ"], "no character"),
        (["--lexicon", "/nowhere/words"], "/nowhere/words"),
        (["--model", "/nowhere/hand.npz"], "missing or damaged"),
        (["--wrod"], "--help"),
    ],
)
def test_bad_options_get_one_line(pend, written, options, cause):
    assert cause in pend("recognize", written("a"), *options).complaint


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_is_listed_and_explains_itself(pend, command):
    assert f"\n  {command} " in pend("--help").out
    assert pend(command, "--help").lines[0].startswith(f"usage: pend {command}")
