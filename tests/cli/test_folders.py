import json
import shutil
import subprocess
import sys

import pytest

from tests.support.pdfs import pictures, poppler_text


@pytest.fixture
def folder(notes, tmp_path):
    (tmp_path / "notes/old/.trash").mkdir(parents=True)
    for name in ("a.xopp", "old/z.xopp", "old/.trash/b.xopp", "a.xopp~"):
        shutil.copy(notes / "plain.xopp", tmp_path / "notes" / name)
    for name, text in {
        "README.md": "# Notes",
        "settings.json": '{"a": 1}',
        "a.svg": "<svg/>",
    }.items():
        (tmp_path / "notes" / name).write_text(text)
    return tmp_path / "notes"


def test_a_folder_names_file_and_page_and_passes_over_other_files(pend, folder):
    outcome = pend("recognize", folder)
    (text,) = pend("recognize", folder / "a.xopp").lines
    assert outcome.lines == [f"{folder}/{name}:1:{text}" for name in ("a.xopp", "old/z.xopp")]
    assert outcome.err == ""
    assert pend("recognize", "--no-names", folder).lines == [text, text]


def test_bad_files_and_pages_are_named_and_the_rest_is_read(notes, folder):
    (folder / "bad.xopp").write_text("not a notebook")
    shutil.copy(notes / "cut-off.xopp", folder)
    command = [sys.executable, "-m", "pend", "recognize", "--json", "--jobs", "2"]
    done = subprocess.run([*command, folder, folder / "gone"], capture_output=True, text=True)
    found = [(row["file"], row["page"]) for row in map(json.loads, done.stdout.splitlines())]
    whole = [(f"{folder}/cut-off.xopp", page) for page in range(1, 11)]
    assert found == [(f"{folder}/a.xopp", 1), *whole, (f"{folder}/old/z.xopp", 1)]
    bad, cut, gone = done.stderr.splitlines()
    assert "bad.xopp" in bad and "after page 10" in cut and "gone: No such" in gone
    assert done.returncode == 1


def test_an_empty_folder_is_a_fault(pend, tmp_path):
    assert "holds no notes" in pend("recognize", tmp_path).complaint


def test_json_marks_the_ink_that_is_not_writing(pend, notes):
    page = json.loads(pend("recognize", "--json", notes / "diagram.xopp").out)
    assert (page["text"], page["words"], page["typed"]) == ("", [], [])
    assert sorted(n for each in page["not_writing"] for n in each["traces"]) == list(range(7))


def test_a_cut_off_notebook_makes_a_pdf_but_replaces_none(pend, notes, tmp_path):
    outcome = pend("convert", notes / "cut-off.xopp", target := tmp_path / "out.pdf")
    assert outcome.code == 1 and "after page 10" in outcome.err
    assert len(pictures(target, 0.1)) == 10 and "hello" in poppler_text(target)
    target.write_text("an earlier export")
    assert "left as it was" in pend("convert", notes / "cut-off.xopp", target).complaint
    assert target.read_text() == "an earlier export"
