import pytest

from pend.core.errors import PendError
from pend.formats.word_lists import read_words

PLAIN = ["New York", "Route 66", "km/h", "TCP/IP", "C#", "#todo", "1234", "a.org/FAQ", "and/or"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# my words\nparis 120\nlesson/MS\n", ["paris", "lesson"]),
        ("#a comment\n#\nparis # the city\n## more\n", ["paris"]),
        ("paris\t1,200\nNew York\t3e-5\n", ["paris", "New York"]),
        ('word;count\n"paris";"12"\ncafé;1,5;\n', ["paris", "café"]),
        ("    120 paris\n      7 lesson\n", ["paris", "lesson"]),
        ("3\nécole/S.() po:nom\nkm\\/h/12,7\nmaison\tpo:nom\n", ["école", "km/h", "maison"]),
        ("2\nparis\nlesson\n", ["paris", "lesson"]),
        ("personal_ws-1.1 en 1 utf-8\nparis\n", ["paris"]),
        ("2\n1012\n3511\n", ["2", "1012", "3511"]),
        (
            "sep=;\nMy words;\nrank;word;count;note\n1;paris;120;ok\n2;lesson;7;\n;;;",
            ["paris", "lesson"],
        ),
        ('paris,\nlesson,n/a\n"hello, you",7\nink,3', ["paris", "lesson", "hello, you", "ink"]),
        ("```csv\nparis,120\nlesson,7\n```", ["paris", "lesson"]),
        ("paris 1,200\nlesson 3,100", ["paris", "lesson"]),
        ("\n".join(PLAIN), PLAIN),
    ],
)
def test_only_the_words_are_taken(tmp_path, text, words):
    (tmp_path / "list").write_text(text)
    assert read_words(tmp_path / "list") == words


def test_comments_alone_are_no_list(tmp_path):
    (tmp_path / "list").write_text("# nothing yet\n")
    with pytest.raises(PendError, match="only comments"):
        read_words(tmp_path / "list")


def test_a_list_with_counts_a_comment_and_flags(notes):
    assert read_words(notes / "counted-words.txt") == ["paris", "lesson"]
