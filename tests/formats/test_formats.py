import gzip
import json
import lzma
import sys

import pytest

from pend.core.errors import PendError
from pend.formats.files import read_ink
from tests.support.ink_files import POINTS, SAMPLES, points, read, zipped

SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines around": lambda text: f"\n\n{text}\n\n".encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "accents apart": lambda text: text.replace("é", "e\u0301").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_reads_alike_however_it_was_saved(tmp_path, name, saved):
    (ink,) = read(tmp_path, SAVED[saved](SAMPLES[name]))
    assert points(ink) == POINTS
    assert ink.text == ("é" if "é" in SAMPLES[name] else None)


@pytest.mark.parametrize(
    "text",
    [
        SAMPLES["csv"],
        SAMPLES["unipen"],
        '<?xml version="1.0" encoding="ISO-8859-1"?>' + SAMPLES["iam"],
    ],
)
def test_legacy_encodings_where_the_format_has_one(tmp_path, text):
    assert read(tmp_path, text.encode("cp1252"))[0].text == "é"


@pytest.mark.parametrize("seconds", [[7, 7.5, 7.51, 7.52, 7.53], [7, 7, 7, 7, 8]])
def test_seconds_are_not_taken_for_milliseconds(tmp_path, seconds):
    myscript = [{"x": [1] * 5, "y": [2] * 5, "t": seconds}]
    signature_pad = [{"points": [{"x": 1, "y": 2, "time": time} for time in seconds]}]
    for strokes in (myscript, signature_pad):
        (ink,) = read(tmp_path, json.dumps(strokes))
        assert ink.traces[0][:, 2] / 1000 == pytest.approx(seconds)


def test_a_stray_byte_does_not_spoil_the_other_accents(tmp_path):
    assert read(tmp_path, "x,y,text\n1,2,é".encode() + b"t\xe9")[0].text == "été"


@pytest.mark.parametrize(
    ("name", "strokes", "written", "count"),
    [
        ("office/ink1.xml", 13, 13, 623),
        ("office/ink2.xml", 7, 7, 685),
        ("office/ink.pptx", 9, 9, 392),
        ("iinkjs/welcome_en_US.json", 86, 86, 3876),
        ("iinkts/lecon.json", 5, 5, 69),
        ("signature_pad/face.json", 3, 3, 18),
        ("xournal-notes/audio_note.xopp", 155, 155, 5804),
        ("xournal-notes/layers.xopp", 165, 161, 6236),
        ("xournal-htr/unit_calculations.xoj", 45, 45, 1651),
        ("xournal-tests/strokes.xopp", 12, 7, 1122),
        ("xournal-tests/width_recovery.xopp", 5, 5, 162),
        ("xournal-tests/plain.xoj", 0, 0, 0),
        ("remarkable/Color_and_tool_v3.14.4.rm", 25, 25, 1370),
        ("remarkable/Normal_A_stroke_2_layers_v3.3.2.rm", 9, 9, 223),
        ("remarkable/Normal_AB.rm", 0, 0, 0),
    ],
)
def test_real_files(data, name, strokes, written, count):
    (ink,) = read_ink(data / "formats" / name)
    sizes = [len(trace) for trace in ink.traces]
    assert (len(sizes), sum(map(bool, sizes)), sum(sizes)) == (strokes, written, count)
    assert ink.text is None
    assert ("page" in ink.extra) == name.startswith(("office", "xournal", "remarkable"))


def test_office_ink_is_not_squashed_by_its_declared_resolution(data):
    (ink,) = read_ink(data / "formats/office/ink1.xml")
    assert points(ink)[0][0] == [32, 635, 2757 / 32767]


def test_each_page_is_a_piece(data):
    pages = read_ink(data / "formats/xournal-tests/pages.xopp")
    assert [ink.extra["page"] for ink in pages] == list(range(1, 12))


def test_white_out_hides_only_what_was_there_before(tmp_path):
    word = '<stroke tool="pen" width="1">10 10 20 12 30 10</stroke>'
    aside = '<stroke tool="pen" width="1">10 50 30 50 7</stroke>'
    eraser = '<stroke tool="eraser" width="8">0 10 40 10</stroke>'
    page = f'<page width="99" height="99"><layer>{word}{aside}{eraser}{word}</layer></page>'
    (ink,) = read(tmp_path, f"<xournal>{page}</xournal>")
    assert [len(trace) for trace in ink.traces] == [0, 2, 0, 3]


