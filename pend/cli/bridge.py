"""Speaks the protocol as JSON lines: events on standard output, requests on standard input."""

import argparse
import sys

TOPICS = ("text", "preview", "status", "ink")


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--topics",
        type=_topics,
        default="text,preview,status",
        help=f"any of {', '.join(TOPICS)}, with commas between (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> None:
    from pend.apps.bridge import Bridge
    from pend.client import Client

    with Client(args.topics | {"status"}) as client:
        Bridge(client, args.topics, sys.stdout.buffer).run(sys.stdin.fileno())


def _topics(names: str) -> set[str]:
    topics = set(names.replace(",", " ").split())
    if unknown := sorted(topics - set(TOPICS)):
        raise argparse.ArgumentTypeError(f"there is no topic {unknown[0]!r}")
    return topics
