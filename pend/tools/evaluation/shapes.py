"""The figures of docs/gestures.md and docs/symbols.md: `python -m pend.evaluation.shapes DATA`."""

import argparse
import tarfile
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from pend.core.ink import MS, Ink, Trace, X, Y
from pend.engine.recognizer import Recognizer
from pend.formats.files import read_ink
from pend.motor.traces import Lifted, TraceSplitter
from pend.profile.store import Profile
from pend.shapes.bindings import Gestures, shipped_grammar
from pend.shapes.geometry import spaced
from pend.shapes.parser import matches
from pend.shapes.primitives import Figure
from pend.shapes.spotter import shapes_in
from pend.shapes.symbol import Symbol
from pend.shapes.symbols import ACCEPTED, Symbols, sketch_of
from pend.shapes.synthetic import NAMES, WAYS, cross_out, draw

RULE_WRITERS = ("s02", "s03")
"""The two whose drawings signs.grammar was written from."""

DEV_ALPHABETS = ("Balinese", "Early_Aramaic", "Korean", "Latin")
TEST_ALPHABETS = ("Greek", "Japanese_(katakana)", "Sanskrit", "Tagalog")

Characters = dict[str, list[Ink]]
"""Each Omniglot character's drawings, one a drawer."""


def spotted(ink: Ink, gestures: Gestures) -> list[str]:
    """The shapes that a piece sets off. A line among them may yet strike no word."""
    steps = TraceSplitter().feed(ink.samples())
    return shapes_in((step for step in steps if isinstance(step, Lifted)), gestures)


def sign_of(ink: Ink) -> str | None:
    """The best of all the shipped shapes, editing gestures included."""
    found = matches(shipped_grammar(), Figure(ink.traces))
    return found[0].shape if found else None


def with_gesture(ink: Ink, name: str, rng: np.random.Generator) -> Ink:
    """Real ink, and after it a synthetic gesture of 1.5 to 4 times its height."""
    figure = Figure(ink.traces)
    _, top, right, bottom = figure.box
    height = bottom - top
    at = right + height * rng.uniform(0.5, 1.5), top + height * rng.uniform(0, 0.6)
    gesture = draw(name, rng, height * rng.uniform(1.5, 4), at, figure.ended + 400)
    return Ink([*ink.traces, gesture])


def crossed_out(ink: Ink, way: str, rng: np.random.Generator) -> Ink:
    """Real ink, and a synthetic scribble or line over the band where most of it is."""
    figure = Figure(ink.traces)
    heights = np.concatenate([spaced(line, figure.size / 100).imag for line in figure.lines])
    top, bottom = np.percentile(heights, [15, 85] if way == "line" else [3, 97]).tolist()
    box = figure.box[0], top, figure.box[2], bottom
    return Ink([*ink.traces, cross_out(way, rng, box, figure.ended + 400)])


def written_over(pieces: Sequence[Ink]) -> Ink:
    """Pieces of one writer on top of each other, as on a tablet that shows no ink."""
    traces: list[Trace] = []
    ms = 0.0
    for ink in pieces:
        figure = Figure(ink.traces)
        origin = figure.box[0], np.median(figure.points.imag), figure.began - ms, 0
        traces += [trace - origin for trace in ink.traces]
        ms = float(np.nan_to_num(traces[-1][-1, MS], nan=ms)) + 600
    return Ink(traces)


def barred_from_the_right(ink: Ink) -> Ink:
    """The same ink with every bar and dash drawn to the left, as many left-handers do."""
    traces = [trace.copy() for trace in ink.traces]
    for trace in traces:
        figure = Figure([trace])
        if figure.chord.real > max(2 * figure.updown, 0.8 * figure.across):
            trace[:, :MS] = trace[::-1, :MS]
    return replace(ink, traces=traces)


def in_a_row(pieces: Iterable[tuple[Ink, float]], gap: float = 0.9) -> Ink:
    """Pieces side by side on one line, each brought to a height."""
    traces: list[Trace] = []
    x = ms = 0.0
    for ink, height in pieces:
        figure = Figure(ink.traces)
        left, top, right, bottom = figure.box
        scale = height / (bottom - top)
        for trace in ink.traces:
            traces.append(trace := trace.copy())
            trace[:, X] = x + (trace[:, X] - left) * scale
            trace[:, Y] = (trace[:, Y] - (top + bottom) / 2) * scale
            trace[:, MS] += ms - figure.began
        x += (right - left) * scale + gap * 100
        ms = float(np.nan_to_num(traces[-1][-1, MS], nan=ms)) + 300
    return Ink(traces)


