"""What real programs make of a PDF."""

import os
import re
import shutil
import subprocess

import numpy as np
import pypdfium2
import pytest


def run(*command):
    if not shutil.which(command[0]):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{command[0]} is not installed")
    return subprocess.run(command, capture_output=True, check=True)


def poppler(*command):
    done = run(*command)
    assert b"Error" not in done.stderr and b"Warning" not in done.stderr
    return done.stdout


def poppler_text(path, *options):
    """Without the marks that it puts around what runs to the left."""
    text = poppler("pdftotext", *options, path, "-").decode()
    return " ".join(re.sub("[\u202a-\u202c]", "", text).split())


def pdfium_finds(path, phrase, page=0):
    with pypdfium2.PdfDocument(path) as document:
        return bool(document[page].get_textpage().search(phrase, match_case=True).get_next())


def pictures(path, scale=1):
    """Each page in red, green and blue."""
    with pypdfium2.PdfDocument(path) as document:
        return [np.asarray(page.render(scale).to_pil().convert("RGB"), int) for page in document]


def exported_by_xournal(notebook, target):
    run("xournalpp", "--create-pdf", target, notebook)
    return target
