"""Writing: the page as its owner saw it, and text that poppler and PDFium find."""

import gzip
import io
import re
from itertools import pairwise

import numpy as np
import pikepdf
import pytest
from PIL import Image, ImageOps
from scipy import ndimage

from pend.cli.main import main
from pend.core.ink import Ink
from pend.formats.files import read_ink, write_ink
from pend.tools.evaluation.phrases import count_phrases
from tests.support.pdfs import (
    exported_by_xournal,
    pdfium_finds,
    pictures,
    poppler,
    poppler_text,
    run,
)

PAPER = {"paper": [0, 0, 600, 400], "dpi": 72}


def line_of(text, y=50, number=0, back=False, step=90):
    """Words with wide gaps between them."""
    lefts = [10 + step * n for n in range(len(text.split()))][:: -1 if back else 1]
    return [
        {"text": word, "box": [x, y, x + 40, y + 20], "space_before": True, "line": number}
        for word, x in zip(text.split(), lefts, strict=True)
    ]


def copied(source, target):
    write_ink(target, read_ink(source))
    return target


def notebook(folder, *pages):
    body = "".join(f'<page width="200" height="100">{page}</page>' for page in pages)
    (folder / "n.xopp").write_bytes(gzip.compress(f"<xournal>{body}</xournal>".encode()))
    return folder / "n.xopp"


@pytest.mark.parametrize("name", ["audio_note", "wide-gaps"])
def test_notes_become_searchable_in_the_order_of_reading(data, notes, tmp_path, recognizer, name):
    folder = notes if name == "wide-gaps" else data / "formats/xournal-notes"
    source, target = folder / f"{name}.xopp", tmp_path / "notes.pdf"
    assert main(["convert", str(source), str(target)]) == 0
    text = recognizer.recognize(next(read_ink(source))).text
    assert poppler_text(target).split() == text.split() and len(text.split()) > 20
    assert all(pdfium_finds(target, line) for line in text.splitlines())


@pytest.mark.parametrize("name", ["rnote/lecture_note_1.rnote", "remarkable-v5/b.rm"])
def test_the_phrases_of_real_pages_are_found(data, tmp_path, recognizer, name):
    run("pdftotext", "-v")
    counts = count_phrases(recognizer, data / "formats" / name, tmp_path / "out.pdf")
    read, *found = (counts["within a line", who] for who in ("pend", "poppler", "PDFium"))
    assert read >= 4 and min(found) >= 0.97 * read


def test_text_lies_on_its_ink_unseen_and_stays_text(tmp_path):
    words = line_of("café (a)\\ λ→ 𝒙")
    stroke = np.array([[10, 20.5, np.nan, np.nan], [90, 20.5, np.nan, np.nan]])
    path = tmp_path / "out.pdf"
    write_ink(path, [Ink([stroke], extra=PAPER | {"words": words}), Ink([], extra=PAPER)])

    boxes = poppler("pdftotext", "-bbox", path, "-").decode()
    assert boxes.count("<page ") == 2
    found = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', boxes)
    assert [word[-1] for word in found] == [word["text"] for word in words]
    places, wanted = np.array([w[:4] for w in found], float), np.array([w["box"] for w in words])
    np.testing.assert_allclose(places[:, [0, 1, 3]], wanted[:, [0, 1, 3]], atol=1.5)
    assert (wanted[:-1, 2] <= places[:-1, 2]).all() and (places[:-1, 2] < wanted[1:, 0]).all()

    picture = poppler("pdftoppm", "-gray", "-r", "72", "-l", "1", path)
    rows = np.frombuffer(picture[-600 * 400 :], np.uint8).reshape(400, 600).min(axis=1)
    assert {20} <= set(np.flatnonzero(rows < 200)) <= {19, 20, 21}


@pytest.mark.parametrize(
    ("text", "back"),
    [
        ("съешь же ещё этих мягких булок", False),
        ("γαζέες καὶ μυρτιές δεν θα βρω", False),
        ("ذهب الولد إلى المدرسة صباحا لا", True),
        ("من به مدرسه می\u200cروم گچ پژوهش", True),
        ("ءآأؤإئ ابةتثجحخ دذرزسشصض طظعغفقكل منهوىي لألآ", True),
        ("ЁЙЩЪ ёйщъ «ыэюя», ΆΈΉΊΌΎΏ άέήίόύώ ϊϋΐΰςσμ", False),
        ("a b c 1 2 3", False),
    ],
)
def test_phrases_are_found_in_any_script(tmp_path, text, back):
    other = " ".join(text.split()[::-1])
    words = line_of(text, 50, 0, back) + line_of(other, 80, 1, back)
    write_ink(path := tmp_path / "out.pdf", [Ink([], extra=PAPER | {"words": words})])
    assert poppler_text(path) == f"{text} {other}"
    assert pdfium_finds(path, text) and pdfium_finds(path, other)


