"""Judges lessons and keeps them. They count at once; fine-tuning comes later."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import groupby

from pend.core.ink import Ink
from pend.core.lesson import Lesson
from pend.engine.alphabets import language_for
from pend.engine.profile_watcher import as_read
from pend.engine.recognizer import Recognizer
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import WriterState
from pend.motor.synthesis import write
from pend.profile.store import LONGEST_WORD, Profile
from pend.readers.protocol import Adaptive, Reader, Segment
from pend.text.language import Language

_AROUND_WORDS = "\"'“”‘’«»()[],.;:!?"


def teach(recognizer: Recognizer, lessons: Sequence[Lesson]) -> list[Lesson]:
    """The lessons as they were kept, each with its doubt if there is one."""
    reader, watcher = recognizer.current_reader(), recognizer.watcher
    script, language = reader.language.script.name, watcher.base.language
    judged = [replace(each, doubt=doubt_about(reader, each), script=script) for each in lessons]
    with watcher.changing():
        watcher.profile.add([(each, new_words(language, each)) for each in judged])
    return judged


def relearn(profile: Profile) -> None:
    """Fine-tunes for each script that has lessons."""
    for script in profile.scripts():
        if language := language_for(script, profile):
            Recognizer(language=language, profile=profile.folder, gestures=False).watcher.relearn()


def warm_up(recognizer: Recognizer) -> None:
    """Compiles or loads the kernels, so that the first correction need not wait for them."""
    base, ink = recognizer.watcher.base, write("a")
    if isinstance(base, Adaptive):
        letter = next(filter(str.isalpha, base.language.script.characters), "a")
        base.with_lessons([Lesson(ink, letter)]).read(Segment(smoothed_traces(ink), WriterState()))


def doubt_about(reader: Reader, lesson: Lesson) -> str | None:
    """Why the ink should not be learnt from under this label."""
    return reader.doubt_about(as_read(lesson, reader)) if isinstance(reader, Adaptive) else None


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


def new_words(language: Language, lesson: Lesson) -> list[str]:
    """The words that a lesson adds to the lexicon: none, if it is not learnt from."""
    words = (word.strip(_AROUND_WORDS) for word in lesson.text.split() if not lesson.doubt)
    return [
        word
        for word in words
        if 1 < len(word) <= LONGEST_WORD
        and any(character.isalpha() for character in word)
        and not language.knows(word)
    ]
