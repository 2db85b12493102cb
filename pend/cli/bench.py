"""Measures speed and memory on one core. Without files it uses synthetic ink."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pend.core.errors import PendError

if TYPE_CHECKING:
    from pend.core.ink import Ink
    from pend.tools.bench.daemon import Measurement

_SENTENCES = (
    "The ferry leaves at 7, so pack tonight.",
    "Ask Maria whether the report is ready",
    "Quick sketches help more than long meetings",
    "Buy lemons, flour and a dozen eggs",
    "We walked along the river until dark.",
)


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--words", metavar="FILE", help="ink with one word a piece")
    add("--text", metavar="FILE", help="ink with running text")
    add("--quick", action="store_true", help="only the recogniser, not the daemon")
    add(
        "--hours",
        type=float,
        default=10,
        metavar="H",
        help="hours of ink to replay fast while memory is watched (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    if not (args.words and args.text):
        print("pend: using synthetic ink; name real ink with --words and --text", file=sys.stderr)
    for figure in _figures(args):
        print(f"{figure.name:<52}{figure.value:>9.2f} {figure.unit}", flush=True)


def _figures(args: argparse.Namespace) -> Iterator["Measurement"]:
    from pend.engine.recognizer import Recognizer
    from pend.tools.bench import daemon, recognition

    words = _ink(args.words, " ".join(_SENTENCES * 5).split())
    lines = _ink(args.text, list(_SENTENCES))
    with tempfile.TemporaryDirectory() as empty:
        recognizer = Recognizer(language="en", profile=empty)
        recognizer.warm_up()
        yield from recognition.word_times(recognizer, words)
        yield from recognition.stage_times("en", words)
        yield from recognition.growth(recognizer, lines)
    if not args.quick:
        yield from daemon.measure(lines, hours=args.hours)


def _ink(path: str | None, texts: list[str]) -> list["Ink"]:
    from pend.formats.files import read_ink
    from pend.motor.synthesis import write

    if path is None:
        return [write(text, seed=seed) for seed, text in enumerate(texts)]
    pieces = [ink for ink in read_ink(path) if any(map(len, ink.traces))]
    if not pieces:
        raise PendError(f"{path}: there is no ink in it; name another file")
    return pieces
