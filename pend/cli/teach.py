"""Learns your hand from ink that is labelled with its text."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from pend.cli.profile import counted, tell_daemon
from pend.core.errors import PendError

if TYPE_CHECKING:
    from pend.core.lesson import Lesson


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="ink with labels; - for stdin")
    parser.add_argument("--profile", type=Path, metavar="DIR", help="this writer's profile")
    parser.add_argument("--language", metavar="L", help="the lexicon that decides what is new")


def run(args: argparse.Namespace) -> None:
    given = [lesson for path in args.files for lesson in _lessons(path)]

    from pend.engine.recognizer import Recognizer
    from pend.engine.teaching import by_line, teach

    recognizer = Recognizer(language=args.language, profile=args.profile, gestures=False)
    kept = teach(recognizer, [line for lesson in given for line in by_line(recognizer, lesson)])
    print(f"kept {counted(len(kept), 'lesson')}; fine-tuning…", file=sys.stderr)
    for doubt, number in Counter(lesson.doubt for lesson in kept if lesson.doubt).items():
        print(f"not learning from {number}: {doubt}; see `pend profile list`", file=sys.stderr)
    tell_daemon()
    recognizer.watcher.relearn()
    tell_daemon()
    words = sum(len(lesson.text.split()) for lesson in kept if not lesson.doubt)
    if not words:
        raise PendError("no label fits its ink, so nothing was learnt; check the labels")
    print(f"learnt from {counted(words, 'word')}")


def _lessons(path: str) -> Iterator["Lesson"]:
    from pend.core.lesson import Lesson, tidy
    from pend.formats.files import read_ink

    found = skipped = 0
    for number, ink in enumerate(read_ink(path), 1):
        if not tidy(ink.text or "") or not any(map(len, ink.traces)):
            skipped += 1
            continue
        try:
            yield Lesson(ink, tidy(ink.text or ""))
        except PendError as error:
            raise PendError(f"{path}, piece {number}: {error}") from None
        found += 1
    if not found:
        raise PendError(f"{path}: no piece has both ink and a label; give ink rows with a `text`")
    if skipped:
        print(f"{path}: left out {counted(skipped, 'piece')} without label or ink", file=sys.stderr)
