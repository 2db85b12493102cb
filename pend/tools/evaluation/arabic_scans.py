"""Scanned Arabic words: `python -m pend.tools.evaluation.arabic_scans DATA [--tesseract]`."""

import argparse
import csv
import io
import tarfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from pend.engine.recognizer import Recognizer
from pend.formats.pictures import recovered
from pend.tools.evaluation.pages import error_rate
from pend.tools.evaluation.scans import tesseract, tiff_of


def scanned_words(data: Path, split: str, step: int = 1) -> Iterator[tuple[str, Image.Image]]:
    folder = data / "scripts/ahawp-words"
    with (folder / "labels.tsv").open(encoding="utf-8", newline="") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["split"] == split]
    labels = {row["file"]: row["text"] for row in rows[::step]}
    with tarfile.open(folder / "images.tar.xz") as archive:
        for member in archive:
            if member.name in labels and (file := archive.extractfile(member)):
                yield labels[member.name], Image.open(io.BytesIO(file.read())).convert("L")


def read_picture(recognizer: Recognizer, picture: Image.Image, word: bool) -> str:
    page = recovered(np.asarray(picture), 1, right_to_left=True)
    return recognizer.recognize(replace(page, extra=page.extra | {"page": 1}), word=word).text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--step", type=int, default=1, help="only every so-manyth picture")
    parser.add_argument("--word", action="store_true", help="as `pend recognize --word`")
    parser.add_argument("--tesseract", action="store_true", help="instead of pend")
    args = parser.parse_args()
    labels, pictures = zip(*scanned_words(args.data, args.split, args.step), strict=True)
    if args.tesseract:
        texts = tesseract(tiff_of(pictures), layout="7", language="ara").split("\f")
    else:
        recognizer = Recognizer(language="ar", profile=args.data / "no-profile")
        texts = [read_picture(recognizer, picture, args.word) for picture in pictures]
    pairs = [(label, text.strip()) for label, text in zip(labels, texts, strict=True)]
    exact = sum(label == text for label, text in pairs) / len(pairs)
    print(f"{len(pairs)} words: CER {error_rate(pairs)}, exact {exact:.1%}")


if __name__ == "__main__":
    main()
