"""What teaching gains: teach some of a writer's words, and read the others."""

import multiprocessing
import os
import signal
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple

from pend.allographs.alphabet import can_spell
from pend.allographs.taught import Hypothesis, Interpretations
from pend.errors import PendError
from pend.evaluation.distance import edits
from pend.ink.types import Ink
from pend.model import Model
from pend.motor.normalize import Hand
from pend.profile.learnt import Learnt, allographs_of, with_allographs
from pend.profile.lesson import Lesson, tidy
from pend.profile.marking import Span, propose
from pend.profile.teaching import doubt_about, new_words
from pend.reading.pen import Lifted, Pen
from pend.reading.skill import Skill, Stretch
from pend.words.decoder import Decoder
from pend.words.language import DEFAULT, load_language

FEWEST_WORDS = 200
_OFFERED = 2  # the paper took the right one of "on average about 2 alternatives"


class Trial(NamedTuple):
    name: str
    words: int
    draws: int = 5
    network: bool = True
    synthesis: bool = True
    wrong: int = 0
    """So many labels are wrong: half of them another word, half wrong by one letter."""


MAIN = Trial("50 words", 50)
CURVE = (Trial("10 words", 10), MAIN, Trial("150 words", 150))
VARIANTS = (
    Trial("interpretations only", 50, 2, network=False),
    Trial("no synthesis", 50, 2, synthesis=False),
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
    allographs: int = 0
    best: int = 0
    offered: int = 0
    """Allographs that the interpretations alone put first, and among the first few."""

    def __add__(self, other: "Tally") -> "Tally":
        sums = {name: value + getattr(other, name) for name, value in vars(self).items()}
        return Tally(**sums | {"seconds": max(self.seconds, other.seconds)})


class _Word(NamedTuple):
    lesson: Lesson
    stretch: Stretch
    errors: int = 0


Results = dict[Trial, list[Tally]]
"""One writer's, with a tally for each draw."""


def report(
    pieces: Sequence[Ink], language: str | None, model: Model | None = None, jobs: int | None = None
) -> Iterator[str]:
    writers = _by_writer(pieces)
    skill = shipped_skill(language or DEFAULT, model)
    yield f"{len(writers)} writers with at least {FEWEST_WORDS} words"
    jobs = min(jobs or len(os.sched_getaffinity(0)), len(writers))
    context = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(jobs, context, _become_worker, (skill,)) as pool:
        results = dict(zip(writers, pool.map(_work, writers.values()), strict=True))
    yield from summary(results)


def shipped_skill(language: str, model: Model | None = None) -> Skill:
    return Skill(model or Model.shipped(), Decoder(load_language(language)), language)


def measure(skill: Skill, lessons: Sequence[Lesson], trials: Sequence[Trial]) -> Results:
    """For the words of one writer."""
    words = []
    for lesson in lessons:
        steps = [step for step in Pen().feed(lesson.ink.samples()) if isinstance(step, Lifted)]
        traces = tuple(skill.written(step.trace, i) for i, step in enumerate(steps))
        word = _Word(lesson, Stretch(traces, Hand(), one_word=True))
        words.append(word._replace(errors=_errors(skill, word)))
    return {t: [_try(skill, words, t, draw) for draw in range(t.draws)] for t in trials}


def summary(results: dict[str, Results]) -> Iterator[str]:
    def pooled(trial: Trial, draws: int | None = None) -> Tally:
        return sum((t for each in results.values() for t in each[trial][:draws]), Tally())

    yield _heading(f"taught, {MAIN.draws} draws")
    yield from (_row(trial.name, pooled(trial)) for trial in CURVE)
    yield _heading(f"{MAIN.name}, {VARIANTS[0].draws} draws")
    yield _row("as above", pooled(MAIN, VARIANTS[0].draws))
    yield from (_row(trial.name, pooled(trial)) for trial in VARIANTS)
    yield _heading(f"{MAIN.name}, by writer")
    yield from (_row(name, sum(each[MAIN], Tally())) for name, each in results.items())
    yield f"\n{'allographs, without network':<28}{'first':>10}{f'first {_OFFERED}':>10}"
    for trial in CURVE:
        tally = pooled(trial)
        shares = (_share(n, tally.allographs) for n in (tally.best, tally.offered))
        yield f"{trial.name:<28}{''.join(shares)}"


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


_skill: Skill  # a worker's


def _become_worker(skill: Skill) -> None:
    global _skill
    _skill = skill
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it without a word


def _work(lessons: list[Lesson]) -> Results:
    measure(_skill, lessons[:12], [Trial("loads the kernels, which is not teaching", 10, 1)])
    return measure(_skill, lessons, CURVE + VARIANTS)


def _try(base: Skill, words: list[_Word], trial: Trial, draw: int) -> Tally:
    random = Random(f"{words[0].lesson.ink.writer} {draw}")
    lessons = [word.lesson for word in random.sample(words, len(words))[: trial.words]]
    texts = {lesson.text for lesson in lessons}
    for i, lesson in enumerate(lessons[: trial.wrong]):
        other = lessons[-1 - i].text if i % 2 else _misspelt(lesson.text, random)
        lessons[i] = Lesson(lesson.ink, other)
    began = time.process_time()
    skill, learnt = _taught(base, lessons, trial)
    tally = Tally(seconds=time.process_time() - began)
    others = [word for word in words if word.lesson.text not in texts]
    for word in others:
        tally.characters += len(word.lesson.text)
        tally.before += word.errors
        tally.after += _errors(skill, word)
    if trial in CURVE and draw == 0:
        _count_allographs(skill, learnt, others, tally)
    return tally


def _errors(skill: Skill, word: _Word) -> int:
    return edits(word.lesson.text, skill.read(word.stretch)[0][0].word.text)


def _taught(base: Skill, lessons: list[Lesson], trial: Trial) -> tuple[Skill, Learnt]:
    """What `pend teach` does, but for the writing to disk."""
    judged = [replace(lesson, doubt=doubt_about(base, lesson)) for lesson in lessons]
    own = sorted({word for lesson in lessons for word in new_words(base, lesson.text)})
    if trial.network:
        learnt = Learnt.of(base.model, judged, trial.synthesis)
    else:
        learnt = Learnt(allographs_of(base.model, judged))
    decoder = replace(base.decoder, language=base.decoder.language.with_own(own))
    skill = replace(base, model=learnt.adapted(base.model), decoder=decoder)
    return with_allographs(skill, learnt.allographs), learnt


def _misspelt(text: str, random: Random) -> str:
    place = random.randrange(len(text) + 1)
    letter = random.choice([c for c in "aeinorst" if c != text[place : place + 1]])
    return text[:place] + letter + text[place + 1 :]


def _count_allographs(skill: Skill, learnt: Learnt, words: list[_Word], tally: Tally) -> None:
    """The paper's experiment, on lower-case words as there. Alignment says where each letter is."""
    interpretations, plain = Interpretations(learnt.allographs), replace(skill, revise=None)
    for lesson, stretch, _ in words:
        if lesson.text.isalpha() and lesson.text.islower() and can_spell(lesson.text):
            movement, activity, *_ = perception = plain.perceive(stretch)
            found = interpretations.hypotheses(movement.features, activity.cells)
            for span in propose(lesson.text, perception):
                names = _names_at(span, found)
                tally.allographs += 1
                tally.best += span.name in names[:1]
                tally.offered += span.name in names[:_OFFERED]


def _names_at(span: Span, found: Sequence[Hypothesis]) -> list[str]:
    """By how strongly they claim the span's strokes."""
    claims: dict[str, float] = defaultdict(float)
    for name, first, last, activation in found:
        if (shared := min(last, span.last) - max(first, span.first) + 1) > 0:
            claims[name] += shared * activation
    return sorted(claims, key=lambda name: -claims[name])


def _heading(title: str) -> str:
    names = ("CER", "taught", "removed", "CPU s")
    return f"\n{title:<28}" + "".join(f"{name:>10}" for name in names)


def _row(name: str, tally: Tally) -> str:
    rates = (_share(errors, tally.characters, 2) for errors in (tally.before, tally.after))
    removed = _share(tally.before - tally.after, tally.before)
    return f"{name:<28}{''.join(rates)}{removed}{tally.seconds:>10.1f}"


def _share(part: int, whole: int, decimals: int = 1) -> str:
    return f"{part / whole:>10.{decimals}%}" if whole else f"{'-':>10}"
