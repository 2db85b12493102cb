"""The figures of docs/scans.md: `python -m pend.tools.evaluation.scans DATA WHAT`."""

import argparse
import csv
import io
import os
import resource
import subprocess
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from pend.core.faults import InkFault
from pend.core.ink import MS, Ink
from pend.engine.recognizer import Recognizer
from pend.formats.files import read_ink
from pend.formats.pictures import recovered
from pend.formats.traces import bounds
from pend.scan.arcs import Floats
from pend.scan.recovery import recover_page
from pend.scan.truth import followed
from pend.tools.evaluation.pages import error_rate, pages_of, single_lines, stacked
from pend.tools.evaluation.photos import KINDS

_HEIGHT = 96
_PEN = 3
_MARGIN = 16
_FINER = 3
_TUNING_WRITERS = ("w0031", "w0064", "w0200", "w0420", "w0532", "w0611")
_X_HEIGHT = 24  # pixels: 2 mm at 300 dpi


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


def picture_of_word(
    ink: Ink, height: float = _HEIGHT, pen: float = _PEN
) -> tuple[Image.Image, list[Floats]]:
    left, top, right, bottom = bounds(ink.traces)
    return picture_of(ink, height / max(bottom - top, (right - left) / 16, 1), pen)


def ink_of(picture: Image.Image) -> Ink:
    page = recovered(np.asarray(picture), 1)
    return replace(page, extra=page.extra | {"page": 1})


def measure_words(recognizer: Recognizer, words: Sequence[Ink]) -> None:
    live = scanned = 0
    path = np.zeros((2, 2))
    for ink in words:
        picture, paths = picture_of_word(ink)
        traces = [trace for line in recover_page(np.asarray(picture)).lines for trace in line]
        live += recognizer.recognize(ink, word=True).text == ink.text
        scanned += recognizer.recognize(Ink(traces), word=True).text == ink.text
        if found := [trace[:, :MS] for trace in traces]:
            path[1] += followed(found, paths, _PEN)
        path[0] += followed(paths, found, _PEN)
    print(f"{len(words)} words, exact: {scanned / len(words):.1%} as pictures,", end=" ")
    print(f"{live / len(words):.1%} as ink")
    print(f"true path followed in the right direction: {path[0, 0] / path[0, 1]:.1%}")
    print(f"recovered path that the pen took in that direction: {path[1, 0] / path[1, 1]:.1%}")


def measure_pages(recognizer: Recognizer, pieces: Iterable[Ink], most: int) -> None:
    live, scanned = [], []
    for lines in islice(pages_of(single_lines(pieces)), most):
        page = stacked(lines)
        ink = ink_of(picture_of(page, _X_HEIGHT)[0])
        live.append((page.text or "", " ".join(recognizer.recognize(each).text for each in lines)))
        scanned.append((page.text or "", recognizer.recognize(ink).text))
    print(f"{len(live)} pages, CER: {error_rate(scanned)} as pictures, {error_rate(live)} as ink")


def measure_scans(recognizer: Recognizer, folder: Path) -> None:
    pairs, seconds = [], []
    for path, text in _scans(folder):
        start = time.process_time()
        (ink,) = read_ink(path)
        pairs.append((text, recognizer.recognize(ink).text))
        seconds.append(time.process_time() - start)
    held = [
        pair for pair, (path, _) in zip(pairs, _scans(folder), strict=True) if _is_held_out(path)
    ]
    print(f"{len(pairs)} scans: CER {error_rate(pairs)}, held out {error_rate(held)};", end=" ")
    print(f"CPU seconds a page: median {np.median(seconds):.2f}, most {max(seconds):.2f}")
    print("by page:", *(error_rate([pair]) for pair in pairs))


def measure_photos(recognizer: Recognizer, folder: Path, held_out: bool, kinds: list[str]) -> None:
    scans = [scan for scan in _scans(folder) if _is_held_out(scan[0]) == held_out]
    scans = [scans[n + n // 2 % 2] for n in range(0, len(scans), 2)]  # a page by each writer
    for name in kinds:
        spoil = KINDS[name]
        rng, pairs = np.random.default_rng(int(held_out)), []
        for path, text in scans:
            try:
                pairs.append(
                    (text, recognizer.recognize(ink_of(spoil(Image.open(path), rng))).text)
                )
            except InkFault:
                pairs.append((text, ""))
        print(f"{name}: CER {error_rate(pairs)} on {len(pairs)} pages", flush=True)


def _is_held_out(scan: Path) -> bool:
    return not scan.name.startswith(_TUNING_WRITERS)


def tesseract_on_words(words: Sequence[Ink]) -> None:
    texts = tesseract(tiff_of([picture_of_word(ink)[0] for ink in words]), layout="7").split("\f")
    exact = sum(text.strip() == ink.text for text, ink in zip(texts, words, strict=True))
    print(f"Tesseract: {len(words)} words, exact: {exact / len(words):.1%}")


def tesseract_on_scans(folder: Path) -> None:
    pairs = [(text, tesseract(path.read_bytes(), layout="6")) for path, text in _scans(folder)]
    mean = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime / len(pairs)
    print(f"Tesseract: CER {error_rate(pairs)}; CPU seconds a page: mean {mean:.1f}")


def _scans(folder: Path) -> list[tuple[Path, str]]:
    with (folder / "truth.tsv").open(newline="") as table:
        rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [(folder / row["file"], row["text"]) for row in rows]


def tiff_of(pictures: Sequence[Image.Image]) -> bytes:
    file = io.BytesIO()
    pictures[0].save(file, "TIFF", save_all=True, append_images=pictures[1:])
    return file.getvalue()


def tesseract(picture: bytes, layout: str, language: str = "eng") -> str:
    command = ["tesseract", "-", "-", "--psm", layout, "-l", language]
    one_core = os.environ | {"OMP_THREAD_LIMIT": "1"}
    done = subprocess.run(command, input=picture, capture_output=True, check=True, env=one_core)
    return done.stdout.decode()


def _sample(path: Path, count: int) -> list[Ink]:
    words = list(read_ink(path))
    return [words[index] for index in np.random.default_rng(0).permutation(len(words))[:count]]


def _recognizer(data: Path) -> Recognizer:
    recognizer = Recognizer(language="en", profile=data / "no-profile", gestures=False)
    recognizer.warm_up()
    return recognizer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("what", choices=["words", "pages", "scans", "photos"])
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--words", type=int, default=1000, help="the size of a seeded sample")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS), help="of photos")
    parser.add_argument("--pages", type=int, default=4)
    parser.add_argument(
        "--tesseract", action="store_true", help="instead of pend; for words and scans"
    )
    args = parser.parse_args()
    words, text = (args.data / f"benchmark/{args.split}-{n}.jsonl.xz" for n in ("words", "text"))
    match args.what, args.tesseract:
        case "words", False:
            measure_words(_recognizer(args.data), _sample(words, args.words))
        case "pages", False:
            measure_pages(_recognizer(args.data), read_ink(text), args.pages)
        case "scans", False:
            measure_scans(_recognizer(args.data), args.data / "scans")
        case "photos", False:
            measure_photos(
                _recognizer(args.data), args.data / "scans", args.split == "test", args.kinds
            )
        case "words", True:
            tesseract_on_words(_sample(words, args.words))
        case "scans", True:
            tesseract_on_scans(args.data / "scans")
        case _:
            parser.error("Tesseract is measured on words and scans")


if __name__ == "__main__":
    main()
