"""Plays ink into the daemon, and returns when its last word is published."""

import argparse
import math
import os
import signal
from pathlib import Path

from pend.client import Client, Refused
from pend.core.errors import PendError

_PATIENCE_S = 120
"""Covers a daemon that is still compiling."""


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="ink in any format that pend reads")
    add_speed(parser)


def add_speed(parser: argparse.ArgumentParser, default: float = 1.0) -> None:
    parser.add_argument(
        "--speed",
        type=_speed,
        default=default,
        metavar="X",
        help=f"times as fast as it was written; 0 plays without delays (default: {default:g})",
    )


def run(args: argparse.Namespace) -> None:
    from pend.apps.playback import play
    from pend.formats.files import read_ink

    # Either way the piece is ended, or its last word would turn up half a minute later.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Client((), timeout=_PATIENCE_S) as client:
        for number, ink in enumerate(read_ink(args.file), 1):
            try:
                play(client, ink, f"replay:{os.getpid()}", args.speed)
            except Refused as refusal:
                raise PendError(f"{args.file}, piece {number}: {refusal}") from None


def _speed(text: str) -> float:
    try:
        speed = float(text)
    except ValueError:
        speed = math.nan
    if not (speed == 0 or 1e-3 <= speed < math.inf):
        raise argparse.ArgumentTypeError("give 0, or a number from 0.001 up")
    return speed
