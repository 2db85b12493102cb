"""Draws how a word was read, as SVG: its strokes and speed, its features, the Kohonen map, the
allograph lattice and the ranked words. Needs no daemon."""

import argparse
import sys
from itertools import islice
from pathlib import Path

from pend.cli.options import add_reader_option
from pend.cli.reading import positive
from pend.core.errors import PendError


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="ink in any format; - is standard input")
    add("-o", "--output", type=Path, metavar="OUT.svg", help="default: standard output")
    add("--piece", type=positive, default=1, metavar="N", help="the Nth piece of ink in the file")
    which = parser.add_mutually_exclusive_group().add_argument
    which("--nth", type=positive, metavar="N", help="its Nth word (default: the first few)")
    which("--word", action="store_true", help="take the piece as one word")
    add("--language", metavar="L", help="one that `pend language` lists, or several: de+en")
    add_reader_option(parser)
    add("--profile", type=Path, metavar="DIR", help="this writer's profile")


def run(args: argparse.Namespace) -> None:
    if args.output and args.output.suffix.lower() not in (".svg", ""):
        raise PendError(f"{args.output}: the picture is SVG; give it a name that ends in .svg")
    if not args.output and sys.stdout.isatty():
        raise PendError("the picture needs a file; add -o OUT.svg")
    from pend.apps.explain.figure import figure_of_words, opening
    from pend.core.output import replacing
    from pend.engine.recognizer import Recognizer
    from pend.formats.files import read_ink

    if args.output and args.output.exists() and args.output.resolve() == Path(args.file).resolve():
        raise PendError(f"{args.output}: the picture would replace its ink; give it another name")
    recognizer = Recognizer(language=args.language, profile=args.profile, reader=args.reader)
    pieces = read_ink(args.file, right_to_left=recognizer.right_to_left)
    ink = next(islice(pieces, min(args.piece - 1, sys.maxsize), None), None)
    if ink is None:
        raise PendError(f"{args.file}: there is no piece {args.piece}; `pend recognize` lists them")
    words = recognizer.recognize(ink, word=args.word).words
    if not words:
        raise PendError(f"{args.file}: piece {args.piece} has no word; choose another with --piece")
    if (args.nth or 1) > len(words):
        raise PendError(f"{args.file}: there is no word {args.nth}; the last is {len(words)}")

    shown = range(args.nth - 1, args.nth) if args.nth else opening(words)
    picture = figure_of_words(recognizer, ink, words, shown).encode()
    if args.output:
        with replacing(args.output) as file:
            file.write(picture)
    else:
        sys.stdout.buffer.write(picture)
    if not args.nth and len(shown) < len(words):
        print(f"pend: drew {len(shown)} of {len(words)} words; --nth N picks one", file=sys.stderr)
