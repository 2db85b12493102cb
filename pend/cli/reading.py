"""What `recognize` and `evaluate` have in common."""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from pend.cli.options import add_reader_option
from pend.core.protocol import MODES
from pend.formats.word_lists import read_words

if TYPE_CHECKING:
    from pend.core.ink import Ink
    from pend.engine.batch import Result
    from pend.engine.recognizer import Recognizer


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="ink in any format; - is standard input")
    add("--word", action="store_true", help="take each piece as one word")
    add("--literal", action="store_true", help="use no lexicon")
    add("--top", type=positive, metavar="N", help="give N alternatives for each word")
    add("--lexicon", type=Path, metavar="F", help="only the words in F, one a line")
    add("--alphabet", metavar="CHARS", help="only these characters")
    add("--language", metavar="L", help="one that `pend language` lists, or several: de+en")
    add_reader_option(parser)
    add("--mode", choices=MODES, default=MODES[0], metavar="M", help=", ".join(MODES))
    add("--profile", type=Path, metavar="DIR", help="this writer's profile")
    add("--model", type=Path, metavar="F", help="weights from `pend train`")
    add("--gestures", action=argparse.BooleanOptionalAction, help="default: on, but not in notes")
    add("--jobs", type=positive, metavar="N", help="use N cores (default: all)")


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def make_recognizer(args: argparse.Namespace) -> "Recognizer":
    from pend.engine.recognizer import Recognizer

    recognizer = Recognizer(
        language=args.language,
        profile=args.profile,
        lexicon=None if args.lexicon is None else read_words(args.lexicon),
        alphabet=args.alphabet,
        literal=args.literal,
        top=args.top or 5,
        gestures=args.gestures,
        model=args.model,
        reader=args.reader,
        mode=args.mode,
    )
    recognizer.warm_up()
    return recognizer


def results(
    recognizer: "Recognizer", pieces: Iterable["Ink"], args: argparse.Namespace, bar: bool = True
) -> Iterator["Result"]:
    """With a progress bar if standard error is a terminal and the work takes a while."""
    from tqdm import tqdm

    from pend.engine.batch import read_all

    # Whoever feeds standard input may be waiting for each answer.
    jobs = args.jobs or (1 if "-" in args.files else None)
    total = len(pieces) if isinstance(pieces, list) else None
    tqdm.monitor_interval = 0  # its thread would make forking unsafe
    found = read_all(recognizer, pieces, args.word, jobs)
    yield from tqdm(
        found, total=total, unit=" pieces", delay=1, leave=False, disable=None if bar else True
    )
