"""What teaching gains: teach some of a writer's words, and read the others."""

import multiprocessing
import os
import signal
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice, product
from random import Random
from typing import NamedTuple

from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.core.lesson import Lesson, tidy
from pend.engine.profile_watcher import as_read
from pend.engine.teaching import new_words
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import WriterState
from pend.readers.protocol import Adaptive, Reader, Segment
from pend.tools.evaluation.distance import edits

FEWEST_WORDS = 200


class Trial(NamedTuple):
    name: str
    words: int
    draws: int = 5
    fine_tune: bool = True
    wrong: int = 0
    """So many labels are wrong: half of them another word, half wrong by one letter."""


MAIN = Trial("50 words", 50)
CURVE = (Trial("10 words", 10), MAIN, Trial("150 words", 150))
VARIANTS = (
    Trial("no fine-tuning", 50, 2, fine_tune=False),
    Trial("10 labels wrong", 50, 2, wrong=10),
)


@dataclass
class Tally:
    characters: int = 0
    before: int = 0
    after: int = 0
    """Character errors."""
    seconds: float = 0.0
    """The most that one teaching took."""

    def __add__(self, other: "Tally") -> "Tally":
        sums = {name: value + getattr(other, name) for name, value in vars(self).items()}
        return replace(Tally(**sums), seconds=max(self.seconds, other.seconds))


class Known(NamedTuple):
    """A word, and the errors in it before any teaching."""

    lesson: Lesson
    segment: Segment
    errors: int = 0


Results = dict[str, list[Tally]]
"""Those of one trial: for each writer, a tally a draw."""


def report(pieces: Sequence[Ink], reader: Reader, jobs: int | None = None) -> Iterator[str]:
    if not isinstance(reader, Adaptive):
        raise PendError("this reader learns nothing from a writer; choose another with --reader")
    writers = _by_writer(pieces)
    yield f"{len(writers)} writers with at least {FEWEST_WORDS} words"
    words = {name: untaught(reader, lessons) for name, lessons in writers.items()}
    attempt(reader, next(iter(words.values()))[:12], CURVE[0], 0)  # loads the kernels, untimed
    context = multiprocessing.get_context("fork")
    jobs = jobs or len(os.sched_getaffinity(0))
    with ProcessPoolExecutor(jobs, context, _become_worker, (reader, words)) as pool:

        def run(trial: Trial) -> Results:
            tallies = pool.map(_work, product(words, [trial], range(trial.draws)))
            return {name: list(islice(tallies, trial.draws)) for name in words}

        yield from tables(run)


def tables(run: Callable[[Trial], Results]) -> Iterator[str]:
    """Each line comes as soon as it is measured, and the main figure first."""
    main = run(MAIN)
    yield _heading(f"{MAIN.name}, {MAIN.draws} draws")
    yield from (_row(f"writer {name}", sum(draws, Tally())) for name, draws in main.items())
    yield _row("all", _pooled(main))
    yield _heading(f"taught, {MAIN.draws} draws")
    for trial in CURVE:
        yield _row(trial.name, _pooled(main if trial == MAIN else run(trial)))
    yield _heading(f"{MAIN.name}, {VARIANTS[0].draws} draws")
    yield _row("as above", _pooled(main, VARIANTS[0].draws))
    yield from (_row(trial.name, _pooled(run(trial))) for trial in VARIANTS)


def untaught(reader: Adaptive, lessons: Sequence[Lesson]) -> list[Known]:
    words = []
    for lesson in (as_read(each, reader) for each in lessons):
        word = Known(lesson, Segment(smoothed_traces(lesson.ink), WriterState(), one_word=True))
        words.append(word._replace(errors=_errors(reader, word)))
    return words


def attempt(base: Adaptive, words: list[Known], trial: Trial, draw: int) -> Tally:
    """Teaches one draw of a writer's words, and reads those with another text."""
    random = Random(f"{words[0].lesson.ink.writer} {draw}")
    lessons = [word.lesson for word in random.sample(words, len(words))[: trial.words]]
    texts = {lesson.text for lesson in lessons}
    for i, lesson in enumerate(lessons[: trial.wrong]):
        other = lessons[-1 - i].text if i % 2 else _misspelt(lesson.text, random)
        lessons[i] = Lesson(lesson.ink, other)
    began = time.process_time()
    reader = _taught(base, lessons, trial)
    tally = Tally(seconds=time.process_time() - began)
    others = [word for word in words if word.lesson.text not in texts]
    for word in others:
        tally.characters += len(word.lesson.text)
        tally.before += word.errors
        tally.after += _errors(reader, word)
    return tally


def _by_writer(pieces: Sequence[Ink]) -> dict[str, list[Lesson]]:
    writers = defaultdict(list)
    for ink in pieces:
        if len((ink.text or "").split()) == 1 and any(map(len, ink.traces)):
            writers[ink.writer or "?"].append(Lesson(ink, tidy(ink.text or "")))
    enough = {name: words for name, words in sorted(writers.items()) if len(words) >= FEWEST_WORDS}
    if not enough:
        raise PendError(
            f"no writer has {FEWEST_WORDS} words; give ink rows of one word each, with a `writer`"
        )
    return enough


_given: tuple[Adaptive, dict[str, list[Known]]]  # a worker's


def _become_worker(reader: Adaptive, words: dict[str, list[Known]]) -> None:
    global _given
    _given = reader, words
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it without a word


def _work(task: tuple[str, Trial, int]) -> Tally:
    (reader, words), (writer, trial, draw) = _given, task
    return attempt(reader, words[writer], trial, draw)


def _errors(reader: Adaptive, word: Known) -> int:
    return edits(word.lesson.text, reader.read(word.segment)[0].word.text)


def _taught(base: Adaptive, lessons: list[Lesson], trial: Trial) -> Adaptive:
    """What `pend teach` does, but for the writing to disk."""
    judged = [replace(lesson, doubt=base.doubt_about(lesson)) for lesson in lessons]
    own = sorted({word for lesson in judged for word in new_words(base.language, lesson)})
    tuned = base.adapted(base.fine_tune(judged)) if trial.fine_tune else base.with_lessons(judged)
    assert tuned
    return tuned.with_words(own)


def _misspelt(text: str, random: Random) -> str:
    place = random.randrange(len(text) + 1)
    letter = random.choice([c for c in "aeinorst" if c != text[place : place + 1]])
    return text[:place] + letter + text[place + 1 :]


def _pooled(results: Results, draws: int | None = None) -> Tally:
    return sum((tally for tallies in results.values() for tally in tallies[:draws]), Tally())


def _heading(title: str) -> str:
    names = ("CER", "taught", "removed", "CPU s")
    return f"\n{title:<24}" + "".join(f"{name:>10}" for name in names)


def _row(name: str, tally: Tally) -> str:
    rates = (_share(errors, tally.characters, 2) for errors in (tally.before, tally.after))
    removed = _share(tally.before - tally.after, tally.before)
    return f"{name:<24}{''.join(rates)}{removed}{tally.seconds:>10.1f}"


def _share(part: int, whole: int, decimals: int = 1) -> str:
    return f"{part / whole:>10.{decimals}%}" if whole else f"{'-':>10}"