def test_white_out_is_followed_along_all_of_its_length(tmp_path):
    dots = "".join(
        f"<stroke>{x}.5 {y} {x}.5 {y}</stroke>" for y in (1, 9) for x in range(0, 199, 9)
    )
    course = " ".join(f"{x} 0" for x in range(200))
    eraser = f'<stroke tool="eraser" width="3">{course}</stroke>'
    (ink,) = read(tmp_path, f"<xournal><page><layer>{dots}{eraser}</layer></page></xournal>")
    assert [trace[0, 1] for trace in ink.traces if len(trace)] == [9] * 23


def test_slides_come_in_their_order_and_ink_lies_where_its_frame_is(tmp_path):
    def links(*targets):
        rows = "".join(f'<Relationship Id="r{n}" Target="{t}"/>' for n, t in enumerate(targets))
        return f"<Relationships>{rows}</Relationships>"

    frame = '<contentPart r:id="r{}"><off x="{}" y="0"/><ext cx="7200" cy="0"/></contentPart>'
    members = {
        "ppt/presentation.xml": '<p><sldId r:id="r1" id="9"/><sldId id="8" r:id="r0"/></p>',
        "ppt/_rels/presentation.xml.rels": links("slides/a.xml", "slides/b.xml"),
        "ppt/slides/a.xml": f"<sld>{frame.format(0, 0)}{frame.format(1, 36000)}</sld>",
        "ppt/slides/b.xml": "<sld/>",
        "ppt/slides/_rels/a.xml.rels": links("../ink/ink1.xml", "../ink/ink1.xml"),
        "ppt/ink/ink1.xml": "<ink><trace>5 5, 15 5</trace></ink>",
    }
    blank, written = read(tmp_path, zipped(members))
    assert (blank.traces, points(written)) == ([], [[[0, 0], [20, 0]], [[100, 0], [120, 0]]])


def test_each_ink_part_of_a_document_is_a_page(tmp_path):
    members = {f"word/ink/ink{n}.xml": f"<ink><trace>{n} 0</trace></ink>" for n in (10, 2)}
    found = [(ink.extra["page"], points(ink)) for ink in read(tmp_path, zipped(members))]
    assert found == [(1, [[[2, 0]]]), (2, [[[10, 0]]])]


def test_a_remarkable_notebook_follows_its_list_of_pages(data, tmp_path):
    folder = data / "formats/remarkable"
    members = {
        "n.content": json.dumps({"cPages": {"pages": [{"id": "b"}, {"id": "a"}]}}),
        "n/a.rm": (folder / "Lines_v2.rm").read_bytes(),
        "n/b.rm": (folder / "With_SceneInfo_Block.rm").read_bytes(),
    }
    assert [len(ink.traces) for ink in read(tmp_path, zipped(members))] == [13, 10]


def test_jiix_counts_a_stroke_once(tmp_path):
    stroke = {"type": "stroke", "id": "s1", "X": [1, 2], "Y": [3, 4], "T": [0, 8], "F": [0.5, 1]}
    stroke["timestamp"] = "1970-01-01 00:00:01.500000"
    result = {"words": [{"items": [stroke]}], "chars": [{"items": [stroke]}]}
    (ink,) = read(tmp_path, json.dumps(result, indent=1))
    assert points(ink) == [[[1, 3, 1500, 0.5], [2, 4, 1508, 1]]]


@pytest.mark.parametrize(
    ("module", "content", "extra"),
    [
        ("rmscene", b"reMarkable .lines file, version=6          ", "remarkable"),
        ("pend.scan.recovery", b"GIF87a\1\0\1\0\0\0\0,\0\0\0\0\1\0\1\0\0\2\2D\1\0;", "scan"),
    ],
)
def test_a_missing_extra_is_named(tmp_path, monkeypatch, module, content, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(PendError, match=rf"pend-daemon\[{extra}\]"):
        read(tmp_path, content)
