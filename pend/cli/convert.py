"""Writes ink in the format that OUT's extension names: .jsonl, .inkml, .unipen, .csv, .svg or
.pdf. A PDF gets the recognised words as an invisible, searchable layer."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pend.core.ink import Ink


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="IN", type=Path, help="ink, notes, a picture or a capture; - for a pipe"
    )
    parser.add_argument("target", metavar="OUT", type=Path, help="add .xz or .gz to compress it")
    parser.add_argument("--language", metavar="L", help="the language of a PDF's text layer")
    parser.add_argument("--profile", metavar="DIR", type=Path, help="read as this writer")


def run(args: Namespace) -> None:
    from pend.formats.files import output_format, read_ink, write_ink

    pieces = read_ink(args.source)
    if output_format(args.target) == ".pdf":
        pieces = _with_words(pieces, args)
    write_ink(args.target, pieces)


def _with_words(pieces: Iterable["Ink"], args: Namespace) -> Iterator["Ink"]:
    from pend.engine.recognizer import Recognizer

    recognizer = None
    for ink in pieces:
        recognizer = recognizer or Recognizer(language=args.language, profile=args.profile)
        words = [word.as_map() | {"line": word.line} for word in recognizer.recognize(ink).words]
        yield replace(ink, extra=ink.extra | {"words": words})
