"""Measures accuracy on labelled ink. Your own profile is not used unless --profile names it."""

import argparse
import json
import tempfile
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from pend.cli.reading import add_reading_options, make_recognizer, positive, results
from pend.core.errors import PendError

if TYPE_CHECKING:
    from pend.core.ink import Ink


def arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_options(parser)
    add = parser.add_argument
    add("--json", action="store_true", help="the figures as one JSON object")
    add("--sample", type=positive, metavar="N", help="only N pieces, the same ones each time")
    add(
        "--change",
        action="append",
        default=[],
        metavar="C",
        help="change the ink first: scale=F, rotate=DEGREES, slant=DEGREES, rate=HZ or untimed",
    )
    add(
        "--without",
        choices=("map", "residual", "normalizer", "contour", "context"),
        help="switch one stage off, to see what it is worth",
    )
    add("--adapt", action="store_true", help="measure what teaching gains, writer by writer")


def run(args: argparse.Namespace) -> None:
    pieces = _pieces(args)
    with tempfile.TemporaryDirectory() as empty:
        args.profile = args.profile or Path(empty)
        if args.adapt:
            from pend.tools.evaluation.adapt import report

            for line in report(pieces, make_recognizer(args).watcher.base, args.jobs):
                print(line, flush=True)
        else:
            _score(pieces, args)


def _pieces(args: argparse.Namespace) -> list["Ink"]:
    from pend.formats.files import read_ink
    from pend.tools.evaluation.changes import parse_change

    changes = [parse_change(text) for text in args.change]
    pieces = []
    for path in args.files:
        labelled = [ink for ink in read_ink(path) if ink.text is not None]
        if not labelled:
            raise PendError(f"{path}: no piece has a label; give ink rows with a `text`")
        pieces += labelled
    if args.sample and args.sample < len(pieces):
        pieces = Random(0).sample(pieces, args.sample)
    for change in changes:
        pieces = [change(ink) for ink in pieces]
    return pieces


def _score(pieces: list["Ink"], args: argparse.Namespace) -> None:
    recognizer = make_recognizer(args)
    from pend.readers.protocol import Staged
    from pend.tools.evaluation.scores import Scores

    reader = recognizer.watcher.base
    if args.without:
        if not isinstance(reader, Staged):
            raise PendError(
                f"the reader {recognizer.reader_name} has no such stage; drop --without"
            )
        recognizer = recognizer.with_reader(reader.without(args.without))
    scores = Scores(reader.language.knows)
    for result in results(recognizer, pieces, args):
        scores.add(*result)
    print(json.dumps(scores.as_map()) if args.json else "\n".join(scores.report()))
