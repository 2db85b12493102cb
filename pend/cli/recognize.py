"""Prints the text of each piece of ink, one line a piece. Takes folders too, and goes on after a
bad file or page. Needs no daemon."""

import argparse
import json
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pend.cli.reading import add_reading_options, make_recognizer
from pend.core.errors import PendError

if TYPE_CHECKING:
    from pend.core.events import Word
    from pend.engine.recognizer import Reading, Recognizer
    from pend.formats.files import Piece


class _Job(NamedTuple):
    file: int
    """How many files come before it."""
    piece: "Piece | PendError"
    optional: bool
    """Whether it was only found in a folder, and may well hold no ink."""


class _Answer(NamedTuple):
    file: int
    line: str | None = None
    fault: str | None = None


def arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_options(parser)
    parser.add_argument("--json", action="store_true", help="one JSON object a piece")
    parser.add_argument(
        "--names",
        action=argparse.BooleanOptionalAction,
        help="begin each line with FILE:PAGE: (default: for folders)",
    )


def run(args: argparse.Namespace) -> int:
    recognizer = make_recognizer(args)
    from tqdm import tqdm

    from pend.engine.batch import in_order

    if args.names is None:
        args.names = any(name != "-" and Path(name).is_dir() for name in args.files)
    files = _files(args.files)
    # Whoever feeds standard input may be waiting for each answer.
    jobs = args.jobs or (1 if "-" in args.files else None)
    pieces = _jobs(files, recognizer.right_to_left)
    answers = in_order(partial(_answer, recognizer, args), pieces, _effort, jobs)
    tqdm.monitor_interval = 0  # its thread would make forking unsafe
    # On a terminal the lines themselves show the progress.
    quiet = True if sys.stdout.isatty() else None
    failed = False
    with tqdm(unit=" pages", delay=1, leave=False, disable=quiet) as bar:
        for file, line, fault in answers:
            bar.set_description_str(f"file {file + 1} of {len(files)}", refresh=False)
            bar.update()
            if line is not None:
                print(line, flush=True)
            elif fault:
                bar.clear()
                print("pend:", " ".join(fault.splitlines()), file=sys.stderr)
                failed = True
    return int(failed)


def _files(names: list[str]) -> list[tuple[Path | PendError, bool]]:
    from pend.formats.folders import files_in, may_be_anything

    files: list[tuple[Path | PendError, bool]] = []

    def note(error: OSError) -> None:
        files.append((PendError(f"{error.filename}: {error.strerror}; check its rights"), False))

    for name in names:
        if name != "-" and Path(name).is_dir():
            found = [(path, may_be_anything(path)) for path in files_in(Path(name), note)]
            none = PendError(f"{name}: this folder holds no notes, pictures or ink files")
            files += found or [(none, False)]
        else:
            files.append((Path(name), False))
    return files


def _jobs(files: list[tuple[Path | PendError, bool]], right_to_left: bool) -> Iterator[_Job]:
    from pend.formats.files import find_pieces

    for number, (path, optional) in enumerate(files):
        try:
            if isinstance(path, PendError):
                raise path
            yield from (_Job(number, piece, optional) for piece in find_pieces(path, right_to_left))
        except PendError as error:
            yield _Job(number, error, optional)


def _effort(job: _Job) -> float:
    from pend.engine.batch import effort_of

    return 0.0 if isinstance(job.piece, PendError) else effort_of(job.piece.content)


def _answer(recognizer: "Recognizer", args: argparse.Namespace, job: _Job) -> _Answer:
    from pend.core.faults import NotAnInkFile
    from pend.engine.batch import timed

    try:
        if isinstance(job.piece, PendError):
            raise job.piece
        ink = job.piece.load()
    except PendError as error:
        passed_over = job.optional and isinstance(error, NotAnInkFile)
        return _Answer(job.file, fault=None if passed_over else str(error))
    reading, ms = timed(recognizer, args.word, ink)
    name = str(job.piece.path).encode(errors="surrogateescape").decode(errors="replace")
    page = ink.extra.get("page")
    page = page if type(page) is int else job.piece.number
    if args.json:
        return _Answer(job.file, _as_json(name, page, reading, ms))
    line = _with_alternatives(reading) if (args.top or 1) > 1 else reading.text
    line = f"{name}:{page}:{line}" if args.names else line
    return _Answer(job.file, " ".join(line.splitlines()))


def _as_json(name: str, page: int, reading: "Reading", ms: float) -> str:
    content = {
        "file": name,
        "page": page,
        "text": reading.text,
        "words": [word.as_map() for word in reading.words],
        "gestures": [gesture.as_map() for gesture in reading.gestures],
        "typed": [block._asdict() for block in reading.typed],
        "not_writing": [each._asdict() for each in reading.not_writing],
        "ms": round(ms, 2),
    }
    return " ".join(json.dumps(content, ensure_ascii=False).splitlines())


def _with_alternatives(reading: "Reading") -> str:
    def listed(word: "Word") -> str:
        others = ", ".join(each.text for each in word.alternatives[1:])
        return f"{word.text} ({others})" if others else word.text

    return " ".join([*(block.text for block in reading.typed), *map(listed, reading.words)])