def test_numbers_and_latin_words_keep_their_own_order_in_arabic(tmp_path):
    text = "كتبت 2024 في دفتر pend اليوم"
    write_ink(
        path := tmp_path / "a.pdf", [Ink([], extra=PAPER | {"words": line_of(text, back=True)})]
    )
    for phrase in ("2024", "pend", "في دفتر", "كتبت", "اليوم"):
        assert phrase in poppler_text(path) and pdfium_finds(path, phrase)


def test_two_lists_with_wide_line_spacing_stay_two_lists(tmp_path):
    names = ["milk", "carrot", "onion", "flour", "rice", "ketchup"]
    words = [line_of(name, 50 + 45 * (n % 3), n)[0] for n, name in enumerate(names)]
    for word in words[3:]:
        word["box"] = np.add(word["box"], [200, 0, 200, 0]).tolist()
    write_ink(path := tmp_path / "a.pdf", [Ink([], extra=PAPER | {"words": words})])
    assert poppler_text(path).split() == names


def test_lines_of_both_directions_share_a_page(tmp_path):
    lines = ["one two three four five six", "ذهب الولد إلى المدرسة", "съешь ещё этих булок"]
    words = [w for n, text in enumerate(lines) for w in line_of(text, 50 + 30 * n, n, n == 1)]
    write_ink(path := tmp_path / "a.pdf", [Ink([], extra=PAPER | {"words": words})])
    assert all(text in poppler_text(path) and pdfium_finds(path, text) for text in lines)


@pytest.mark.parametrize("turn", [1, 2, 3])
@pytest.mark.parametrize(("text", "back"), [("one two three four", 0), ("ذهب الولد إلى البيت", 1)])
def test_turned_words_are_found_as_phrases(tmp_path, turn, text, back):
    words = line_of(text, back=back, step=60)
    for word in words:
        places = (np.reshape(word["box"], (2, 2)) @ [1, 1j] - 150 - 150j) * 1j**turn + 200 + 200j
        word |= {"box": [*np.sort([places.real, places.imag]).T.ravel()], "turn": turn}
    write_ink(path := tmp_path / "out.pdf", [Ink([], extra=PAPER | {"words": words})])
    assert poppler_text(path) == text and pdfium_finds(path, text)


