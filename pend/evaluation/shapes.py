"""The figures of docs/gestures.md and docs/symbols.md: `python -m pend.evaluation.shapes DATA`."""

import argparse
import tarfile
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pend.ink.files import read_ink
from pend.ink.types import MS, Ink, Trace, X, Y
from pend.profile.store import Profile
from pend.reading.pen import Lifted, Pen
from pend.recognizer import Recognizer
from pend.shapes.bindings import Gestures, shipped_grammar
from pend.shapes.parser import matches
from pend.shapes.primitives import Figure
from pend.shapes.spotter import Spotter
from pend.shapes.symbol import Symbol
from pend.shapes.symbols import ACCEPTED, Symbols, sketch_of
from pend.shapes.synthetic import NAMES, draw

RULE_WRITERS = ("s02", "s03")
"""The two whose drawings signs.grammar was written from."""

DEV_ALPHABETS = ("Balinese", "Early_Aramaic", "Korean", "Latin")
TEST_ALPHABETS = ("Greek", "Japanese_(katakana)", "Sanskrit", "Tagalog")

Characters = dict[str, list[Ink]]
"""Each Omniglot character's drawings, one a drawer."""


def spotted(ink: Ink, gestures: Gestures) -> list[str]:
    """The shapes that a piece sets off. A line among them may yet strike no word."""
    spotter = Spotter(gestures)
    traces = [step for step in Pen().feed(ink.samples()) if isinstance(step, Lifted)]
    found = [each for trace, pause_ms in traces for each in spotter.add(trace, 0, pause_ms)]
    found += spotter.release()
    return [each.match.shape for each in found if each.match]


def sign_of(ink: Ink) -> str | None:
    """The best of all the shipped shapes, editing gestures included."""
    found = matches(shipped_grammar(), Figure(ink.traces))
    return found[0].shape if found else None


def with_gesture(ink: Ink, name: str, rng: np.random.Generator) -> Ink:
    """Real ink, and after it a synthetic gesture of 1.5 to 4 times its height."""
    figure = Figure(ink.traces)
    left, top, right, bottom = figure.box
    height = bottom - top
    at = right + height * rng.uniform(0.5, 1.5), top + height * rng.uniform(0, 0.6)
    if name == "scratch-out" and rng.random() < 0.5:
        at = left, top
    gesture = draw(name, rng, height * rng.uniform(1.5, 4), at, figure.ended + 400)
    return Ink([*ink.traces, gesture])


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
        ranked = taught.ranked(sketch, unlike=0.0)
        by_machine = max(ranked, key=lambda likeness: likeness.acceptance)
        found = taught.find(Figure(ink.traces).lines, ACCEPTED)
        right["nearest neighbour"] += names[int((pictures @ sketch.picture).argmax())] == ink.text
        right["machines"] += by_machine.symbol.name == ink.text
        right["both"] += ranked[0].symbol.name == ink.text
        right["both, rejecting"] += bool(found and found.symbol.name == ink.text)
    return {method: count / len(unseen) for method, count in right.items()}


def _false(data: Path, split: str) -> Iterator[str]:
    gestures = Gestures.of({})
    for name in ("words", "text"):
        pieces = _benchmark(data, f"{split}-{name}")
        began = time.process_time()
        shapes = Counter(shape for ink in pieces for shape in spotted(ink, gestures))
        ms = (time.process_time() - began) * 1000 / sum(len(ink.traces) for ink in pieces)
        words = sum(len((ink.text or "").split()) for ink in pieces)
        yield f"{name}: {shapes.total()} in {words} words {dict(shapes)}, {ms:.2f} ms a trace"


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


def _symbols(data: Path, split: str) -> Iterator[str]:
    alphabets = DEV_ALPHABETS if split == "dev" else TEST_ALPHABETS
    mixed = omniglot(data, alphabets)
    single = [{n: inks for n, inks in mixed.items() if n.startswith(a)} for a in alphabets]
    for title, pools in [("mixed", [mixed]), ("one alphabet", [s for s in single if len(s) >= 20])]:
        runs = [symbol_scores(*episode(pools[seed % len(pools)], seed)) for seed in range(12)]
        yield f"{title}: " + ", ".join(f"{m} {np.mean([r[m] for r in runs]):.1%}" for m in runs[0])


def _among_words(data: Path, split: str) -> Iterator[str]:
    symbols, unseen = episode(
        omniglot(data, DEV_ALPHABETS if split == "dev" else TEST_ALPHABETS), 0
    )
    words = _benchmark(data, f"{split}-words")
    with tempfile.TemporaryDirectory() as folder:
        for symbol in symbols:
            Profile(folder).put_symbol(symbol)
        recognizer = Recognizer(language="en", profile=folder)
        taught = Symbols(symbols)
        # Only ink that the machines accept can be read differently.
        near = [ink for ink in words if taught.find(Figure(ink.traces).lines)]
        taken = sum(any(w.symbol for w in recognizer.recognize(i, word=True).words) for i in near)
        yield f"{taken} of {len(words)} words are taken for a symbol"

        rng, right = np.random.default_rng(0), 0
        long = [ink for ink in words if len(ink.text or "") > 2]
        for sign in unseen:
            first = int(rng.integers(len(long) - 1))
            height = 100 * 2 ** rng.uniform(-1, 1.5)
            line = in_a_row([(long[first], 100), (sign, height), (long[first + 1], 100)])
            read = recognizer.recognize(line).words
            right += [word.symbol for word in read if word.symbol] == [sign.text]
        yield f"{right / len(unseen):.1%} of {len(unseen)} symbols are read between two words"

        texts = _benchmark(data, f"{split}-text")[::4]
        read = [word for ink in texts for word in recognizer.recognize(ink).words]
        yield f"{sum(bool(w.symbol) for w in read)} of {len(read)} words of text are taken for one"


def _benchmark(data: Path, name: str) -> list[Ink]:
    return list(read_ink(data / f"benchmark/{name}.jsonl.xz"))


_MEASURES: dict[str, Callable[[Path, str], Iterator[str]]] = {
    "false": _false,
    "signs": _signs,
    "synthetic": _synthetic,
    "symbols": _symbols,
    "among-words": _among_words,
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
