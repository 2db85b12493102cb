"""How many phrases a search finds in pend's PDFs: `python -m pend.tools.evaluation.phrases FILE…`.

A phrase is three words in a row, as pend read them.
"""

import argparse
import re
import subprocess
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import pypdfium2

from pend.engine.recognizer import Recognizer
from pend.engine.searchable import with_words
from pend.formats.files import read_ink, write_ink


def count_phrases(recognizer: Recognizer, source: Path, pdf: Path) -> Counter[tuple[str, str]]:
    """By where the phrase lies, and by who found it: `pend`, `poppler` or `PDFium`."""
    pages = [with_words(recognizer, ink) for ink in read_ink(source)]
    write_ink(pdf, pages)
    printed = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True, check=True)
    counts = Counter[tuple[str, str]]()
    with pypdfium2.PdfDocument(pdf) as document:
        for ink, page, text in zip(pages, document, printed.stdout.split("\f"), strict=False):
            text, searched = (
                " ".join(re.sub("[\u202a-\u202c]", "", text).split()),
                page.get_textpage(),
            )
            words: list[tuple[str, int]] = []
            for word in ink.extra["words"]:
                head = "" if word["space_before"] or not words else words.pop()[0]
                words.append((head + word["text"], word["line"]))
            for three in zip(words, words[1:], words[2:], strict=False):
                phrase = " ".join(word for word, _ in three)
                where = "within a line" if three[0][1] == three[2][1] else "across lines"
                counts[where, "pend"] += 1
                counts[where, "poppler"] += phrase in text
                counts[where, "PDFium"] += bool(searched.search(phrase).get_next())
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    counts = Counter[tuple[str, str]]()
    with TemporaryDirectory() as folder:
        recognizer = Recognizer(language="en", profile=folder, gestures=False)
        for source in parser.parse_args().files:
            counts += count_phrases(recognizer, source, Path(folder, "out.pdf"))
    for where in ("within a line", "across lines"):
        found = (f"{counts[where, who]} by {who}" for who in ("poppler", "PDFium"))
        print(f"{counts[where, 'pend']} phrases {where}:", ", ".join(found))


if __name__ == "__main__":
    main()
