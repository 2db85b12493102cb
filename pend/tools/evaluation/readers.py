"""The figures of docs/readers.md: `python -m pend.tools.evaluation.readers DATA MEASURE...`."""

import argparse
import re
import string
import time
from collections import Counter, defaultdict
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
_WEIGHTS = 0.1, 0.25, 0.5  # of a second opinion
_CLOSE = 0.2  # of the best word's confidence, for the next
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
    words = run.some(run.pieces("words"), 400)
    for name in run.readers:
        print(f"words, {name}: {summary(read(english(name), words))}")


def measure_taught(run: Run) -> None:
    """Some words of each writer are taught, and others with another text are read."""
    draws = []
    for own in by_writer(run.pieces("words"), lambda ink: ink).values():
        shuffled = Random(0).sample(own, len(own))
        texts = {ink.text for ink in shuffled[:TAUGHT]}
        others = [ink for ink in shuffled[TAUGHT:] if ink.text not in texts][:_READ_EACH]
        draws += [(shuffled[:TAUGHT], others)] * (len(others) >= _READ_EACH // 2)
    draws = Random(0).sample(draws, len(draws))[: run.most and max(run.most // _READ_EACH, 1)]
    for name in run.readers:
        if not isinstance(base := english(name), Adaptive):
            continue
        before, after, letters = list[Outcome](), list[Outcome](), []
        for pieces, others in draws:
            lessons = [Lesson(ink, ink.text or "") for ink in pieces]
            own_outcomes = read(base.adapted(base.fine_tune(lessons)) or base, others)
            before, after = before + read(base, others), after + own_outcomes
            letters.append(characters_right(_by_ink_alone(own_outcomes)))
        print(f"{len(draws)} writers untaught, {name}: {summary(before)}")
        print(f"after {TAUGHT} words, {name}: {summary(after)}")
        spread = f"{min(letters):.1%} to {max(letters):.1%} by writer"
        print(f"  with no lexicon {characters_right(_by_ink_alone(after)):.1%}, {spread}")


def measure_second(run: Run) -> None:
    """The network's errors that another reader mends and makes, if it is asked in close calls."""
    sets = {"words": run.some(run.pieces("words"), 3000), "patched": run.printed("patched", 300)}
    for title, pieces in sets.items():
        first = read(english("network"), pieces)
        close = [each for each in first if _is_close(each.word)]
        errors = sum(not each.exact for each in first)
        print(f"second opinion on {len(first)} {title}: {errors} errors, {len(close)} close calls")
        for name in (name for name in run.readers if name != "network"):
            second = read(english(name), (each.ink for each in close))
            for weight in _WEIGHTS:
                changes = Counter[str]()
                for (ink, own, _), other in zip(close, second, strict=True):
                    old, new = own.text, pooled(own, other.word, weight)
                    if old != new and ink.text in (old, new):
                        kind = " in case alone" * (old.lower() == new.lower())
                        changes[("mended" if new == ink.text else "made") + kind] += 1
                print(f"  {name} at {weight}: {dict(sorted(changes.items()))}")


def by_writer(items: Iterable[T], ink_of: Callable[[T], Ink]) -> dict[str, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[ink_of(item).writer or "?"].append(item)
    return dict(sorted(groups.items()))


def _by_ink_alone(outcomes: Iterable[Outcome]) -> list[Outcome]:
    return [
        Outcome(ink, replace(word, alternatives=(Alternative(word.literal, 0.0),)), ms)
        for ink, word, ms in outcomes
    ]


def _is_close(word: Word) -> bool:
    return any(each.confidence > _CLOSE * word.confidence for each in word.alternatives[1:])


def pooled(first: Word, second: Word, weight: float) -> str:
    """The first's alternative with the best sum of the logarithms of its confidences."""
    other = dict(second.alternatives)
    return max(
        first.alternatives,
        key=lambda each: each.confidence * (other.get(each.text, 0) + _UNLISTED) ** weight,
    ).text


MEASURES = {
    "detector": measure_detector,
    "letters": measure_letters,
    "print": measure_print,
    "cursive": measure_cursive,
    "words": measure_words,
    "taught": measure_taught,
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
