import gzip
import lzma
import random

import numpy as np
import pytest

from pend.core import limits
from pend.core.errors import PendError
from pend.formats.files import read_ink, write_ink
from pend.pages import in_writing_order
from tests.support.ink_files import SAMPLES, points, read, zipped

ROW = '{"strokes": [[[1, 2, 0], [3, 4, 10]]]}\n'
LAUGHS = '<!DOCTYPE ink [\n<!ENTITY a "1 2,"><!ENTITY b "&a;&a;">]><ink><trace>&b;</trace></ink>'
VIEWS = "".join(
    f"<traceGroup id='g{n}'>" + f"<traceView traceDataRef='g{n + 1}'/>" * 9 + "</traceGroup>"
    for n in range(20)
)

FAULTS = {
    "empty": ("", ", line 1: the file is empty"),
    "prose": ("Dear diary", ", line 1: this is no ink file"),
    "pdf": ("%PDF-1.7", ": the file is damaged"),
    "heic": (b"\0\0\0\x18ftypheic", ": pend reads no HEIC"),
    "rnote": (gzip.compress(b'{"data":{"engine_snapshot":{}}}'), ": the file is damaged"),
    "saber": (b"\x40\0\0\0\x10v\0\x13\0\0\0\x10ni\0\0\0\0\0", ": pend reads no Saber note; export"),
    "old saber": ('{"v":12,"ni":0,"z":[]}', ": pend reads no Saber note; export"),
    "saber archive": (zipped({"main.sbn2": "a"}), ": pend reads no Saber note; export"),
    "write": (gzip.compress(b'<svg id="write-document"/>'), ": pend reads no Stylus Labs Write"),
    "cut-off row": (ROW + "\n" + ROW[:20], ", line 3: the JSON is cut off"),
    "broken first row": (ROW[:20] + "\n" + ROW, ", line 1: the JSON is cut off"),
    "cut-off xz": (lzma.compress(ROW.encode())[:-20], ": the file is damaged or cut off"),
    "cut-off xml": ("<ink>\n<trace>1 2", ", line 2: the XML is broken or cut off"),
    "cut-off unipen": (".PEN_DOWN\n1 2\n.PEN_DOWN\n3", ", line 3: the points do not fit"),
    "lost unipen ink": (".PEN_DOWN\n1 2\n.SEGMENT WORD 0-4", ", line 3: the segment names ink"),
    "cut-off csv": ("x,y\n1,2\n3", ", line 3: the row has 1 cells"),
    "cut-off picture": (b"\x89PNG\r\n\x1a\n\0\0", ": the file is damaged"),
    "cut-off rm": (b"reMarkable .lines file, version=6".ljust(50), ": the file is damaged"),
    "old rm": (b"reMarkable .lines file, version=2", ": pend reads versions 3, 5 and 6"),
    "nan": (ROW + ROW.replace("3", "NaN"), ", line 2: an x or y is NaN"),
    "huge": (ROW.replace("3", "1e308"), ", line 1: an x or y is NaN, missing or too large"),
    "nan in csv": ("x,y\n1,2\nNaN,3", ", line 3: an x or y is NaN"),
    "nan in inkml": ("<ink>\n<trace>NaN 1</trace></ink>", ", line 2: 'NaN' in a trace is not"),
    "no point": ('{"strokes": [[1, 2]]}', ", line 1: a point is not two to four numbers"),
    "no ink": ('{"text": "a"}', ", line 1: this JSON holds no ink"),
    "code page": ((ROW + '{"text": "é"').encode("cp1252"), ", line 2: the text is not valid"),
    "other code page": ("x,y,text\n1,2,мир".encode("cp1251"), ", line 2: the text is neither"),
    "error cell": ("x,y\n1,2\n#DIV/0!,2", ", line 3: '#DIV/0!' is not a number"),
    "comment before json": ('// ink\n[{"x": 1, "y": 2}]', ", line 1: other text comes before"),
    "thousands": ("x;y\n998;1\n1.002;2", ", line 3: '1.002' may have decimals or thousands"),
    "bare decimal commas": ("x,y\n1,5,2,5", ", line 2: the row has 4 cells"),
    "entities": (LAUGHS, ", line 2: the XML declares entities"),
    "link": ("<ink><trace contextRef='b.xml#c'>1 2</trace></ink>", ", line 1: `contextRef` names"),
    "circle": ("<ink><context id='a' contextRef='a'/></ink>", ", line 1: references run in a"),
    "deep json": ("[" * 100_000, ", line 1: the JSON nests too deeply"),
    "deep xml": ("<ink>" * 100, ", line 1: the XML is over the limit of 64 levels"),
    "other zip": (zipped({"a.txt": "a"}), ": this zip file holds no ink"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_one_line_names_the_file_the_line_and_the_cause(tmp_path, name):
    content, message = FAULTS[name]
    with pytest.raises(PendError) as refusal:
        read(tmp_path, content)
    assert str(refusal.value).startswith(f"{tmp_path / 'ink'}{message}")


def test_an_external_entity_is_not_fetched(tmp_path):
    (tmp_path / "secret").write_text("1 2")
    doctype = f'<!DOCTYPE ink [<!ENTITY e SYSTEM "file://{tmp_path}/secret">]>'
    with pytest.raises(PendError, match="never expands"):
        read(tmp_path, doctype + "<ink><trace>&e;</trace></ink>")


def test_a_recording_keeps_the_rows_before_a_crash(tmp_path, caplog):
    row = '{"recording": 1, "strokes": [[[1, 2]]]}\n'
    assert len(read(tmp_path, row * 2 + row[:25])) == 2
    assert "cut off at line 3" in caplog.text


def test_a_dot_and_time_running_backward_are_ink(tmp_path):
    dot, backward = read(tmp_path, '{"strokes": [[[1, 2]]]}\n' + ROW.replace("10", "-10"))
    assert (points(dot), points(backward)) == ([[[1, 2]]], [[[1, 2, 0], [3, 4, -10]]])


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", gzip.compress(ROW.encode() + b"\n" * 2**20)),
        ("LINE_BYTES", gzip.compress(b"{" + b" " * 2**20)),
        ("DOCUMENT_BYTES", gzip.compress(b"<ink>" + b" " * 2**20)),
        ("DOCUMENT_BYTES", zipped({"content.xml": "<xournal>" + " " * 2**20})),
        ("PIECE_POINTS", "x,y\n" + "1,2\n" * 1100),
        ("PIECE_POINTS", f"<ink><trace>{'1 2,' * 1100}</trace></ink>"),
        ("PIECE_TRACES", str({"strokes": [[[1, 2]]] * 1100}).replace("'", '"')),
        ("PARTS", f"<ink>{'<a/>' * 1100}</ink>"),
        ("PARTS", f"<ink>{VIEWS}<trace id='g20'>1 2</trace></ink>"),
        ("PARTS", ".PEN_DOWN 1 2\n" * 1100),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_limits(tmp_path, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100_000 if limit.endswith("BYTES") else 1000)
    with pytest.raises(PendError, match="over the limit"):
        read(tmp_path, content)


SPLINTERS = [
    *(bytes([byte]) for byte in b"\0\n\r \"',;.-:<>[]{}?*#\xff9"),
    *b"NaN 1e999 -1e14 1e-320 null true [] {} \\ud800 &amp; .PEN_DOWN .COORD".split(),
    b"9" * 400,
]


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(content) + 1)
        stop = start + rng.choice([0, 1, 1, 2, 5, 30, len(content)])
        other = rng.randrange(len(content) + 1)
        content[start:stop] = rng.choice([b"", content[other : other + 20], *SPLINTERS])
    return bytes(content)


def fuzz(folder, content, rounds):
    rng = random.Random(0)
    for _ in range(rounds):
        try:
            found = read(folder, mutated(content, rng))
        except PendError as error:
            assert str(error).startswith(str(folder)) and "\n" not in str(error)
            continue
        for ink in found:
            assert all(np.isfinite(t[:, :2]).all() and t.shape[1] == 4 for t in ink.traces)
            assert all(len(ink.traces[n]) for n in in_writing_order(ink).origins)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text_gives_ink_or_one_line(tmp_path, name):
    fuzz(tmp_path, SAMPLES[name].encode(), 300)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name",
    [
        "office/ink2.xml",
        "office/ink.pptx",
        "remarkable/With_SceneInfo_Block.rm",
        "remarkable-v5/a.rm",
        "xournal-tests/zipped.xopp",
        "xournal-tests/stroke_line_return.xoj",
    ],
)
def test_damaged_real_files_give_ink_or_one_line(data, tmp_path, name):
    content = (data / "formats" / name).read_bytes()
    fuzz(tmp_path, gzip.decompress(content) if name.endswith(".xoj") else content, 60)


def test_damaged_svg_gives_ink_or_one_line(tmp_path):
    write_ink(tmp_path / "a.svg", read(tmp_path, SAMPLES["rows"]))
    assert len(list(read_ink(tmp_path / "a.svg"))) == 1
    fuzz(tmp_path, (tmp_path / "a.svg").read_bytes(), 200)
