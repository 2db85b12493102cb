"""Reading: lines and annotations as ink, scans and outlines as pictures."""

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name

from pend.cli.main import main
from pend.core.errors import PendError
from pend.formats.files import read_ink, write_ink
from pend.motor.synthesis import write
from pend.tools.evaluation.distance import edits
from pend.tools.evaluation.scans import picture_of
from tests.formats.test_bad_files import fuzz
from tests.support.pdfs import exported_by_xournal, pdfium_finds, pictures, poppler_text

TEXT = "bring paper and some ink\nthen write it all down"
LINES = [trace[:, :2] * 2 + [60, 100] for trace in write(TEXT, seed=1).traces]
"""On the page as it is shown."""
PRINT = "BT /F 12 Tf 50 350 Td (Printed title) Tj ET"
HELVETICA = {"/F": {"/Type": Name.Font, "/Subtype": Name.Type1, "/BaseFont": Name.Helvetica}}


def stored(points, rotate=0):
    """Where a page of 400 by 400 points, whose corner is at 10 and 20, has them."""
    places = (points @ [1, -1j] - 200 + 200j) * 1j ** (rotate // 90) + 210 + 220j
    return np.column_stack([places.real, places.imag])


def path_of(points):
    return " ".join(f"{x:.2f} {y:.2f} {'l' if n else 'm'}" for n, (x, y) in enumerate(points))


def made(path, content="", rotate=0, annotations=(), **saving):
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page()
        page.MediaBox, page.Rotate = [10, 20, 410, 420], rotate
        page.Resources = Dictionary(Font=Dictionary(HELVETICA))
        page.Contents = pdf.make_stream(f"{PRINT} {content}".encode())
        page.Annots = [pdf.make_indirect(each(pdf)) for each in annotations]
        pdf.add_blank_page()
        pdf.docinfo.Title = "Notes"
        with pdf.open_outline() as outline:
            outline.root.append(pikepdf.OutlineItem("Second", 1))
        pdf.save(path, **saving)
    return path


def ink_note(lines, **keys):
    lists = [line.ravel().round(2).tolist() for line in lines]
    return lambda _: Dictionary(Subtype=Name.Ink, Rect=[10, 20, 410, 420], InkList=lists, **keys)


def strokes(rotate=0):
    return " ".join(f"{path_of(stored(line, rotate))} S" for line in LINES)


def stamp(pdf):
    box = [10, 20, 410, 420]
    look = pdf.make_stream(strokes().encode(), Subtype=Name.Form, BBox=box)
    return Dictionary(Subtype=Name.Stamp, Rect=box, AP=Dictionary(N=look))


def is_about(text, truth=TEXT):
    return edits(truth, text) < 0.15 * len(truth)


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
@pytest.mark.parametrize("kind", ["strokes", "annotation"])
def test_lines_are_ink_where_they_are_shown(tmp_path, kind, rotate):
    notes = [ink_note([stored(line, rotate) for line in LINES])] * (kind == "annotation")
    content = strokes(rotate) * (kind == "strokes")
    first, second = read_ink(made(tmp_path / "a.pdf", content, rotate, notes))
    assert (first.extra["page"], second.extra["page"], second.traces) == (1, 2, [])
    found = np.concatenate(first.traces)[:, :2]
    np.testing.assert_allclose(found.min(axis=0), np.concatenate(LINES).min(axis=0), atol=0.02)
    np.testing.assert_allclose(found[-1], LINES[-1][-1], atol=0.02)
    assert [block["text"] for block in first.extra["typed"]] == ["Printed title"]


def test_stamps_are_read_and_highlights_rules_and_hidden_ink_are_not(tmp_path):
    scribble = [stored(line) + 100 for line in LINES[:3]]
    rules = "q 0 0 1 RG " + " ".join(f"10 {y} m 410 {y} l S" for y in range(30, 400, 20)) + " Q"
    notes = [stamp, ink_note(scribble, CA=0.4), ink_note(scribble, F=2)]
    notes.append(
        lambda _: Dictionary(Subtype=Name.FreeText, Rect=[20, 30, 90, 50], Contents="mémo")
    )
    page, _ = read_ink(made(tmp_path / "a.pdf", rules, annotations=notes))
    plain, _ = read_ink(made(tmp_path / "b.pdf", strokes()))
    np.testing.assert_allclose(page.samples(), plain.samples(), atol=0.02)
    assert [block["text"] for block in page.extra["typed"]] == ["Printed title", "mémo"]


def test_xournals_export_reads_as_its_notebook_does(data, tmp_path, recognizer):
    source = data / "formats/xournal-notes/audio_note.xopp"
    (direct,), (exported,) = map(
        read_ink, (source, exported_by_xournal(source, tmp_path / "a.pdf"))
    )
    truth = recognizer.recognize(direct).text
    assert edits(truth, recognizer.recognize(exported).text) <= 0.03 * len(truth)


def test_outlines_are_read_as_a_picture_without_the_print(tmp_path, recognizer):
    def outline(line):
        steps = np.diff(line @ [1, 1j])
        for start, step in zip((line @ [1, 1j])[:-1][steps != 0], steps[steps != 0], strict=True):
            side = 0.45 * step / abs(step)
            corners = (
                start + np.array([-1 - 1j, -1 + 1j, 1 + 1j, 1 - 1j]) * side + [0, 0, step, step]
            )
            yield path_of(np.column_stack([corners.real, corners.imag])) + " f"

    content = " ".join(part for line in LINES for part in outline(stored(line)))
    page, _ = read_ink(made(tmp_path / "a.pdf", content))
    assert is_about(recognizer.recognize(page).text, f"Printed title\n{TEXT}")


def test_a_scan_gives_the_ink_of_its_picture_and_of_the_pen_on_it(tmp_path, recognizer):
    picture = picture_of(write("keep a good copy of the letter", seed=2), scale=7)[0]
    picture.save(tmp_path / "scan.png", dpi=(288, 288))
    write_ink(tmp_path / "scan.pdf", read_ink(tmp_path / "scan.png"))
    (direct,), (page,) = read_ink(tmp_path / "scan.png"), read_ink(tmp_path / "scan.pdf")
    assert len(page.traces) == len(direct.traces)
    np.testing.assert_allclose(page.samples()[:, :2] * 4, direct.samples()[:, :2], atol=0.2)

    with pikepdf.open(tmp_path / "scan.pdf") as pdf:
        pdf.pages[0].MediaBox = pdf.pages[0].CropBox = [0, -40, *pdf.pages[0].MediaBox[2:]]
        pen = [trace[:, :2] * [2, -2] + [20, -25] for trace in write("signed").traces]
        pdf.pages[0].Annots = [pdf.make_indirect(ink_note(pen)(pdf))]
        pdf.save(tmp_path / "signed.pdf")
    (page,) = read_ink(tmp_path / "signed.pdf")
    assert is_about(recognizer.recognize(page).text, "keep a good copy of the letter\nsigned")


@pytest.mark.parametrize("rotate", [0, 270])
def test_convert_adds_the_words_and_changes_nothing_else(tmp_path, rotate):
    notes = [ink_note([stored(line, rotate) for line in LINES])]
    source = made(tmp_path / "in.pdf", "3 0 0 3 0 0 cm q", rotate, notes)  # left in a mess
    target = tmp_path / "out.pdf"
    assert main(["convert", str(source), str(target)]) == 0
    once = poppler_text(target)
    assert "write it all down" in once and pdfium_finds(target, "write it all down")
    assert all(map(np.array_equal, pictures(source), pictures(target)))
    with pikepdf.open(source) as old, pikepdf.open(target) as new:
        assert new.docinfo.Title == "Notes" and new.open_outline().root[0].title == "Second"
        assert new.pages[0].Annots[0].InkList == old.pages[0].Annots[0].InkList
        assert new.pages[0].Contents[1].read_raw_bytes() == old.pages[0].Contents.read_raw_bytes()

    assert main(["convert", str(target), str(target)]) == 0
    assert poppler_text(target) == once
    assert "hidden_text" not in next(read_ink(target)).extra


def test_a_pdf_keeps_its_permissions_and_one_with_a_password_is_refused(tmp_path):
    guarded = pikepdf.Encryption(owner="o", allow=pikepdf.Permissions(print_highres=False))
    source = made(tmp_path / "in.pdf", strokes(), encryption=guarded)
    assert main(["convert", str(source), str(tmp_path / "out.pdf")]) == 0
    assert "write it all" in poppler_text(tmp_path / "out.pdf")
    assert not pikepdf.open(tmp_path / "out.pdf").allow.print_highres
    with pytest.raises(PendError, match="needs a password"):
        list(read_ink(made(source, encryption=pikepdf.Encryption(owner="o", user="u"))))


def test_an_earlier_invisible_reading_counts_only_where_pend_reads_nothing(tmp_path, recognizer):
    earlier = "BT 3 Tr /F 12 Tf 80 305 Td (junk) Tj 0 -200 Td (footer) Tj ET"
    page, _ = read_ink(made(tmp_path / "a.pdf", f"{strokes()} {earlier}"))
    assert [b.text for b in recognizer.recognize(page).typed] == ["Printed title", "footer"]


def test_damaged_pdfs_give_ink_or_one_line(tmp_path):
    notes = [ink_note([stored(LINES[0])])]
    source = made(tmp_path / "a.pdf", f"{path_of(LINES[1])} S", 0, notes, compress_streams=False)
    fuzz(tmp_path, source.read_bytes(), 100)
