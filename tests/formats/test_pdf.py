import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from pend.cli.main import main
from pend.core.ink import Ink
from pend.formats.files import read_ink, write_ink


def poppler(*command):
    if not shutil.which(command[0]):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("poppler-utils is not installed")
    done = subprocess.run(command, capture_output=True, check=True)
    assert b"Error" not in done.stderr and b"Warning" not in done.stderr
    return done.stdout


def test_notes_become_searchable(data, tmp_path, recognizer):
    source, target = data / "formats/xournal-notes/audio_note.xopp", tmp_path / "notes.pdf"
    assert main(["convert", str(source), str(target)]) == 0
    text = poppler("pdftotext", "-raw", target, "-").decode()
    assert text.split() == recognizer.recognize(next(read_ink(source))).text.split()
    assert "structure" in text


def test_text_lies_on_its_ink_unseen_and_stays_text(tmp_path):
    texts = ["café", "(a)\\", "λ→"]
    words = [
        {"text": text, "box": [10 + 60 * n, 50, 50 + 60 * n, 70], "space_before": True}
        for n, text in enumerate(texts)
    ]
    paper = {"paper": [0, 0, 200, 100], "dpi": 72}
    stroke = np.array([[10, 20.5, np.nan, np.nan], [90, 20.5, np.nan, np.nan]])
    path = tmp_path / "out.pdf"
    write_ink(path, [Ink([stroke], extra=paper | {"words": words}), Ink([], extra=paper)])

    boxes = poppler("pdftotext", "-bbox", path, "-").decode()
    assert boxes.count("<page ") == 2
    found = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', boxes)
    assert [word[-1] for word in found] == texts
    places = np.array([word[:4] for word in found], float)
    np.testing.assert_allclose(places, [word["box"] for word in words], atol=1)

    picture = poppler("pdftoppm", "-gray", "-r", "72", "-l", "1", path)
    rows = np.frombuffer(picture[-200 * 100 :], np.uint8).reshape(100, 200).min(axis=1)
    assert {20} <= set(np.flatnonzero(rows < 200)) <= {19, 20, 21}