def shuffled(ink: Ink, rng: np.random.Generator) -> Ink:
    """The same drawing with its traces in another order, each from either end."""
    traces: list[Trace] = []
    ms = 0.0
    for index in rng.permutation(len(ink.traces)):
        traces.append(trace := ink.traces[index][:: rng.choice([1, -1])].copy())
        trace[:, MS] = ms + 12.0 * np.arange(len(trace))
        ms = trace[-1, MS] + 200
    return replace(ink, traces=traces)


def between_words(sign: Ink, words: Sequence[Ink], rng: np.random.Generator) -> Ink:
    """A sign of a half to three times their height between two words."""
    first, size = int(rng.integers(len(words) - 1)), 100 * 2 ** rng.uniform(-1, 1.6)
    row = [(words[first], 100.0), (shuffled(sign, rng), size), (words[first + 1], 100.0)]
    return in_a_row(row, gap=rng.uniform(0.6, 1.2))


def omniglot(data: Path, alphabets: Sequence[str]) -> Characters:
    characters: Characters = defaultdict(list)
    with tarfile.open(data / "omniglot/omniglot.tar.xz") as archive:
        for member in archive:
            folders = member.name.split("/")
            file = archive.extractfile(member)
            if file and member.name.endswith(".txt") and folders[2] in alphabets:
                blocks = file.read().decode().removeprefix("START").split("BREAK")
                traces = [_omniglot_trace(block) for block in blocks if block.strip()]
                characters["/".join(folders[2:4])].append(Ink(traces, writer=folders[4][-6:-4]))
    return {
        name: sorted(characters[name], key=lambda i: i.writer or "") for name in sorted(characters)
    }


def _omniglot_trace(block: str) -> Trace:
    rows = np.array([line.split(",") for line in block.split()], dtype=np.float64)
    return np.column_stack([rows * [1, -1, 1], np.full(len(rows), np.nan)])


def episode(characters: Characters, seed: int) -> tuple[list[Symbol], list[Ink]]:
    """Twenty characters taught from five drawers, and the drawings of the other fifteen."""
    rng = np.random.default_rng(seed)
    drawers = rng.permutation(20)
    symbols, unseen = [], []
    for name in rng.choice(list(characters), 20, replace=False).tolist():
        inks = [replace(characters[name][drawer], text=name) for drawer in drawers]
        symbols.append(Symbol(name, tuple(inks[:5]), text=name))
        unseen += inks[5:]
    return symbols, unseen


def symbol_scores(symbols: Sequence[Symbol], unseen: Sequence[Ink]) -> dict[str, float]:
    taught = Symbols(symbols)
    pictures = np.array([sketch_of(ink).picture for each in symbols for ink in each.samples])
    names = [each.name for each in symbols for _ in each.samples]
    right: Counter[str] = Counter()
    for ink in unseen:
        sketch = sketch_of(ink)
        ranked = taught.ranked(sketch)
        by_machine = max(ranked, key=lambda likeness: likeness.acceptance)
        found = taught.find(Figure(ink.traces).lines, ACCEPTED)
        right["nearest neighbour"] += names[int((pictures @ sketch.picture).argmax())] == ink.text
        right["machines"] += by_machine.symbol.name == ink.text
        right["both"] += ranked[0].symbol.name == ink.text
        right["both, rejecting"] += bool(found and found.symbol.name == ink.text)
    return {method: count / len(unseen) for method, count in right.items()}


def _false(data: Path, split: str) -> Iterator[str]:
    gestures = Gestures.of({})
    words, text = (_benchmark(data, f"{split}-{name}") for name in ("words", "text"))
    by_writer = [list(inks) for _, inks in groupby(words, lambda ink: ink.writer)]
    piles = [inks[i : i + 4] for inks in by_writer for i in range(0, len(inks), 4)]
    sets = {
        "words": (words, words),
        "text": (text, text),
        "text, bars from the right": (text, list(map(barred_from_the_right, text))),
        "words written over each other": (words, list(map(written_over, piles))),
    }
    for name, (labelled, pieces) in sets.items():
        shapes = Counter(shape for ink in pieces for shape in spotted(ink, gestures))
        count = sum(len((ink.text or "").split()) for ink in labelled)
        yield f"{name}: {shapes.total()} in {count} words {dict(shapes)}"
    began = time.process_time()
    for ink in text:
        shapes_in(((trace, 150.0) for trace in ink.traces), gestures)
    micros = (time.process_time() - began) * 1e6 / sum(len(ink.traces) for ink in text)
    yield f"{micros:.0f} µs a trace of text"


def _signs(data: Path, split: str) -> Iterator[str]:
    pieces = read_ink(data / "gestures/gestures.jsonl.xz")
    chosen = [ink for ink in pieces if (ink.writer in RULE_WRITERS) == (split == "dev")]
    yield f"{np.mean([sign_of(ink) == ink.text for ink in chosen]):.1%} of {len(chosen)}"


