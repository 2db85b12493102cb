"""Prints the text of each piece of ink, one line a piece. Needs no daemon."""

import argparse
import json
import sys
from typing import TYPE_CHECKING

from pend.cli.reading import add_reading_options, make_recognizer, results

if TYPE_CHECKING:
    from pend.core.events import Word
    from pend.engine.batch import Result


def arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_options(parser)
    parser.add_argument("--json", action="store_true", help="one JSON object a piece")


def run(args: argparse.Namespace) -> None:
    recognizer = make_recognizer(args)
    from pend.formats.files import read_ink

    pieces = (ink for path in args.files for ink in read_ink(path))
    # On a terminal the lines themselves show the progress.
    for result in results(recognizer, pieces, args, bar=not sys.stdout.isatty()):
        if args.json:
            line = _as_json(result)
        elif (args.top or 1) > 1:
            line = " ".join(map(_with_alternatives, result.reading.words))
        else:
            line = result.reading.text
        print(" ".join(line.splitlines()), flush=True)


def _as_json(result: "Result") -> str:
    reading = result.reading
    return json.dumps(
        {
            "text": reading.text,
            "words": [word.as_map() for word in reading.words],
            "gestures": [gesture.as_map() for gesture in reading.gestures],
            "ms": round(result.ms, 2),
        },
        ensure_ascii=False,
    )


def _with_alternatives(word: "Word") -> str:
    others = ", ".join(each.text for each in word.alternatives[1:])
    return f"{word.text} ({others})" if others else word.text
