"""The figures of docs/readers.md: `python -m pend.tools.evaluation.readers DATA MEASURE...`."""

import argparse
import re
import string
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from random import Random
from statistics import mean, median
from typing import NamedTuple, TypeVar

import numpy as np

from pend.core.events import Alternative, Word
from pend.core.ink import Ink
from pend.core.lesson import Lesson
from pend.formats.files import read_ink
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import WriterState
from pend.readers.attention.reader import AttentionReader
from pend.readers.attention.window import boxes_of, describe, pieces_of
from pend.readers.graph.line import WordInk
from pend.readers.protocol import Adaptive, Reader, ReaderOptions, Segment
from pend.readers.registry import READERS, load_reader
from pend.text.catalog import load_language
from pend.tools.evaluation.distance import edits
from pend.tools.evaluation.printing import composed, hands_of

T = TypeVar("T")

TAUGHT, _READ_EACH = 150, 40
_LOWER = string.ascii_lowercase
_WEIGHTS = 0.0, 0.1, 0.25, 0.5, 1.0  # of a second opinion
_UNLISTED = 1e-3  # the confidence of a word that is not among a reader's alternatives


class Outcome(NamedTuple):
    ink: Ink
    word: Word
    ms: float

    @property
    def exact(self) -> bool:
        return self.word.text == self.ink.text


@dataclass(frozen=True)
class Run:
    data: Path
    split: str
    readers: Sequence[str]
    most: int | None

    def pieces(self, name: str) -> list[Ink]:
        return _pieces(self.data / "benchmark" / f"{self.split}-{name}.jsonl.xz")

    def some(self, pieces: Sequence[Ink], usual: int | None = None) -> Sequence[Ink]:
        count = self.most or usual or len(pieces)
        return Random(0).sample(pieces, min(count, len(pieces)))

    def printed(self, order: str, count: int) -> list[Ink]:
        """With the labels of real words, so that the language is no easier than theirs."""
        words = [ink for ink in self.pieces("words") if re.fullmatch("[a-z]{3,}", ink.text or "")]
        texts = [ink.text or "" for ink in self.some(words, count)]
        return list(composed(hands_of(self.pieces("letters")), texts, order))


@cache
def _pieces(path: Path) -> list[Ink]:
    return [ink for ink in read_ink(path) if ink.text and any(map(len, ink.traces))]


@cache
def english(name: str, literal: bool = False, top: int = 5, only: str | None = None) -> Reader:
    reader = load_reader(name, load_language("en"), ReaderOptions(top, literal, alphabet=only))
    reader.warm_up()
    return reader


def read(reader: Reader, pieces: Iterable[Ink]) -> list[Outcome]:
    """Each piece as one word. The time is the processor's."""
    outcomes = []
    for ink in pieces:
        began = time.process_time()
        (result,) = reader.read(Segment(smoothed_traces(ink), WriterState(), one_word=True))
        outcomes.append(Outcome(ink, result.word, 1000 * (time.process_time() - began)))
    return outcomes


def characters_right(outcomes: Sequence[Outcome], best_of: int = 1) -> float:
    """One less the character error rate, as Parizeau and Plamondon count."""
    errors = sum(
        min(edits(ink.text or "", each.text) for each in word.alternatives[:best_of])
        for ink, word, _ in outcomes
    )
    return 1 - errors / sum(len(each.ink.text or "") for each in outcomes)


def summary(outcomes: Sequence[Outcome]) -> str:
    return (
        f"{len(outcomes)} pieces, {mean(each.exact for each in outcomes):.1%} exact, "
        f"{characters_right(outcomes):.1%} of characters, "
        f"mean confidence {mean(each.word.confidence for each in outcomes):.2f}, "
        f"median {median(each.ms for each in outcomes):.1f} ms"
    )


def detected(letters: Iterable[Ink]) -> float:
    """The share that the detector names among the 26, with its window on the letter's box."""
    reader = english("attention")
    assert isinstance(reader, AttentionReader)
    model, right = reader.model, []
    columns = [model.names.index(letter) for letter in _LOWER]
    for ink in letters:
        pieces = pieces_of(WordInk.of(ink).traces)[0]
        span = np.array([[0, len(pieces)]])
        verdict = model.detector(describe(pieces, span, boxes_of(pieces, span), *model.regions))
        right.append(_LOWER[verdict[0, columns].argmax()] == ink.text)
    return mean(right)


def taught(reader: Reader, pieces: Iterable[Ink]) -> Reader:
    """What corrections do at once, with neither fine-tuning nor new words for the lexicon."""
    if not isinstance(reader, Adaptive):
        return reader
    lessons = [Lesson(ink, ink.text or "") for ink in pieces]
    return reader.with_lessons([replace(e, doubt=reader.doubt_about(e)) for e in lessons])


