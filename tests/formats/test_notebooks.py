"""Xournal a page at a time, Rnote in each of its layouts, and reMarkable of all versions."""

import gzip
import json
import struct
import tracemalloc

import numpy as np
import pytest

from pend.core import limits
from pend.core.errors import PendError
from pend.formats.files import find_pieces, read_ink, write_ink
from tests.formats.test_bad_files import fuzz
from tests.support.ink_files import points, read, zipped
from tests.support.pdfs import pictures, poppler_text

PAGE = '<page width="99" height="99"><layer><stroke>{}</stroke></layer></page>\n'


def test_a_cut_off_notebook_gives_its_whole_pages_and_then_the_fault(notes):
    pages = []
    with pytest.raises(PendError, match="after page 10, the file is damaged or cut off"):
        pages.extend(read_ink(notes / "cut-off.xopp"))
    assert [page.extra["page"] for page in pages] == list(range(1, 11))


@pytest.mark.parametrize("damage", ["1 two", "1 2 <"])
def test_a_bad_page_fails_alone(tmp_path, damage):
    pages = "".join(map(PAGE.format, ["1 2", damage, "3 4"]))
    (tmp_path / "a").write_text(f"<xournal>\n{pages}<page/></xournal>")
    first, bad, third, empty = find_pieces(tmp_path / "a")
    with pytest.raises(PendError, match="a, page 2, line 3: "):
        bad.load()
    assert [points(each.load()) for each in (first, third, empty)] == [[[[1, 2]]], [[[3, 4]]], []]


@pytest.mark.parametrize("packed", [gzip.compress, lambda text: zipped({"content.xml": text})])
def test_a_long_notebook_needs_no_more_memory_than_a_short_one(tmp_path, monkeypatch, packed):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 500_000)
    peaks = []
    for count in (10, 10, 300):
        text = f"<xournal>{PAGE.format('12.345678 23.456789 ' * 1000) * count}</xournal>"
        (tmp_path / "a").write_bytes(packed(text.encode()))
        tracemalloc.start()
        assert sum(1 for _ in read_ink(tmp_path / "a")) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


def test_typed_text_is_part_of_a_page_also_after_a_trip_through_rows(notes, tmp_path, recognizer):
    write_ink(tmp_path / "a.jsonl", read_ink(notes / "typed-and-background.xopp"))
    for path in (notes / "typed-and-background.xopp", tmp_path / "a.jsonl"):
        reading = recognizer.recognize(next(read_ink(path)))
        assert reading.text.splitlines()[-2:] == ["Typed agenda", "hello"]
        assert [word.text for word in reading.words] == ["hello"]


def test_a_translucent_chisel_in_inkml_is_no_writing(notes):
    (ink,) = read_ink(notes / "onenote-highlighter.inkml")
    assert [bool(len(trace)) for trace in ink.traces] == [True] * 5 + [False]


@pytest.mark.parametrize("version", ["0-5-13", "0-15-0"])
def test_rnote_shows_and_reads_the_same_in_any_version(data, tmp_path, recognizer, version):
    first, second = pages = list(read_ink(data / f"formats/rnote/v{version}-test.rnote"))
    text = recognizer.recognize(first).text
    assert text.startswith("Rnote!\n") and "at the same time" in text and not second.traces
    write_ink(tmp_path / "a.pdf", pages)
    page = pictures(tmp_path / "a.pdf", 96 / 72)[0]
    assert page.shape[:2] == (1123, 794) and poppler_text(tmp_path / "a.pdf") == "Rnote!"
    assert all(page[y - 40 : y + 40, 640:720].std() > 40 for y in (126, 331))  # the two images


def test_rnote_pages_follow_the_format_of_the_canvas(data):
    pages = list(read_ink(data / "formats/rnote/lecture_note_2.rnote"))
    assert [page.extra["paper"] for page in pages] == [[0, 0, 1123, 1587], [0, 1587, 1123, 3174]]
    assert sum(len(page.traces) for page in pages) == 601


def at(x, y):
    return {"pos": [x, y], "pressure": 0.5}


def rnote(*strokes, layout="infinite"):
    slots = [{"value": None}, *({"value": stroke} for stroke in strokes)]
    document = {"format": {"width": 100, "height": 100}, "layout": layout}
    snapshot = {"document": document, "stroke_components": slots}
    return json.dumps({"version": "0.9.4", "data": {"engine_snapshot": snapshot}})


def brush(x, y):
    return {
        "brushstroke": {
            "path": {"start": at(x, y), "segments": [{"lineto": {"end": at(x + 4, y + 4)}}]}
        }
    }


