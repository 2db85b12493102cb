"""Writes ink in the format that OUT's extension names: .jsonl, .inkml, .unipen, .csv, .svg or
.pdf. A PDF shows the pages as they are, with the recognised words as a searchable layer."""

import logging
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from pend.cli.reading import positive
from pend.core.errors import PendError

if TYPE_CHECKING:
    from pend.core.ink import Ink
    from pend.engine.recognizer import Recognizer
    from pend.formats.files import Piece


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="IN",
        type=Path,
        help="ink, notes, a PDF, a picture or a capture; - for a pipe",
    )
    parser.add_argument("target", metavar="OUT", type=Path, help="add .xz or .gz to compress it")
    parser.add_argument("--language", metavar="L", help="the language that the pages are in")
    parser.add_argument("--profile", metavar="DIR", type=Path, help="read as this writer")
    parser.add_argument("--jobs", type=positive, metavar="N", help="use N cores (default: all)")


def run(args: Namespace) -> int:
    from pend.formats.files import PDF, find_pieces, output_file, output_format, read_ink, write_ink

    if output_format(args.target) != PDF:
        is_leftward = bool(args.language) and _recognizer(args).right_to_left
        write_ink(args.target, read_ink(args.source, right_to_left=is_leftward))
        return 0
    recognizer = _recognizer(args)
    pieces = find_pieces(args.source, recognizer.right_to_left)
    if (first := next(pieces, None)) is None:
        raise PendError(f"{args.source}: it has no page, and a PDF needs one")
    faults: list[PendError] = []
    pages = _whole_pages(recognizer, chain([first], pieces), args, faults)
    with _warnings_shown():
        if first.pdf:
            from pend.formats.pdf.searchable import add_text_layer

            with output_file(args.target) as file:
                add_text_layer(file, first.pdf, args.source, (p.extra["words"] for p in pages))
        else:
            write_ink(args.target, pages)
    for fault in faults:
        print("pend:", " ".join(str(fault).splitlines()), file=sys.stderr)
    if faults:
        print(f"pend: {args.target} has the pages that are whole", file=sys.stderr)
    return int(bool(faults))


def _recognizer(args: Namespace) -> "Recognizer":
    from pend.engine.recognizer import Recognizer

    return Recognizer(language=args.language, profile=args.profile)


def _whole_pages(
    recognizer: "Recognizer", pieces: Iterable["Piece"], args: Namespace, faults: list[PendError]
) -> Iterator["Ink"]:
    """A bad page stays empty, so that the others keep their numbers.

    But such a PDF never takes the place of an existing one, nor is it made of empty pages alone.
    """
    from tqdm import tqdm

    from pend.core.ink import Ink
    from pend.engine.batch import effort_of, in_order

    recognizer.warm_up()
    read = in_order(
        partial(_with_words, recognizer), pieces, lambda p: effort_of(p.content), args.jobs
    )
    tqdm.monitor_interval = 0  # its thread would make forking unsafe
    paper, whole = {"paper": [0, 0, 595, 842], "dpi": 72}, 0
    try:
        for page in tqdm(read, unit=" pages", delay=1, leave=False, disable=None):
            if isinstance(page, PendError) and args.target.exists():
                raise page
            if isinstance(page, PendError):
                faults.append(page)
                yield Ink([], extra=paper | {"words": []})
            else:
                paper, whole = {key: page.extra.get(key) for key in paper}, whole + 1
                yield page
    except PendError as error:
        if args.target.exists():
            raise PendError(f"{error}; {args.target} is left as it was") from None
        faults.append(error)
    if faults and not whole:
        raise faults[0]


def _with_words(recognizer: "Recognizer", piece: "Piece") -> "Ink | PendError":
    from pend.engine.searchable import with_words

    try:
        return with_words(recognizer, piece.load())
    except PendError as error:
        return error


@contextmanager
def _warnings_shown() -> Iterator[None]:
    handler, logger = logging.StreamHandler(sys.stderr), logging.getLogger("pend.formats")
    handler.setFormatter(logging.Formatter("pend: %(message)s"))
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
