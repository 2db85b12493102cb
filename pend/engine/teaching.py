"""Judges lessons and keeps them. They count at once; the network practises them later."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import groupby

from pend.core.errors import PendError
from pend.core.ink import Ink
from pend.core.lesson import Lesson
from pend.engine.profile_watcher import ProfileWatcher
from pend.engine.recognizer import Recognizer
from pend.motor.synthesis import write
from pend.profile.store import LONGEST_WORD
from pend.readers.lattice.align import align
from pend.readers.network.adaptation import allographs_of, with_allographs
from pend.readers.network.marking import see, see_lesson
from pend.readers.network.reader import NetworkReader
from pend.text.lexicon import NONE
from pend.text.script import can_spell, encode

# How much less likely than the best reading a label may be: for each letter, and in all.
_PER_LETTER, _BESIDES = 2.0, 8.0
_AROUND_WORDS = "\"'“”‘’«»()[],.;:!?"


def teach(recognizer: Recognizer, lessons: Sequence[Lesson]) -> list[Lesson]:
    """The lessons as they were kept, each with its doubt if there is one."""
    follower = ProfileWatcher.of(recognizer)
    skill = follower()
    judged = [replace(lesson, doubt=doubt_about(skill, lesson)) for lesson in lessons]
    with follower.changing():
        follower.profile.add([(each, new_words(follower.base, each.text)) for each in judged])
    return judged


def warm_up(recognizer: Recognizer) -> None:
    """Compiles or loads the kernels, so that the first correction need not wait for them."""
    base, ink = ProfileWatcher.of(recognizer).base, write("a")
    taught = with_allographs(base, allographs_of(base.model, [Lesson(ink, "a")]))
    if taught.revise:
        taught.revise(see(base.model, ink).perception)


def doubt_about(skill: NetworkReader, lesson: Lesson) -> str | None:
    """Why the ink should not be learnt from under this label. The writer's own marks prevail."""
    try:
        # The network alone, or one wrong lesson would at once vouch for the next.
        lattice = see_lesson(skill.model, lesson).perception.lattice
    except PendError as error:
        return str(error)
    if lesson.marks:
        return None
    names = encode(lesson.text)
    surprise = lattice.max(axis=1).sum() - align(lattice, names)[1]
    if surprise > _PER_LETTER * len(names) + _BESIDES:
        return "the ink does not look like this text"
    return None


def by_line(recognizer: Recognizer, lesson: Lesson) -> Iterator[Lesson]:
    """A lesson for each line of the ink, with the part of the label that was read there."""
    words = recognizer.recognize(lesson.ink).words if " " in lesson.text else []
    lines = [list(line) for _, line in groupby(words, key=lambda word: word.line)]
    if len(lines) < 2:
        yield lesson
        return
    texts = [" ".join(word.text for word in line) + " " for line in lines]
    line_of = [number for number, text in enumerate(texts) for _ in text]
    matcher = SequenceMatcher(None, lesson.text.lower(), "".join(texts).lower(), autojunk=False)
    matched = {a + i: b + i for a, b, size in matcher.get_matching_blocks() for i in range(size)}
    labels: list[list[str]] = [[] for _ in lines]
    at = number = 0
    for word in lesson.text.split():
        votes = [line_of[matched[i]] for i in range(at, at + len(word)) if i in matched]
        number = max(votes, key=votes.count, default=number)
        labels[number].append(word)
        at += len(word) + 1
    for line, label in zip(lines, labels, strict=True):
        if label:
            traces = [lesson.ink.traces[i] for i in sorted(i for w in line for i in w.traces)]
            yield Lesson(Ink(traces), " ".join(label), lesson.kind)


def new_words(shipped: NetworkReader, text: str) -> list[str]:
    lexicon = shipped.decoder.language.lexicon
    words = (word.strip(_AROUND_WORDS) for word in text.split())
    return [
        word
        for word in words
        if 1 < len(word) <= LONGEST_WORD
        and any(character.isalpha() for character in word)
        and can_spell(word)
        and lexicon.entry(word) == NONE
    ]
