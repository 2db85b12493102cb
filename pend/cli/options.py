"""Options that several commands have."""

import argparse

from pend.readers.registry import READERS


def add_reader_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--reader",
        choices=list(READERS),
        metavar="R",
        help=f"{', '.join(READERS)} (default: the language's own)",
    )
