"""Tells the running daemon what you are writing, or without a mode prints the present one."""

import argparse

from pend.cli.switching import request
from pend.core.protocol import MODES


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "mode",
        nargs="?",
        choices=MODES,
        metavar="M",
        help="text, code, number, or address for URLs, e-mail addresses and paths",
    )


def run(args: argparse.Namespace) -> None:
    print((request("mode", mode=args.mode) if args.mode else request("status"))["mode"])
