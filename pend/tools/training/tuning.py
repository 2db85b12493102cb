"""Fits the decoder's weights on `dev` ink, one weight at a time.

`python -m pend.tools.training.tuning SCRIPT DATA COMPOSED [MODEL]` prints a new `SCRIPT.toml`, for
`latin` or `arabic`. COMPOSED is the folder that `pend.tools.training.composed` has filled, or for
Arabic the one that `pend train` worked in.
"""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from wordfreq import top_n_list

from pend.core.ink import Ink, mirrored
from pend.engine.leftward_lines import judge_for
from pend.engine.lines import split
from pend.formats.files import read_ink
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import WriterState
from pend.motor.strokes import Strokes
from pend.motor.track import Track
from pend.readers.lattice.decoder import WordDecoder
from pend.readers.lattice.tuning import PAIRED, Tuning
from pend.readers.lattice.types import Lattice
from pend.readers.network.reader import NetworkReader, load
from pend.readers.protocol import ReaderOptions
from pend.text.catalog import load_language
from pend.tools.evaluation.distance import edits

_STEPS = {
    "weight": 0.06, "per_letter": 0.25, "unknown": 0.8, "clear": 0.15, "other_case": 1.0,
    "per_break": 0.5, "bigrams": 0.12, "sentences": 0.12, "case": 0.2, "alone": 1.0,
    "alone_digit": 1.0, "alone_sign": 1.0, "rare_pairs": 0.15, "spelling": 0.1,
    "per_unknown_letter": 0.2, "odd_break": 1.0,
}  # fmt: skip
_ARABIC_WEIGHTS = ("weight", "per_letter", "unknown", "clear", "per_break")
_PAIRED_WORDS = 8000
_ROUNDS = 2
_LEAST_GAIN = 0.002  # less is noise


class Sample(NamedTuple):
    text: str
    lines: list[tuple[Lattice, Strokes]]


class TuningSet(NamedTuple):
    decoder: WordDecoder
    samples: Sequence[Sample]
    word: bool
    share: float
    """How much its rate of errors counts."""


def tuning_set(reader: NetworkReader, pieces: Iterable[Ink], word: bool, share: float) -> TuningSet:
    """Runs the network once. Each line is then decoded whole."""
    samples, judge = [], judge_for(reader.language.script)
    for ink in pieces:
        traces = smoothed_traces(mirrored(ink) if reader.language.script.right_to_left else ink)
        tracks = [
            Track.of([t.smooth for t in line])
            for line in ([traces] if word else split(traces, WriterState(), judge))
        ]
        found = [reader.model.activate(track, WriterState()) for track in tracks]
        samples.append(
            Sample(ink.text or "", [(each.lattice, each.movement.strokes) for each in found])
        )
    return TuningSet(reader.decoder, samples, word, share)


def word_errors(tuning: Tuning, found: TuningSet) -> float:
    decoder, wrong = replace(found.decoder, tuning=tuning), 0
    for text, lines in found.samples:
        read = ""
        for lattice, strokes in lines:
            words = decoder.decode(lattice, strokes, read, found.word)
            read += "".join(" " + word.alternatives[0].text for word in words)
        wrong += edits(text.split(), read.split())
    return wrong / sum(len(sample.text.split()) for sample in found.samples)


def fitted(best: Tuning, sets: Mapping[str, TuningSet], steps: Mapping[str, float]) -> Tuning:
    def loss(tuning: Tuning) -> tuple[float, str]:
        rates = {name: word_errors(tuning, each) for name, each in sets.items()}
        total = sum(sets[name].share * rate for name, rate in rates.items())
        return total, ", ".join(f"{name} {rate:.1%}" for name, rate in rates.items())

    least, rates = loss(best)
    print(f"at first: {rates}", file=sys.stderr)
    for name, step in [*steps.items()] * _ROUNDS:
        start = best
        for direction in (1, -1):
            while True:
                change: dict[str, Any] = {name: round(getattr(best, name) + direction * step, 3)}
                if name == "weight":  # the bonus for a letter only offsets what the weight charges
                    change["per_letter"] = round(best.per_letter * change[name] / best.weight, 3)
                total, rates = loss(trial := replace(best, **change))
                if total > least * (1 - _LEAST_GAIN):
                    break
                best, least = trial, total
                print(f"{name} = {change[name]}: {rates}", file=sys.stderr)
            if best is not start:
                break
    return replace(best, temperature=_temperature(best, sets["words"]))