def _synthetic(data: Path, split: str) -> Iterator[str]:
    words = [ink for ink in _benchmark(data, f"{split}-words") if len(ink.text or "") > 2]
    rng, gestures = np.random.default_rng(1), Gestures.of({})
    for name in NAMES:
        pieces = [with_gesture(words[i], name, rng) for i in rng.choice(len(words), 500)]
        yield f"{name}: {np.mean([spotted(ink, gestures) == [name] for ink in pieces]):.1%} of 500"
    for way in WAYS:
        pieces = [crossed_out(words[i], way, rng) for i in rng.choice(len(words), 500)]
        shape = "strike-out" if way == "line" else "scratch-out"
        yield f"{way}: {np.mean([spotted(ink, gestures) == [shape] for ink in pieces]):.1%} of 500"


def _symbols(data: Path, split: str) -> Iterator[str]:
    alphabets = DEV_ALPHABETS if split == "dev" else TEST_ALPHABETS
    mixed = omniglot(data, alphabets)
    single = [{n: inks for n, inks in mixed.items() if n.startswith(a)} for a in alphabets]
    for title, pools in [("mixed", [mixed]), ("one alphabet", [s for s in single if len(s) >= 20])]:
        runs = [symbol_scores(*episode(pools[seed % len(pools)], seed)) for seed in range(12)]
        yield f"{title}: " + ", ".join(f"{m} {np.mean([r[m] for r in runs]):.1%}" for m in runs[0])


@contextmanager
def _taught(data: Path, split: str) -> Iterator[tuple[Recognizer, list[Ink]]]:
    """A recogniser that knows twenty symbols, and other drawers' drawings of them."""
    alphabets = DEV_ALPHABETS if split == "dev" else TEST_ALPHABETS
    symbols, unseen = episode(omniglot(data, alphabets), 0)
    with tempfile.TemporaryDirectory() as folder:
        for symbol in symbols:
            Profile(folder).put_symbol(symbol)
        yield Recognizer(language="en", profile=folder), unseen


def _among_words(data: Path, split: str) -> Iterator[str]:
    words = [ink for ink in _benchmark(data, f"{split}-words") if len(ink.text or "") > 2]
    rng = np.random.default_rng(0)
    with _taught(data, split) as (recognizer, unseen):
        read = [recognizer.recognize(between_words(sign, words, rng)).words for sign in unseen]
    found = [[word.symbol for word in each if word.symbol] for each in read]
    right = np.mean([names == [sign.text] for names, sign in zip(found, unseen, strict=True)])
    yield f"{right:.1%} of {len(unseen)} symbols are read between two words"


def _harm(data: Path, split: str) -> Iterator[str]:
    words, text = _benchmark(data, f"{split}-words"), _benchmark(data, f"{split}-text")
    with _taught(data, split) as (taught, _), tempfile.TemporaryDirectory() as empty:
        plain = Recognizer(language="en", profile=empty)
        # As a whole, only ink that the machines accept can be read differently.
        taught.watcher.refresh()
        machines = taught.watcher.symbols
        accepted = [ink for ink in words if machines.find(Figure(ink.traces).lines)]
        for word, pieces in [(True, accepted), (False, words)]:
            # A piece in which no symbol is found reads as it did.
            taken = [
                i for i in pieces if any(w.symbol for w in taught.recognize(i, word=word).words)
            ]
            lost = sum(plain.recognize(ink, word=word).text == ink.text for ink in taken)
            yield (
                f"{'with' if word else 'without'} --word: a symbol in {len(taken)} of "
                f"{len(words)} words, {100 * lost / len(words):.2f} points lost"
            )
        for name, recognizer in [("no", plain), ("20", taught)]:
            began = time.process_time()
            read = [word for ink in text[::4] for word in recognizer.recognize(ink).words]
            ms = (time.process_time() - began) * 1000 / len(read)
            count = sum(bool(word.symbol) for word in read)
            yield f"text, {name} symbols: {count} in {len(read)} words, {ms:.1f} ms a word"


def _benchmark(data: Path, name: str) -> list[Ink]:
    return list(read_ink(data / f"benchmark/{name}.jsonl.xz"))


_MEASURES: dict[str, Callable[[Path, str], Iterator[str]]] = {
    "false": _false,
    "signs": _signs,
    "synthetic": _synthetic,
    "symbols": _symbols,
    "among-words": _among_words,
    "harm": _harm,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the shared data folder")
    parser.add_argument("--split", choices=("dev", "test"), default="dev")
    parser.add_argument("--only", choices=_MEASURES, nargs="+", default=list(_MEASURES))
    args = parser.parse_args()
    for name in args.only:
        for line in _MEASURES[name](args.data, args.split):
            print(f"{name}: {line}", flush=True)


if __name__ == "__main__":
    main()
