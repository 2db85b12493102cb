"""The figures of docs/scans.md: `python -m pend.evaluation.scans DATA`."""

import argparse
import csv
import os
import resource
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from pend.evaluation.pages import error_rate
from pend.ink.files import read_ink
from pend.ink.traces import bounds
from pend.ink.types import MS, Ink
from pend.recognizer import Recognizer
from pend.scan.arcs import Floats
from pend.scan.pictures import lines_of
from pend.scan.truth import followed

_HEIGHT = 96
_PEN = 3
_MARGIN = 16
_FINER = 3


def picture_of(ink: Ink, scale: float, pen: float = _PEN) -> tuple[Image.Image, list[Floats]]:
    """The ink in black on white with soft edges, and its paths in that picture's pixels."""
    left, top, right, bottom = bounds(ink.traces)
    paths = [(trace[:, :MS] - [left, top]) * scale + _MARGIN for trace in ink.traces]
    size = [_FINER * int(extent * scale + 2 * _MARGIN) for extent in (right - left, bottom - top)]
    picture = Image.new("L", (size[0], size[1]), 255)
    draw, radius = ImageDraw.Draw(picture), pen * _FINER / 2
    for path in paths:
        points = ((path + 0.5) * _FINER - 0.5).tolist()
        draw.line([tuple(point) for point in points], 0, round(2 * radius))
        for x, y in points:
            draw.ellipse([x - radius + 0.5, y - radius + 0.5, x + radius, y + radius], 0)
    return picture.reduce(_FINER), paths


def measure_words(recognizer: Recognizer, words: Sequence[Ink]) -> None:
    live = scanned = 0
    path = np.zeros((2, 2))
    for ink in words:
        left, top, right, bottom = bounds(ink.traces)
        picture, paths = picture_of(ink, _HEIGHT / max(bottom - top, (right - left) / 16, 1))
        traces = [trace for line in lines_of(np.asarray(picture)) for trace in line]
        live += recognizer.recognize(ink, word=True).text == ink.text
        scanned += recognizer.recognize(Ink(traces), word=True).text == ink.text
        if found := [trace[:, :MS] for trace in traces]:
            path[1] += followed(found, paths, _PEN)
        path[0] += followed(paths, found, _PEN)
    print(f"{len(words)} words, exact: {scanned / len(words):.1%} as pictures,", end=" ")
    print(f"{live / len(words):.1%} as ink")
    print(f"true path followed in the right direction: {path[0, 0] / path[0, 1]:.1%}")
    print(f"recovered path that the pen took in that direction: {path[1, 0] / path[1, 1]:.1%}")


def measure_scans(recognizer: Recognizer, folder: Path, tesseract: bool) -> None:
    with (folder / "truth.tsv").open(newline="") as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    pairs, seconds = [], []
    for row in rows:
        start = time.process_time()
        (ink,) = read_ink(folder / row["file"])
        pairs.append((row["text"], recognizer.recognize(ink).text))
        seconds.append(time.process_time() - start)
    print(f"{len(rows)} scans: CER {error_rate(pairs)};", end=" ")
    print(f"CPU seconds a page: median {np.median(seconds):.1f}, most {max(seconds):.1f}")
    print("by page:", *(error_rate([pair]) for pair in pairs))
    if tesseract:
        pairs = [(row["text"], _tesseract(folder / row["file"])) for row in rows]
        mean = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime / len(rows)
        print(f"Tesseract: CER {error_rate(pairs)}; CPU seconds a page: mean {mean:.1f}")


def _tesseract(path: Path) -> str:
    command = ["tesseract", str(path), "-", "--psm", "6", "-l", "eng"]
    one_core = os.environ | {"OMP_THREAD_LIMIT": "1"}
    return subprocess.run(command, capture_output=True, check=True, text=True, env=one_core).stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--words", type=int, help="measure a seeded sample of so many words")
    parser.add_argument("--tesseract", action="store_true", help="run it on the scans too")
    args = parser.parse_args()
    recognizer = Recognizer(language="en", profile=args.data / "no-profile", gestures=False)
    recognizer.warm_up()
    words = list(read_ink(args.data / "benchmark" / f"{args.split}-words.jsonl.xz"))
    sample = np.random.default_rng(0).permutation(len(words))[: args.words]
    measure_words(recognizer, [words[index] for index in sample])
    if args.split == "test":
        measure_scans(recognizer, args.data / "scans", args.tesseract)


if __name__ == "__main__":
    main()