def pair_costs() -> tuple[tuple[float, ...], ...]:
    """From common English words, which are what the network has mostly seen."""
    counts = np.zeros((len(PAIRED),) * 2)
    for word in top_n_list("en", _PAIRED_WORDS):
        if word.isalpha() and word.isascii():
            places = [PAIRED.index(letter) for letter in f" {word} "]
            np.add.at(counts, (places[:-1], places[1:]), 1)
    single = counts.sum(axis=0) / counts.sum()
    paired = 0.9 * counts / counts.sum(axis=1, keepdims=True) + 0.1 * single
    costs = -0.6 * np.log(paired) - 0.4 * np.log(single)
    return tuple(map(tuple, costs.round(1).tolist()))


def as_toml(tuning: Tuning, names: Iterable[str]) -> str:
    lines = ["# Fitted on dev ink; pend/readers/lattice/tuning.py says what each weight is."]
    lines += [f"{name} = {getattr(tuning, name)}" for name in (*names, "temperature")]
    if tuning.pair_costs:
        lines += ["pair_costs = [", *(f"  {list(row)}," for row in tuning.pair_costs), "]"]
    return "\n".join(lines) + "\n"


def _temperature(tuning: Tuning, found: TuningSet) -> float:
    """The one whose confidences foretell best which words are right."""

    def surprise(temperature: float) -> float:
        trial = replace(found.decoder, tuning=replace(tuning, temperature=temperature))
        read = [
            (text, trial.decode(*lines[0], "", True)[0].alternatives[0])
            for text, lines in found.samples
        ]
        return -sum(np.log(p if best == text else 1 - p) for text, (best, p) in read)

    return min((0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5), key=surprise)


def _pieces(path: Path, step: int = 1) -> list[Ink]:
    return list(read_ink(path))[::step]


def latin_sets(data: Path, composed: Path, options: ReaderOptions) -> dict[str, TuningSet]:
    reader, benchmark = load(load_language("en"), options), data / "benchmark"
    modes = ("address", "number", "code")
    strings = [ink for mode in modes for ink in _pieces(composed / f"dev-{mode}.jsonl")]
    lone = _pieces(data / "signs/pendigits/dev.jsonl.xz", 3)
    lone += _pieces(data / "signs/detexify-signs/dev.jsonl.xz")
    return {
        "words": tuning_set(reader, _pieces(benchmark / "dev-words.jsonl.xz"), True, 1.0),
        "text": tuning_set(reader, _pieces(benchmark / "dev-text.jsonl.xz"), False, 1.0),
        # The benchmark has few words that the lexicon lacks; real notes have many.
        "made-up": tuning_set(reader, _pieces(composed / "dev-made-up.jsonl"), True, 0.2),
        "strings": tuning_set(reader, strings, False, 0.12),
        "letters": tuning_set(reader, _pieces(benchmark / "dev-letters.jsonl.xz", 6), True, 0.04),
        "lone": tuning_set(reader, lone, True, 0.08),
    }


def arabic_sets(data: Path, composed: Path, options: ReaderOptions) -> dict[str, TuningSet]:
    persian, arabic = (load(load_language(code), options) for code in ("fa", "ar"))
    words = _pieces(data / "scripts/poh-persian/dev.jsonl.xz", 2)
    text = _pieces(data / "scripts/poh-persian-text/dev.jsonl.xz", 3)
    lines = _pieces(composed / "arabic-composed-dev.jsonl")
    return {
        "words": tuning_set(persian, [w for w in words if w.extra["kind"] == "word"], True, 1.0),
        "text": tuning_set(persian, text, False, 1.0),
        "composed": tuning_set(arabic, lines, False, 0.5),
    }


def main(script: str, data: Path, composed: Path, model: Path | None = None) -> None:
    make_sets, names = {"latin": (latin_sets, [*_STEPS]), "arabic": (arabic_sets, _ARABIC_WEIGHTS)}[
        script
    ]
    sets = make_sets(data, composed, ReaderOptions(top=2, model=model))
    steps = {name: _STEPS[name] for name in names}
    start = replace(sets["words"].decoder.tuning, pair_costs=pair_costs() * (script == "latin"))
    print(as_toml(fitted(start, sets, steps), names), end="")


if __name__ == "__main__":
    main(sys.argv[1], *map(Path, sys.argv[2:]))
