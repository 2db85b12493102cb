import pytest

from pend.core.errors import PendError
from pend.formats.files import read_ink
from tests.support.ink_files import points, read

INK = """.PEN_DOWN
0 0 1 -1 2 -2
.PEN_UP
.PEN_UP
9 9
.PEN_DOWN
3 -3 4 -4
.PEN_DOWN
5 -5
"""


def test_segments_count_hover_but_not_empty_components(tmp_path):
    (ink,) = read(tmp_path, '.SEGMENT WORD 0:2-2:0,3 OK "a \\"b" c"\n' + INK)
    assert (ink.text, points(ink)) == ('a "b" c', [[[2, 2]], [[3, 3]], [[5, 5]]])


def test_only_the_highest_level_is_read(tmp_path):
    segments = '.HIERARCHY WORD CHARACTER\n.SEGMENT CHARACTER 0 ? "a"\n.SEGMENT WORD 0-3 ? "ab"\n'
    assert [ink.text for ink in read(tmp_path, segments + INK)] == ["ab"]


def test_scale_rate_and_pressure(tmp_path):
    header = ".COORD X Y P\n.X_POINTS_PER_MM 10\n.Y_POINTS_PER_INCH 127\n.POINTS_PER_SECOND 100\n"
    (ink,) = read(tmp_path, header + ".PEN_DOWN\n10 10 50\n20 20 200\n")
    assert points(ink) == [[[1, -2, 0, 0.25], [2, -4, 10, 1]]]


@pytest.fixture
def corpus(tmp_path):
    for folder in ("data/7", "include/a/b"):
        (tmp_path / "corpus" / folder).mkdir(parents=True)
    (tmp_path / "outside.dat").write_text(INK)
    return tmp_path / "corpus"


def test_includes_nest_within_the_corpus(corpus):
    (corpus / "include/head.doc").write_text(".WRITER_ID 7\n")
    (corpus / "include/a/b/ink.dat").write_text(".INCLUDE ../../head.doc\n" + INK)
    (corpus / "data/7/w.dat").write_text('.INCLUDE a/b/ink.dat\n.SEGMENT WORD 3 OK "w"\n')
    (ink,) = read_ink(corpus / "data/7/w.dat")
    assert (ink.writer, points(ink)) == ("7", [[[5, 5]]])


@pytest.mark.parametrize("name", ["../../../outside.dat", "{root}/outside.dat", "link", "w.dat"])
def test_includes_neither_leave_the_corpus_nor_loop(corpus, name):
    (corpus / "data/7/link").symlink_to(corpus.parent / "outside.dat")
    (corpus / "data/7/w.dat").write_text(f".VERSION 1\n.INCLUDE {name.format(root=corpus.parent)}")
    with pytest.raises(PendError, match=r"w\.dat, line 2: .*include"):
        list(read_ink(corpus / "data/7/w.dat"))
