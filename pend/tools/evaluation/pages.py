"""The figures of docs/formats.md: `python -m pend.tools.evaluation.pages DATA samples|pages`."""

import argparse
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from pend.core.events import Word, joined
from pend.core.ink import MS, Ink
from pend.engine.recognizer import Recognizer
from pend.formats.files import read_ink
from pend.formats.traces import bounds
from pend.pages.lines import find_lines
from pend.pages.outline import outline_of
from pend.tools.evaluation.distance import edits

_PAGE_WORDS = 300
_SHOPPING = (
    "Things to buy 2 kg for Mr. Rabbit! milk carrot onion flour rice ketchup"
    " for today's dinner supply runs out tomorrow"
)
SAMPLES = {
    "office/ink1.xml": "This is a test Blue",
    "office/ink2.xml": "The quick brown fox",
    "office/ink.pptx": "The quick brown fox jumped.",
    "iinkjs/hello.json": "hello",
    "iinkjs/helloHowAreYou.json": "hello how are you ?",
    "iinkjs/helloStrike.json": "hello",
    "iinkjs/highlighted.json": "hello how",
    "iinkjs/welcome_en_US.json": (
        "Welcome and thanks for using MyScript Cloud! You are ready to discover an invaluable"
        " companion for the effective use of your digital writing. Make the most of your"
        " handwritten notes."
    ),
    "iinkts/helloOneStroke.json": "hello",
    "iinkts/helloStrike.json": "hello",
    "iinkts/helloInsert.json": "hello",
    "iinkts/1943.json": "1943",
    "iinkts/buenosAires.json": "buenos aires",
    "iinkts/centralProcessingUnit.json": "central processing unit",
    "iinkts/paris.json": "paris",
    "iinkts/lecon.json": "leçon",
    "xournal-notes/audio_note.xopp": (
        "Audio note to self Better implementation of the UI Layouts for smaller screens"
        " Refactoring of web structure Click with play object to play"
    ),
    "xournal-notes/handwrite.xopp": _SHOPPING,
    "xournal-notes/layers.xopp": _SHOPPING,
    "xournal-htr/unit_calculations.xoj": "mm dpi = dots/inch dpmm = d/i x i/mm x mm dpi",
    "remarkable/With_SceneInfo_Block.rm": "Test text",
    "remarkable/Color_and_tool_v3.14.4.rm": "shader new green new cyan new magenta",
    "remarkable/Normal_A_stroke_2_layers_v3.3.2.rm": "v3.3.2",
}
"""What the sample files say (model-labelled), the shopping list from left to right."""


def error_rate(pairs: Iterable[tuple[str, str]]) -> str:
    """The CER of pairs of truth and reading, with any run of white space as one space."""
    tidied = [(" ".join(truth.split()), " ".join(text.split())) for truth, text in pairs]
    return f"{sum(edits(*pair) for pair in tidied) / sum(len(truth) for truth, _ in tidied):.1%}"


def single_lines(pieces: Iterable[Ink]) -> Iterator[Ink]:
    """The pieces that stay on one line, scaled so that an `x` is about 1 high."""
    for ink in pieces:
        outline = outline_of(ink.traces)
        if outline is None or np.ptp(outline.x) < 10:
            continue
        if len(find_lines(outline, np.ones(len(ink.traces), bool), timely=True)) == 1:
            left, top, right, _ = bounds(ink.traces)
            scale = np.ptp(outline.x) / (right - left)
            moved = [(trace - [left, top, 0, 0]) * [scale, scale, 1, 1] for trace in ink.traces]
            yield replace(ink, traces=moved)


def stacked(lines: Sequence[Ink], gap: float = 0.3) -> Ink:
    """The lines as a page. With a negative gap, descenders reach in among the next line."""
    traces, y = [], 0.0
    for line in lines:
        traces += [trace + np.array([0, y, 0, 0]) for trace in line.traces]
        y += bounds(line.traces)[3] + gap
    return in_order(Ink(traces, "\n".join(line.text or "" for line in lines)), range(len(traces)))


def in_order(ink: Ink, order: Iterable[int]) -> Ink:
    """The piece as if its traces had been written in that order."""
    traces, now = [], 0.0
    for index in order:
        traces.append(trace := ink.traces[index].copy())
        trace[:, MS] += now - trace[0, MS]
        now = np.fmax(trace[-1, MS], now) + 150
    return replace(ink, traces=traces)


def pages_of(lines: Iterable[Ink]) -> Iterator[list[Ink]]:
    """The lines in groups of 300 words or a few more."""
    page: list[Ink] = []
    for line in lines:
        page.append(line)
        if sum(len((each.text or "").split()) for each in page) >= _PAGE_WORDS:
            yield page
            page = []


def _shuffled(lines: list[Ink], words: list[list[Word]], rng: np.random.Generator) -> list[int]:
    """An order of the page's traces in which whole words come at random."""
    names: list[int] = []
    for line, found in zip(lines, words, strict=True):
        own = np.zeros(len(line.traces), int)
        for number, word in enumerate(found):
            if word.space_before:
                own[min(word.traces, default=0) :] = number
        for word in found:
            own[list(word.traces)] = own[min(word.traces, default=0)]
        names += (own + max(names, default=-1) + 1).tolist()
    turns = rng.permutation(max(names) + 1)
    return sorted(range(len(names)), key=lambda trace: turns[names[trace]])


def measure_pages(recognizer: Recognizer, pieces: Iterable[Ink], most: int | None) -> None:
    rng = np.random.default_rng(0)
    results: dict[str, list[tuple[str, str]]] = {}
    seconds = []
    for lines in islice(pages_of(single_lines(pieces)), most):
        singly = [recognizer.recognize(line) for line in lines]
        page = stacked(lines)
        order = _shuffled(lines, [reading.words for reading in singly], rng)
        texts = {"lines read singly": " ".join(reading.text for reading in singly)}
        for name, ink in {
            "page": replace(page, extra={"page": 1}),
            "page, words shuffled": in_order(page, order),
            "page, words shuffled, lines touching": in_order(stacked(lines, -0.3), order),
        }.items():
            start = time.process_time()
            texts[name] = recognizer.recognize(ink).text
            if name == "page":
                seconds.append(time.process_time() - start)
        for name, text in texts.items():
            results.setdefault(name, []).append((page.text or "", text))
    for name, pairs in results.items():
        print(f"{name}: CER {error_rate(pairs)} on {len(pairs)} pages")
    print(f"CPU seconds a page: median {np.median(seconds):.2f}, most {max(seconds):.2f}")


def measure_samples(recognizer: Recognizer, folder: Path) -> None:
    pairs = []
    for name, truth in SAMPLES.items():
        text = " ".join(joined(recognizer.recognize(ink).words) for ink in read_ink(folder / name))
        pairs.append((truth, text))
        print(f"{error_rate(pairs[-1:]):>7} {name}: {text!r}")
    print(f"sample files: CER {error_rate(pairs)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("what", choices=["samples", "pages"])
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--pages", type=int, help="measure only so many pages")
    args = parser.parse_args()
    recognizer = Recognizer(language="en", profile=args.data / "no-profile", gestures=False)
    recognizer.warm_up()
    if args.what == "samples":
        measure_samples(recognizer, args.data / "formats")
    else:
        text = read_ink(args.data / "benchmark" / f"{args.split}-text.jsonl.xz")
        measure_pages(recognizer, text, args.pages)


if __name__ == "__main__":
    main()
