"""`pend words` and `pend language`."""

import pytest

from pend import Recognizer
from pend.motor.synthesis import write


def test_words_are_added_listed_imported_and_removed(pend, tmp_path):
    (tmp_path / "list").write_text("Zoë\r\nXR-2B\r\nλόγος\r\n", "utf-16")
    assert pend("words", "add", "numba", "R2-D2").err == "added 2 words\n"
    assert "added 3 words" in pend("words", "import", tmp_path / "list").err
    assert pend("words", "remove", "numba").code == 0
    assert pend("words", "list").lines == ["R2-D2", "XR-2B", "Zoë", "λόγος"]
    assert pend("words", "list", "--profile", tmp_path).lines == []
    assert "pend words list" in pend("words", "remove", "numba").complaint


def test_a_word_counts_at_once_in_a_running_pipeline(pend):
    recognizer = Recognizer(top=20)
    pipeline = recognizer.pipeline()

    def confidence():
        recognizer.watcher.refresh()
        pipeline.set_context("")
        (word,) = pipeline.feed(write("m3ll0w").samples()) + pipeline.close()
        return dict(word.alternatives).get("m3ll0w", 0)

    before = confidence()
    pend("words", "add", "m3ll0w")
    assert confidence() > max(before, 0.5)
    pend("words", "remove", "m3ll0w")
    assert confidence() == before


@pytest.mark.parametrize(
    "content",
    ["mañana\nniño\nsmør\n", "mañana 50\nniño\t20\nsmør,3\n", "3\nmañana/S\nniño/GS\nsmør\n"],
    ids=["plain", "counts", "hunspell"],
)
def test_a_language_is_added_from_a_word_list(pend, written, tmp_path, content):
    (tmp_path / "list").write_text(content)
    assert "added 3 words" in pend("language", "add", "gl", tmp_path / "list").err
    assert {"de", "en", "es", "gl", "ru"} <= set(pend("language").lines)
    assert pend("recognize", "--language", "gl", written("mañana", "smor")).lines == [
        "mañana",
        "smør",
    ]
    assert pend("language", "remove", "gl").code == 0
    assert "gl" not in pend("language", "list").lines


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("../es", b"uno\n", "short code"),
        ("ka", "ერთი\nორი\n".encode(), "a script that pend knows"),
        ("es", b"", "empty"),
        ("es", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_a_bad_language_is_refused(pend, tmp_path, name, content, cause):
    (tmp_path / "list").write_bytes(content)
    assert cause in pend("language", "add", name, tmp_path / "list").complaint


def test_only_the_new_words_of_prose_are_imported(pend, tmp_path):
    (tmp_path / "notes.md").write_text(
        "# Plan\n\nAsk Okwuosa's team whether the *frobnicator* runs on well-known boards.\n"
        "Frobnicator logs are at https://qzx.example/vrrb and /var/zzyq, me@qzx.example (2024).\n"
    )
    assert pend("words", "import", tmp_path / "notes.md").err == "added 2 words\n"
    assert pend("words", "list").lines == ["Okwuosa", "frobnicator"]
