"""Runs the daemon: reads pens, and publishes the words to whoever subscribes."""

import argparse
from pathlib import Path

from pend.cli.options import add_reader_option


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--source",
        action="append",
        default=[],
        metavar="S",
        help="auto (the default), none, touchpad, hid:PATH, evdev:PATH or serial:PROTOCOL:PATH, "
        "where PROTOCOL is calcomp, summagraphics, wacom4 or isdv4; may be repeated",
    )
    parser.add_argument("--touchpad", action="store_true", help="add the touchpad to the sources")
    parser.add_argument("--profile", type=Path, metavar="DIR", help="this writer's profile")
    parser.add_argument("--language", metavar="L", help="the language to begin with")
    add_reader_option(parser)
    parser.add_argument("--no-gestures", action="store_true", help="read all ink as writing")
    parser.add_argument(
        "--tcp",
        metavar="HOST:PORT",
        help="also listen on this port and the next, for clients with a key from `pend keys`",
    )


def run(args: argparse.Namespace) -> None:
    from pend.core.settings import load_config
    from pend.daemon.server import Options, serve

    config = load_config()
    serve(
        Options(
            sources=args.source,
            profile=args.profile,
            language=args.language or config.language,
            gestures=not args.no_gestures,
            tcp=args.tcp or config.daemon.tcp,
            reader=args.reader,
            touchpad=args.touchpad,
        )
    )