def measure_detector(run: Run) -> None:
    letters = run.some(run.pieces("letters"))
    print(f"detector: {len(letters)} letters, {detected(letters):.1%}")


def measure_letters(run: Run) -> None:
    """With no lexicon, in lower case."""
    for name in run.readers:
        reader = english(name, literal=True, top=1, only=_LOWER)
        print(f"letters, {name}: {summary(read(reader, run.some(run.pieces('letters'))))}")


def measure_print(run: Run) -> None:
    for name in run.readers:
        for order in ("written", "shuffled"):
            print(f"print {order}, {name}: {summary(read(english(name), run.printed(order, 500)))}")


def measure_cursive(run: Run) -> None:
    """The grammar with no lexicon, on cursive words in lower case."""
    words = [
        ink
        for ink in run.pieces("words")
        if ink.extra.get("style") == "cursive" and re.fullmatch("[a-z]+", ink.text or "")
    ]
    outcomes = read(english("grammar", literal=True, top=10), run.some(words))
    groups = {"all": outcomes} | by_writer(outcomes, lambda outcome: outcome.ink)
    for name, own in groups.items():
        rates = f"first {characters_right(own):.1%}, best of ten {characters_right(own, 10):.1%}"
        print(f"cursive, {name}: {len(own)} words, {rates}")


def measure_words(run: Run) -> None:
    """The same words of each writer, before and after others of that writer's are taught."""
    draws = []
    for own in by_writer(run.pieces("words"), lambda ink: ink).values():
        shuffled = Random(0).sample(own, len(own))
        texts = {ink.text for ink in shuffled[:TAUGHT]}
        others = [ink for ink in shuffled[TAUGHT:] if ink.text not in texts][:_READ_EACH]
        draws += [(shuffled[:TAUGHT], others)] * (len(others) >= _READ_EACH // 2)
    draws = draws[: run.most and max(run.most // _READ_EACH, 1)]
    print(f"words: {len(draws)} writers")
    for name in run.readers:
        base = english(name)
        print(f"words, {name}: {summary([o for _, own in draws for o in read(base, own)])}")
        if not isinstance(base, Adaptive):
            continue
        outcomes = []
        for pieces, others in draws:
            lessons = [Lesson(ink, ink.text or "") for ink in pieces]
            outcomes += read(base.adapted(base.fine_tune(lessons)) or base, others)
        literal = [o._replace(word=_by_ink_alone(o.word)) for o in outcomes]
        letters = f"{characters_right(literal):.1%} of characters with no lexicon"
        print(f"words after {TAUGHT} taught, {name}: {summary(outcomes)}; {letters}")


def measure_second(run: Run) -> None:
    """The network's errors when the logarithm of another reader's confidence is added to its."""
    sets = {"words": run.some(run.pieces("words"), 400), "patched": run.printed("patched", 200)}
    for title, pieces in sets.items():
        first = read(english("network"), pieces)
        for name in (name for name in run.readers if name != "network"):
            pairs = list(zip(first, read(english(name), pieces), strict=True))
            errors = [
                sum(_pooled(a.word, b.word, w) != a.ink.text for a, b in pairs) for w in _WEIGHTS
            ]
            counts = ", ".join(f"{n} at {w}" for n, w in zip(errors, _WEIGHTS, strict=True))
            print(f"second opinion on {len(pieces)} {title}, {name}: errors {counts}")


def by_writer(items: Iterable[T], ink_of: Callable[[T], Ink]) -> dict[str, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[ink_of(item).writer or "?"].append(item)
    return dict(sorted(groups.items()))


def _by_ink_alone(word: Word) -> Word:
    return replace(word, alternatives=(Alternative(word.literal, 0.0),))


def _pooled(first: Word, second: Word, weight: float) -> str:
    one, other = dict(first.alternatives), dict(second.alternatives)
    return max(
        one | other,
        key=lambda text: (
            (one.get(text, 0) + _UNLISTED) * (other.get(text, 0) + _UNLISTED) ** weight
        ),
    )


MEASURES = {
    "detector": measure_detector,
    "letters": measure_letters,
    "print": measure_print,
    "cursive": measure_cursive,
    "words": measure_words,
    "second": measure_second,
}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("measures", nargs="+", choices=MEASURES)
    parser.add_argument("--split", choices=("dev", "test"), default="dev")
    parser.add_argument("--reader", action="append", choices=READERS, help="default: all")
    parser.add_argument("--most", type=int, metavar="N", help="only N pieces of each set")
    args = parser.parse_args(arguments)
    for name in args.measures:
        MEASURES[name](Run(args.data, args.split, args.reader or list(READERS), args.most))


if __name__ == "__main__":
    main()