@pytest.mark.parametrize(
    "name",
    [
        "xournal-tests/pages.xopp",
        "xournal-tests/strokes.xopp",
        "xournal-notes/layers.xopp",
        "real-notes/diagram.xoj",
        "real-notes/formulas.xopp",
        "../../cases/notes/typed-and-background.xopp",
    ],
)
def test_pages_look_as_xournal_exports_them(data, tmp_path, name):
    source = (data / "formats" / name).resolve()
    theirs = pictures(exported_by_xournal(source, tmp_path / "theirs.pdf"))
    ours = pictures(copied(source, tmp_path / "ours.pdf"))
    for page, one, other in zip(read_ink(source), ours, theirs, strict=True):
        assert one.shape == other.shape
        if (source.stem, page.extra["page"]) == ("pages", 4):
            continue  # Xournal++ 1.1 does not know a margin on the right
        # It also rounds each letter's width, so typed text is compared by its amount.
        typed = np.zeros(one.shape[:2], bool)
        for block in page.extra.get("typed", []):
            left, top, right, bottom = np.clip(block["box"], 0, None).astype(int)
            typed[top : bottom + 9, left : right + (right - left) // 4] = True
        assert (255 - one[typed]).sum() == pytest.approx((255 - other[typed]).sum(), rel=0.1)
        apart = np.abs(ndimage.uniform_filter(one - other, (5, 5, 1))).max(axis=2)
        marked = (ndimage.uniform_filter(other, (5, 5, 1)).min(axis=2) < 245).sum()
        assert (apart[~typed] > 40).sum() <= 0.03 * marked


def test_the_slide_the_image_the_typed_text_and_the_colour_are_kept(notes, tmp_path, capsys):
    target = tmp_path / "out.pdf"
    assert main(["convert", str(notes / "typed-and-background.xopp"), str(target)]) == 0
    assert capsys.readouterr().err == ""
    assert {"Typed", "agenda", "hello"} <= set(poppler_text(target).split())
    (page,) = pictures(target, 2)
    assert page[500, 250].tolist() == [0, 0, 255] and page[60:220].min() < 50
    assert (page[690:740] == [255, 0, 0]).all(axis=2).any()


def test_a_marker_that_was_exported_as_a_pen_stays_a_highlight(notes, tmp_path):
    (page,) = pictures(copied(notes / "rnote-marker.xopp", tmp_path / "out.pdf"), 2)
    band = page[130:142, 130:240].reshape(-1, 3)
    assert np.median(band, axis=0).tolist() == pytest.approx([255, 255, 127], abs=2)
    assert (band.max(axis=1) < 30).any()


def test_what_cannot_be_kept_is_named_once(tmp_path, capsys):
    first = '<background type="pdf" domain="absolute" filename="/gone/a.pdf" pageno="1"/>'
    image = '<layer><image left="0" top="0" right="9" bottom="9">AAAA</image></layer>'
    source = notebook(tmp_path, first, '<background type="pdf" pageno="2"/>', image)
    assert main(["convert", str(source), str(tmp_path / "out.pdf")]) == 0
    missing, damaged = capsys.readouterr().err.splitlines()
    assert "pages 1-2: the background 'a.pdf' is not found" in missing
    assert "page 3: an image is left out" in damaged
    assert len(pictures(tmp_path / "out.pdf")) == 3


def test_typed_text_in_any_script_is_shown_and_found(tmp_path):
    lines = ["Привет, мир", "مرحبا بالعالم", "a &lt;b&gt; (c)"]
    source = notebook(
        tmp_path, f'<layer><text size="14" x="9" y="9">{chr(10).join(lines)}</text></layer>'
    )
    target = copied(source, tmp_path / "out.pdf")
    for phrase in ("Привет, мир", "مرحبا بالعالم", "a <b> (c)"):
        assert phrase in poppler_text(target) and pdfium_finds(target, phrase)
    assert all(pictures(target, 2)[0][a:b].min() < 50 for a, b in pairwise([20, 50, 85, 120]))
    assert next(read_ink(target)).extra["hidden_text"][0]["text"] == "Привет, мир"


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photo_keeps_its_bytes_and_its_way_up(tmp_path, orientation):
    photo, exif = Image.new("RGB", (120, 80), (250, 240, 230)), Image.Exif()
    photo.paste((250, 250, 200), (0, 0, 60, 20))
    exif[0x0112] = orientation
    photo.save(source := tmp_path / "a.jpg", exif=exif, quality=95, dpi=(144, 144))
    (page,) = pictures(copied(source, tmp_path / "a.pdf"), 2)
    assert np.abs(page - np.asarray(ImageOps.exif_transpose(Image.open(source)))).mean() < 1
    assert source.read_bytes() in (tmp_path / "a.pdf").read_bytes()


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA"])
def test_other_pictures_lose_nothing(tmp_path, mode):
    picture = (
        Image.linear_gradient("L").point(lambda level: 225 + level // 9).convert(mode, dither=0)
    )
    picture.save(source := tmp_path / "a.png")
    with pikepdf.open(copied(source, tmp_path / "a.pdf")) as pdf:
        (image,) = pdf.pages[0].Resources.XObject.values()
        kept = pikepdf.PdfImage(image).as_pil_image()
        assert np.array_equal(kept.convert("RGB"), picture.convert("RGB"))


def test_a_long_notebook_is_joined_from_parts_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr("pend.formats.pdf.writer._VOLUME_BYTES", 5000)
    pages = [Ink([], extra=PAPER | {"words": line_of(f"page n{n}")}) for n in range(12)]
    write_ink(tmp_path / "a.pdf.gz", pages)
    content = gzip.decompress((tmp_path / "a.pdf.gz").read_bytes())
    (tmp_path / "a.pdf").write_bytes(content)
    assert poppler_text(tmp_path / "a.pdf") == " ".join(f"page n{n}" for n in range(12))
    assert not pikepdf.open(io.BytesIO(content)).check_pdf_syntax()