ELEMENTS = {"brushstroke": {"elements": [{"inputdata": at(1, 2)}, {"inputdata": at(5, 6)}]}}
SEGMENTS = {"brushstroke": {"path": [{"line": {"start": at(1, 2), "end": at(5, 6)}}]}}
OLD_SHEET = {
    "strokes_state": {
        "strokes": [{"value": None}, {"value": ELEMENTS}, {"value": ELEMENTS}],
        "trash_components": [{"value": None}, {"value": {"trashed": True}}],
    }
}
OLD_STORE = {"sheet": {}, "store_snapshot": {"stroke_components": [{"value": SEGMENTS}]}}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"version": "0.3.5"} | OLD_SHEET),
        json.dumps({"version": "0.4.0", "data": {"sheet": OLD_SHEET}}),
        json.dumps({"version": "0.5.8", "data": OLD_STORE}),
        rnote(brush(1, 2)),
    ],
    ids=["0.3", "0.4", "0.5.8", "0.9"],
)
def test_every_layout_of_rnote_gives_its_ink(tmp_path, text):
    (page,) = read(tmp_path, gzip.compress(text.encode()))
    assert points(page) == [[[1, 2, 0.5], [5, 6, 0.5]]]


def test_a_line_on_the_edge_of_an_rnote_page_is_not_cut(tmp_path):
    across = [brush(x, 95 + x % 3 * 2) for x in range(60, 140, 10)]
    wide, *_, far = read(tmp_path, rnote(*across, brush(-450, 730)))
    assert (len(wide.traces), wide.extra["paper"]) == (8, [0, 0, 200, 100])
    assert (len(far.traces), far.extra["paper"]) == (1, [-500, 700, -400, 800])
    pages = read(tmp_path, rnote(brush(5, 230), layout="continuous_vertical"))
    assert [len(page.traces) for page in pages] == [0, 0, 1]


@pytest.mark.filterwarnings("error")
def test_damaged_rnote_files_give_ink_or_one_line(tmp_path):
    line = {"shapestroke": {"shape": {"line": {"start": [1, 2], "end": [30, 40]}}}}
    fuzz(tmp_path, rnote(brush(1, 2), line, SEGMENTS).encode(), 300)


def old_page(version, *strokes):
    content = f"reMarkable .lines file, version={version}".ljust(43).encode()
    content += struct.pack("<II", 1, len(strokes))
    for tool, width, course in strokes:
        content += struct.pack("<IIIf", tool, 0, 0, 2) + bytes(4 * (version == 5))
        content += struct.pack("<I", len(course))
        content += b"".join(struct.pack("<6f", x, y, 0, 0, width, 0.5) for x, y in course)
    return content


@pytest.mark.parametrize("version", [3, 5])
def test_old_remarkable_pages_lose_what_was_erased(tmp_path, version):
    pens = [(2, 2, [(10, y), (30, y)]) for y in (10, 100, 200)]
    ring = [(0, 190), (50, 190), (50, 210), (0, 210)]
    others = [(6, 20, [(0, 100), (40, 100)]), (8, 2, ring), (5, 30, [(10, 10), (30, 10)])]
    (page,) = read(tmp_path, old_page(version, *pens, *others))
    assert points(page) == [[[10, 10, 0.5], [30, 10, 0.5]], [], [], [], [], []]


def test_a_real_page_of_version_5_that_lies_on_its_side(data, recognizer):
    (page,) = read_ink(data / "formats/remarkable-v5/b.rm")
    assert "set to landscape mode" in recognizer.recognize(page).text


def test_versions_mix_in_a_notebook_and_pages_keep_their_numbers(notes):
    assert [len(page.traces) for page in read_ink(notes / "one-old-page.rmdoc")] == [13, 0, 13]
    pages = read_ink(notes / "ink-on-page-3.rmdoc")
    assert [(page.extra["page"], len(page.traces)) for page in pages] == [(1, 0), (2, 0), (3, 13)]


def test_a_remarkable_document_keeps_its_pdf(data, notes, tmp_path):
    listed = [{"id": "a", "template": {"value": "P Grid"}}, {"id": "b", "redir": {"value": 0}}]
    members = {
        "n.content": json.dumps({"cPages": {"pages": listed}}),
        "n.pdf": (notes / "slide.pdf").read_bytes(),
        "n/b.rm": (data / "formats/remarkable/Lines_v2.rm").read_bytes(),
    }
    added, annotated = pages = read(tmp_path, zipped(members))
    assert "'P Grid'" in added.lost[0] and not annotated.lost
    write_ink(tmp_path / "a.pdf", pages)
    (slide,), (_, ours) = pictures(notes / "slide.pdf"), pictures(tmp_path / "a.pdf")
    assert np.abs(ours[:800, :590] - slide[:800, :590])[slide[:800, :590] < 128].mean() < 20
